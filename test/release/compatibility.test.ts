// Release 1's run folder is read in formats/results/folders.test.ts, and its checkpoint in sim/cpu/phases.
import assert from "node:assert/strict";
import { join } from "node:path";
import { currentSurface, promisedSurface } from "../../scripts/generate-surface";
import { readResults } from "../../server/src/api/api.entry";
import { uncore } from "../support/command-line";
import { scratch } from "../support/scratch";

const FIXTURES = join(__dirname, "../fixtures");

describe("what release 1 offered", () => {
  it("is all still there, unchanged", () => {
    const current = new Set(currentSurface());
    const promised = promisedSurface();
    assert.ok(promised.length > 1000);
    assert.deepEqual(
      promised.filter((fact) => !current.has(fact)),
      [],
    );
  });

  it("in its language still runs, under the same names", () => {
    const cwd = scratch();
    const { status, stderr } = uncore(cwd, "run", join(FIXTURES, "description-1", "main.uncore"), "--out", "out");
    assert.deepEqual([status, stderr], [0, ""]);
    const { stats } = readResults(join(cwd, "out"));
    const expected = {
      "board.core0.l1.demandMisses::total": 500,
      "board.core1.gen.totalReads": 500,
      "board.big.gen.totalReads": 1000,
      "board.l21.demandMisses::big.gen": 500,
    };
    assert.deepEqual(Object.fromEntries(Object.keys(expected).map((name) => [name, stats.get(name)])), expected);
  });

  it("in stats.json still reads through the API", () => {
    const { stats, status } = readResults(join(FIXTURES, "run-folder-1"));
    assert.deepEqual([status, stats.get("simTicks"), stats.get("system.gen.totalReads")], ["complete", 1030000, 100]);
  });
});
