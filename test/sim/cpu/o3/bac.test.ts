import assert from "node:assert/strict";
import { Bac, BacStatus, BranchFinding } from "../../../../server/src/sim/cpu/o3/bac";
import { FetchTargetQueue } from "../../../../server/src/sim/cpu/o3/ftq";
import { o3Params } from "../../../../server/src/sim/cpu/o3/o3-params";
import { o3Stats, statsUnder } from "../../../../server/src/sim/cpu/o3/o3-stats";
import { RESTEER_LABELS } from "../../../../server/src/sim/cpu/o3/slots";
import { StatGroup } from "../../../../server/src/sim/stats/group";
import { branchUnit, CALL, IF, JUMP, PREDICTORS, RETURN, SHORT_CALL } from "../predict/branches";

const { Idle, Running, Squashing, FtqFull, FtqLocked } = BacStatus;
const DEFAULTS = Object.fromEntries(Object.entries(o3Params).map(([name, spec]) => [name, spec.default]));

/** A decoupled BAC at 0x1000, whose unit has already seen the path `known`. The test plays the other stages. */
function bench(settings = {}, known = [], predictor = "LocalBP") {
  const { unit, built } = branchUnit(predictor, { requiresBTBHit: true });
  for (const [pc, shape, next] of known) unit.observe(pc, shape, next);
  const params = { ...DEFAULTS, decoupledFrontEnd: true, minInstSize: 2, ...settings };
  const stats = new StatGroup(o3Stats, built.sim).members;
  const ftq = new FetchTargetQueue(params.numFTQEntries, unit, statsUnder(stats, "ftq"));
  const bac = Object.assign(new Bac(params, unit, ftq, stats), { pc: 0x1000, isHalted: false });
  const targets = () => Array.from({ length: ftq.length }, (_, index) => ftq.at(index));
  return {
    bac,
    ftq,
    unit,
    stats,
    /** Runs cycles, and gives the state after each. */
    cycles: (count) => Array.from({ length: count }, () => (bac.cycle(0), bac.status)),
    ranges: () => targets().map(({ start, end, next }) => [start, end, next]),
    resteers: () => RESTEER_LABELS.filter((_, cause) => stats.resteers.values[cause] > 0),
    /** All that the debugger can see of the histories and the top of the return stack. */
    histories: () =>
      built.sim.components
        .filter((part) => part !== unit && part !== unit.btb)
        .flatMap((part) => part.inspect())
        .map((view) => view.items?.at(0).value ?? view.value),
  };
}

describe("BAC's fetch targets", () => {
  it("reach up to and including fetchTargetWidth, and the next starts one stride on", () => {
    const { cycles, ranges } = bench({ maxFTPerCycle: 2 });
    cycles(1);
    assert.deepEqual(ranges(), [
      [0x1000, 0x1020, 0x1022],
      [0x1022, 0x1042, 0x1044],
    ]);
  });

  it("end at a branch on the search's last address, but not one beyond", () => {
    const firstTarget = (pc) => {
      const { cycles, ranges } = bench({}, [[pc, JUMP, 0x8000]]);
      cycles(1);
      return ranges()[0];
    };
    assert.deepEqual(firstTarget(0x1020), [0x1000, 0x1020, 0x8000]);
    assert.deepEqual(firstTarget(0x1022), [0x1000, 0x1020, 0x1022]);
  });

  it("step over a branch that lies between two strides", () => {
    const { cycles, ranges } = bench({ minInstSize: 4 }, [[0x1006, JUMP, 0x8000]]);
    cycles(1);
    assert.deepEqual(ranges()[0], [0x1000, 0x1020, 0x1024]);
  });

  it("go on from the middle of a branch that is predicted not taken, in the same cycle", () => {
    const { cycles, ranges } = bench({ maxFTPerCycle: 2 }, [[0x1008, IF, 0x8000]]);
    cycles(1);
    assert.deepEqual(ranges(), [
      [0x1000, 0x1008, 0x100a],
      [0x100a, 0x102a, 0x102c],
    ]);
  });

  it("are limited by maxFTPerCycle, maxTakenPredPerCycle and numFTQEntries", () => {
    const made = (settings, known = []) => {
      const { cycles, ftq } = bench(settings, known);
      cycles(1);
      return ftq.length;
    };
    const loop = [[0x1004, JUMP, 0x1000]];
    assert.equal(made({}), 4);
    assert.equal(made({ maxFTPerCycle: 6 }), 6);
    assert.equal(made({ numFTQEntries: 3 }), 3);
    assert.equal(made({}, loop), 1);
    assert.equal(made({ maxTakenPredPerCycle: 3 }, loop), 3);
    assert.equal(made({ maxTakenPredPerCycle: 8 }, loop), 4);
  });

  it("follow a compressed call and its return", () => {
    const { cycles, ranges } = bench({}, [
      [0x1002, SHORT_CALL, 0x2000],
      [0x2008, RETURN, 0x1004],
    ]);
    cycles(2);
    assert.deepEqual(ranges(), [
      [0x1000, 0x1002, 0x2000],
      [0x2000, 0x2008, 0x1004],
    ]);
  });
});

describe("BAC's states", () => {
  it("is Idle when coupled, and predicts each branch as it is fetched", () => {
    const { bac, cycles, ftq } = bench({ decoupledFrontEnd: false }, [[0x1004, JUMP, 0x8000]]);
    assert.deepEqual(cycles(2), [Idle, Idle]);
    assert.equal(ftq.length, 0);
    assert.equal(bac.branchFetched(0x1004, JUMP).target, 0x8000);
  });

  it("ends the cycle that fills the queue as FTQFull, and refills a freed slot in the next", () => {
    const { cycles, ftq } = bench();
    assert.deepEqual(cycles(3), [Running, FtqFull, FtqFull]);
    assert.ok(ftq.finishHead());
    assert.deepEqual([cycles(1), ftq.length], [[FtqFull], 8]);
    for (let count = 0; count < 5; count++) ftq.finishHead();
    assert.deepEqual([cycles(1), ftq.length], [[Running], 7]);
  });

  it("is Idle while the core drains, and goes on where it was", () => {
    const { bac, cycles, ranges } = bench({ maxFTPerCycle: 1 });
    cycles(1);
    bac.isHalted = true;
    assert.deepEqual(cycles(2), [Idle, Idle]);
    bac.isHalted = false;
    assert.deepEqual(cycles(1), [Running]);
    assert.deepEqual(
      ranges().map(([start]) => start),
      [0x1000, 0x1022],
    );
  });

  it("is Squashing for one cycle, after the delay from commit, and then starts at the new PC", () => {
    const { bac, cycles, ftq, ranges } = bench({ commitToFetchDelay: 3 });
    cycles(2);
    bac.squash(BranchFinding.Trap, 0x5000, 0);
    assert.deepEqual([cycles(3), ftq.length], [[FtqFull, FtqFull, Squashing], 0]);
    assert.deepEqual([cycles(1), ranges()[0][0]], [[Running], 0x5000]);
  });

  it("is Idle from fetch's resteer until it hears of it", () => {
    const { bac, cycles, ranges, resteers } = bench({ fetchToBacDelay: 3 });
    cycles(1);
    bac.resteer(0x6000);
    assert.deepEqual(cycles(4), [Idle, Idle, Squashing, Running]);
    assert.deepEqual([ranges()[0][0], resteers()], [0x6000, ["wrongBtbEntry"]]);
  });

  it("prefers commit's squash to decode's, and decode's to fetch's resteer", () => {
    const winner = (...acts) => {
      const { bac, cycles, ranges, stats } = bench();
      cycles(1);
      bac.branchFetched(0x1004, JUMP);
      for (const act of acts) act(bac);
      assert.deepEqual(cycles(2), [Squashing, Running]);
      assert.equal(stats["ftq.squashes"].value, 1);
      return ranges()[0][0];
    };
    const byFetch = (bac) => bac.resteer(0x6000);
    const byDecode = (bac) => bac.squash(BranchFinding.TargetAtDecode, 0x7000, 0);
    const byCommit = (bac) => bac.squash(BranchFinding.MemoryOrder, 0x8000, 1);
    assert.deepEqual([winner(byFetch, byDecode), winner(byFetch, byDecode, byCommit)], [0x7000, 0x8000]);
  });

  it("is FTQLocked from a branch of the wrong type until the squash that follows", () => {
    const { bac, cycles, ftq, stats } = bench({}, [[0x1004, JUMP, 0x1000]]);
    cycles(3);
    const branch = bac.branchFetched(0x1004, IF);
    assert.deepEqual([branch.unseen, branch.taken, stats["bac.typeMissmatch"].value], [true, false, 1]);
    assert.deepEqual(
      [0, 1, 2].map((index) => ftq.at(index).branch),
      [null, null, null],
    );
    assert.deepEqual([cycles(2), ftq.length], [[FtqLocked, FtqLocked], 3]);
    assert.equal(ftq.finishHead(), false);
    bac.resteer(0x1008);
    assert.deepEqual(cycles(2), [Squashing, Running]);
  });
});

describe("the pre-decode update", () => {
  it("lets a branch at the target's end claim its prediction; until then the head cannot finish", () => {
    const { bac, cycles, ftq } = bench({}, [[0x1004, JUMP, 0x8000]]);
    cycles(1);
    assert.equal(ftq.finishHead(), false);
    assert.equal(bac.branchFetched(0x1004, JUMP).target, 0x8000);
    assert.equal(ftq.finishHead(), true);
  });

  for (const predictor of PREDICTORS) {
    it(`leaves no trace in ${predictor} of an unseen branch that falls through`, () => {
      const { bac, cycles, histories, unit } = bench({}, [[0x3000, JUMP, 0x3100]], predictor);
      cycles(1);
      const before = histories();
      assert.equal(bac.branchFetched(0x1004, IF).target, 0x1008);
      bac.cycle(1);
      assert.deepEqual(histories(), before);
      assert.equal(unit.btb.find(0x1004), -1);
    });

    it(`unwinds ${predictor} past the queue and the dropped branches, to what a coupled unit would hold`, () => {
      const known = [
        [0x1010, CALL, 0x2000],
        [0x2004, JUMP, 0x2100],
        [0x2104, RETURN, 0x1014],
        [0x1018, JUMP, 0x100c],
      ];
      const ahead = bench({}, known, predictor);
      ahead.cycles(8);
      ahead.bac.branchFetched(0x1004, CALL);
      for (const [pc, shape] of known.slice(0, 2)) {
        ahead.bac.branchFetched(pc, shape);
        ahead.ftq.finishHead();
      }
      const plain = bench({}, [...known, [0x1004, CALL, 0x9000]], predictor);
      assert.notDeepEqual(ahead.histories(), plain.histories());
      ahead.bac.squash(BranchFinding.TargetAtDecode, 0x9000, 2);
      ahead.bac.cycle(0);
      assert.deepEqual(ahead.histories(), plain.histories());
      assert.notEqual(ahead.unit.btb.find(0x1004), -1);
      assert.deepEqual(ahead.resteers(), ["btbMiss"]);
    });
  }
});
