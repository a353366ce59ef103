import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { lruCopy, USES_MY_LRU } from "../plugins/samples";
import { SHORT_RUN } from "../support/command-line";
import { copyFromProject, scratch } from "../support/scratch";

describe("the launcher's stored code", () => {
  function installation() {
    const cwd = scratch({ "mine.ts": lruCopy(), "own.uncore": USES_MY_LRU, "plain.uncore": SHORT_RUN });
    const stored = join(cwd, "dist/cli.cache");
    copyFromProject("dist", cwd);
    /** Gives the identity of the stored file after a run, which changes when it is written anew. */
    return (...args) => {
      execFileSync(process.execPath, ["dist/uncore.js", "run", "--quiet", ...args], { cwd });
      return existsSync(stored) ? statSync(stored).ino : undefined;
    };
  }

  it("is taken back after a run that was long enough to change V8's flags", () => {
    const run = installation();
    const first = run("plain.uncore", "--set", "reads=3000000");
    assert.notEqual(first, undefined);
    assert.equal(run("plain.uncore"), first);
  });

  it("is not left unusable by a run in another thread", () => {
    const run = installation();
    const first = run("own.uncore", "--set", "requests=300000");
    const second = run("plain.uncore");
    assert.equal(second, first ?? second);
    assert.equal(run("own.uncore", "--set", "requests=300000"), second);
  });
});
