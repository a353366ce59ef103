// Runs a user's file, and those of theirs that it imports, with no build step.
import { Console } from "node:console";
import { existsSync, statSync, writeSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { Writable } from "node:stream";
import { compileFunction } from "node:vm";
import { diskFiles } from "../formats/disk-files";
import { isPluginPath } from "../language/resolve/program";
import { InputError } from "../sim/kernel/errors";
import * as authoring from "./authoring";
import { noteUserFile } from "./faults";
import type * as Transpiler from "./transpile.entry";

/** The text of each file that was read, or undefined for one that was sought and could not be. */
export type Sources = Map<string, string | undefined>;

/** The running bundle's own classes, as plain fields: a namespace's getters would be called on hot paths. */
const UNCORE = Object.freeze({ ...authoring });
const STANDARD_ERROR = 2;

function readSource(file: string): string | undefined {
  try {
    return diskFiles.read(file);
  } catch {
    return undefined;
  }
}

/** All that is known of a file's sources before it has run. */
export const sourcesOfUnread = (file: string): Sources => new Map([[file, readSource(file)]]);

export const haveChanged = (sources: Sources): boolean =>
  [...sources].some(([file, text]) => readSource(file) !== text);

/** Standard output may be carrying a protocol, and a thread's own streams lose what is written just before it ends. */
function consoleOnStandardError(): Console {
  const write = (chunk: Buffer, _encoding: string, done: () => void): void => {
    for (let written = 0; written < chunk.length;) {
      try {
        written += writeSync(STANDARD_ERROR, chunk, written);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN") break;
      }
    }
    done();
  };
  return new Console(new Writable({ write }));
}

function compile(file: string, text: string): string {
  const beside = __filename.endsWith(".ts") ? "./transpile.entry" : "./transpile.js";
  const { transpile } = createRequire(__filename)(beside) as typeof Transpiler;
  try {
    return transpile(text, /ts$/i.test(file));
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number; column: number } };
    throw new InputError(message.replace(/ \(\d+:\d+\)$/, ""), { file, line: loc?.line, column: loc?.column });
  }
}

export class Modules {
  readonly sources: Sources = new Map();
  private readonly loaded = new Map<string, { exports: unknown }>();
  private readonly console = consoleOnStandardError();

  /** A file's exports. Throws whatever its code throws. */
  run(file: string): unknown {
    const known = this.loaded.get(file);
    if (known) return known.exports;
    this.sources.set(file, undefined);
    const text = diskFiles.read(file);
    this.sources.set(file, text);
    noteUserFile(file);
    const module = { exports: {} };
    this.loaded.set(file, module);
    const scope = {
      module,
      exports: module.exports,
      require: (name: string) => this.import(name, file),
      console: this.console,
      __filename: file,
      __dirname: dirname(file),
    };
    compileFunction(compile(file, text), Object.keys(scope), { filename: file })(...Object.values(scope));
    return module.exports;
  }

  private import(name: string, importer: string): unknown {
    if (name === "uncore") return UNCORE;
    if (!/^\.\.?[\\/]/.test(name)) return requirePackage(name, importer);
    const path = resolve(dirname(importer), name);
    const candidates = [path, `${path}.ts`, `${path}.js`, path.replace(/js$/, "ts")];
    const file = candidates.find((each) => existsSync(each) && statSync(each).isFile());
    if (file === undefined) {
      for (const each of candidates) this.sources.set(each, undefined);
      throw new Error(`cannot import ${name}: there is no such file`);
    }
    if (isPluginPath(file)) return this.run(file);
    this.sources.set(file, readSource(file));
    return JSON.parse(diskFiles.read(file));
  }
}

function requirePackage(name: string, importer: string): unknown {
  try {
    return createRequire(importer)(name);
  } catch (error) {
    throw new Error(`cannot import ${name}: ${(error as Error).message.split("\n")[0]}`, { cause: error });
  }
}
