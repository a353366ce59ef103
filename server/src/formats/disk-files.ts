import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Files } from "../language/files";
import { LIMITS } from "../language/limits";
import { InputError } from "../sim/kernel/errors";
import { readTextFile } from "./text";

/** No character takes more. */
const BYTES_PER_CHARACTER = 4;

/** The language's view of the real file system. */
export const diskFiles: Files = {
  read(path) {
    // Reading a pipe could wait for ever.
    if (existsSync(path) && statSync(path).isFIFO()) throw new InputError("this is a pipe, not a file", { file: path });
    return readTextFile(path, BYTES_PER_CHARACTER * LIMITS.fileSize);
  },
  resolve: (folder, path) => resolve(folder, path),
  folderOf: dirname,
  exists: existsSync,
  list(folder) {
    try {
      return readdirSync(folder, { withFileTypes: true }).map((entry) => entry.name + (entry.isDirectory() ? "/" : ""));
    } catch {
      return [];
    }
  },
};
