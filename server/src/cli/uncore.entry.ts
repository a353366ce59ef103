#!/usr/bin/env node
// Starts cli.js from V8's compiled form of it, which shortens start-up.
// The first run stores that form beside the bundle. Where it cannot, every run just compiles.
import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

const bundle = join(__dirname, "cli.js");
const cacheFile = join(__dirname, "cli.cache");

// V8 checks its own version and the source's length, but not the source itself.
const stamp = Buffer.from(`${process.version} ${process.arch} ${statSync(bundle).mtimeMs}\n`);

function readCache(): Buffer | undefined {
  try {
    const stored = readFileSync(cacheFile);
    return stored.subarray(0, stamp.length).equals(stamp) ? stored.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(script: Script): void {
  const pending = `${cacheFile}.${process.pid}`;
  try {
    writeFileSync(pending, stamp);
    try {
      writeFileSync(pending, script.createCachedData(), { flag: "a", flush: true });
      renameSync(pending, cacheFile);
    } finally {
      rmSync(pending, { force: true });
    }
  } catch {
    // A read-only installation.
  }
}

const cachedData = readCache();
const code = readFileSync(bundle, "utf8").replace(/^#!/, "//");
const source = `(function (require, module, exports, __filename, __dirname) {${code}\n})`;
const script = new Script(source, { filename: bundle, cachedData });
// The stored form has only the functions that were called, so it is worth keeping only after a whole run.
if ((cachedData === undefined || script.cachedDataRejected) && process.argv[2] === "run") {
  process.once("exit", (status) => status === 0 && writeCache(script));
}
script.runInThisContext()(require, { exports: {} }, {}, bundle, __dirname);
