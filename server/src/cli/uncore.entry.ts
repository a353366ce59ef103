#!/usr/bin/env node
// Starts cli.js from V8's compiled form of it, which shortens start-up.
// The first run stores that form beside the bundle. Where it cannot, every run just compiles.
import { closeSync, openSync, readSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cachedDataVersionTag } from "node:v8";
import { Script } from "node:vm";

const HEAD = "(function (require, module, exports, __filename, __dirname) {";
const TAIL = "\n})";

const bundle = join(__dirname, "cli.js");
const cacheFile = join(__dirname, "cli.cache");
const { size, mtimeMs } = statSync(bundle);

// V8 checks its own version and the source's length, but not the source itself.
const stamp = Buffer.from(`\n${process.version} ${process.arch} ${mtimeMs}`);

// Both files pass through this. In a virtual machine, each megabyte that is first touched can cost milliseconds.
const buffer = Buffer.allocUnsafeSlow(4 * size);

/** Returns where the file ends in the buffer. */
function readInto(file: string, start: number): number {
  const descriptor = openSync(file, "r");
  try {
    let end = start;
    for (let count = 1; count > 0; end += count) count = readSync(descriptor, buffer, end, buffer.length - end, null);
    return end;
  } finally {
    closeSync(descriptor);
  }
}

/** The build keeps the bundle to ASCII. */
function readSource(): string {
  const end = readInto(bundle, buffer.write(HEAD));
  return buffer.toString("latin1", 0, end + buffer.write(TAIL, end));
}

/** The stamp comes last, since V8 copies data that does not start on a word. */
function readCache(): Buffer | undefined {
  try {
    const stored = buffer.subarray(0, readInto(cacheFile, 0));
    return stored.subarray(-stamp.length).equals(stamp) ? stored.subarray(0, -stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(script: Script): void {
  const pending = `${cacheFile}.${process.pid}`;
  try {
    writeFileSync(pending, "");
    try {
      writeFileSync(pending, Buffer.concat([script.createCachedData(), stamp]), { flush: true });
      renameSync(pending, cacheFile);
    } finally {
      rmSync(pending, { force: true });
    }
  } catch {
    // A read-only installation.
  }
}

const source = readSource();
const cachedData = readCache();
const script = new Script(source, { filename: bundle, cachedData });
// The stored form has only the functions that were called, so it is worth keeping only after a whole run.
if ((cachedData === undefined || script.cachedDataRejected) && process.argv[2] === "run") {
  // V8 takes it back only under the flags that it was stored with, and a thread that was ended may have left some changed.
  const flags = cachedDataVersionTag();
  process.once("exit", (status) => status === 0 && cachedDataVersionTag() === flags && writeCache(script));
}
script.runInThisContext()(require, { exports: {} }, {}, bundle, __dirname);
