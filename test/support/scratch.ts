import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";

const folders: string[] = [];

process.on("exit", () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder holding these files, by relative path. It is removed when the tests end. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "uncore-test-")));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Copies a part of the project, less the files that runs in other tests may be making and renaming in it. */
export function copyFromProject(name: string, folder: string) {
  const filter = (path) => basename(path) !== "uncore-runs" && !basename(path).includes(".cache");
  cpSync(join(__dirname, "../..", name), join(folder, name), { recursive: true, filter });
}
