import assert from "node:assert/strict";
import { Random } from "../../../../server/src/sim/kernel/random";
import { problemsOf, resolve } from "../../../support/rig";
import { branchUnit, CALL, IF, JUMP, PREDICTORS, RETURN, SHORT_CALL, SWITCH } from "./branches";

/** Shows the unit a path of `[pc, shape, next pc]`, and returns how many were mispredicted. */
function misses({ unit, stat }, path) {
  const before = stat("condIncorrect");
  for (const [pc, shape, next] of path) unit.observe(pc, shape, next);
  return stat("condIncorrect") - before;
}

const repeat = (times, path) => Array.from({ length: times }, () => path).flat();
const outcomes = (pattern) => [...pattern].map((mark) => [0x1000, IF, mark === "T" ? 0x800 : 0x1004]);

describe("direction predictors", () => {
  it("LocalBP needs two takens to change its mind, and then misses each loop exit", () => {
    const local = branchUnit("LocalBP");
    assert.deepEqual(
      outcomes("TTTTNTN").map((step) => misses(local, [step])),
      [1, 1, 0, 0, 1, 0, 1],
    );
  });

  for (const type of PREDICTORS.slice(1)) {
    it(`${type} learns a loop's exit`, () => {
      const predictor = branchUnit(type);
      misses(predictor, repeat(60, outcomes("TTTTN")));
      assert.equal(misses(predictor, repeat(20, outcomes("TTTTN"))), 0);
    });
  }

  it("only TAGE learns a loop longer than the others' histories", () => {
    const loop = outcomes(`${"T".repeat(39)}N`);
    const steadyMisses = (type) => {
      const predictor = branchUnit(type);
      misses(predictor, repeat(100, loop));
      return misses(predictor, repeat(10, loop));
    };
    assert.deepEqual(PREDICTORS.map(steadyMisses), [10, 10, 10, 10, 0]);
  });

  it("learns patterns with histories that wait for commit, too", () => {
    for (const type of PREDICTORS.slice(1)) {
      const predictor = branchUnit(type, { speculativeHistUpdate: false });
      misses(predictor, repeat(60, outcomes("TTN")));
      assert.equal(misses(predictor, repeat(20, outcomes("TTN"))), 0, type);
    }
  });
});

describe("targets", () => {
  const jump = (pc, target = 0x9000) => [pc, JUMP, target];

  it("a jump falls through until the BTB has it", () => {
    const predictor = branchUnit();
    assert.equal(misses(predictor, repeat(5, [jump(0x1000)])), 1);
    assert.equal(predictor.stat("mispredictDueToBTBMiss_0::DirectUncond"), 1);
  });

  it("the BTB replaces the least recently used way of a set", () => {
    const predictor = branchUnit("LocalBP", { btb: { type: "SimpleBTB", numEntries: 4, associativity: 2 } });
    misses(
      predictor,
      [0x1000, 0x1004, 0x1000, 0x1008].map((pc) => jump(pc)),
    );
    assert.deepEqual(
      [0x1000, 0x1004, 0x1008].map((pc) => predictor.unit.btb.find(pc) >= 0),
      [true, false, true],
    );
  });

  it("branches that differ only above the tag share an entry", () => {
    const predictor = branchUnit("LocalBP", { btb: { type: "SimpleBTB", numEntries: 16, tagBits: 4 } });
    misses(predictor, [jump(0x1000)]);
    assert.equal(predictor.unit.predict(0x1200, JUMP).target, 0x9000);
    assert.equal(predictor.unit.predict(0x1100, JUMP).taken, false);
  });

  it("the BTB learns at commit if it is told not to at a squash", () => {
    const { unit } = branchUnit("LocalBP", { updateBTBAtSquash: false });
    unit.track(unit.predict(0x1000, JUMP));
    unit.correct(true, 0x9000, true);
    assert.equal(unit.btb.find(0x1000), -1);
    unit.commit(1);
    assert.notEqual(unit.btb.find(0x1000), -1);
  });

  it("the return stack predicts as deep as it is, and a compressed call returns two bytes on", () => {
    const predictor = branchUnit("LocalBP", { ras: { type: "ReturnAddrStack", numEntries: 4 } });
    const sites = [0x1000, 0x1100, 0x1200, 0x1300, 0x1400];
    misses(
      predictor,
      sites.map((pc) => [pc, pc === 0x1300 ? SHORT_CALL : CALL, pc + 0x100]),
    );
    const returns = sites.toReversed().map((pc) => [0x5000, RETURN, pc + (pc === 0x1300 ? 2 : 4)]);
    assert.deepEqual(
      returns.map((step) => misses(predictor, [step])),
      [0, 0, 0, 0, 1],
    );
  });

  it("with requiresBTBHit a return pops only once it is corrected, and then enters the BTB", () => {
    const predictor = branchUnit("LocalBP", { requiresBTBHit: true });
    const visit = (pc) => [
      [pc, CALL, 0x5000],
      [0x5004, RETURN, pc + 4],
    ];
    assert.equal(misses(predictor, visit(0x1000)), 2);
    assert.equal(misses(predictor, visit(0x1010)), 1);
    assert.equal(predictor.stat("ras.correct"), 1);
  });

  it("the indirect predictor follows a cycle of targets that the BTB alone cannot", () => {
    const cycle = [0x2002, 0x2104, 0x2208].map((target) => [0x1000, SWITCH, target]);
    const steadyMisses = (settings) => {
      const predictor = branchUnit("LocalBP", settings);
      misses(predictor, repeat(20, cycle));
      return misses(predictor, repeat(10, cycle));
    };
    assert.deepEqual([{}, { indirectBranchPred: null }].map(steadyMisses), [0, 30]);
  });
});

describe("history repair", () => {
  const SHAPES = [IF, IF, IF, IF, JUMP, SWITCH, RETURN, CALL];

  /** The same branch always has the same shape, and an outcome that depends on the last few. */
  function randomPath(random, length) {
    let [recent, last] = [0, 0];
    return Array.from({ length }, () => {
      const site = random.draw(0, 15) === 0 ? random.draw(0, 31) : (last + 1) & 31;
      last = site;
      const [pc, shape] = [0x1000 + 6 * site, SHAPES[site & 7]];
      recent = (3 * recent + site) & 0xff;
      const target = 0x4000 + 16 * site + (shape === SWITCH ? 2 * (recent & 3) : 0);
      return [pc, shape, shape === IF && recent % 3 === 0 ? pc + 4 : target];
    });
  }

  for (const type of PREDICTORS) {
    for (const takenOnlyHistory of type === "TAGE" ? [false, true] : [false]) {
      it(`${type}${takenOnlyHistory ? " with a taken-only history" : ""} predicts as if wrong paths had never been`, () => {
        // Wrong paths leave their mark on the BTB's recency and on the stack's overwritten slots, so neither is in play.
        const settings = { takenOnlyHistory, requiresBTBHit: true, ras: null };
        const [plain, disturbed] = [0, 1].map(() => branchUnit(type, settings));
        const random = new Random(7);
        for (const [pc, shape, next] of randomPath(random, 1500)) {
          const guesses = [plain, disturbed].map(({ unit }) => {
            const branch = unit.predict(pc, shape);
            const guess = [branch.directionGuess, branch.target];
            unit.track(branch);
            if (unit === disturbed.unit) {
              const wrongPath = randomPath(random, random.draw(0, 12));
              for (const [at, kind] of wrongPath) unit.track(at % 5 ? unit.predict(at, kind) : unit.standIn(at, kind));
              unit.squash(wrongPath.length);
            }
            if (branch.target !== next) unit.correct(next !== pc + 4, next, false);
            unit.commit(1);
            return guess;
          });
          assert.deepEqual(guesses[1], guesses[0]);
        }
        const states = ({ built }) =>
          built.sim.components.flatMap((part) => part.inspect()).map(({ name, value }) => `${name}: ${value}`);
        assert.deepEqual(states(disturbed), states(plain));
        assert.ok(disturbed.stat("squashes_0::total") > 5000);
        assert.ok(plain.stat("condPredictedTaken") > 0, "directions were learnt");
        assert.ok(plain.stat("indirectHits") > 0, "indirect targets were learnt");
      });
    }
  }

  it("undoing pops and pushes restores the return stack", () => {
    const { unit } = branchUnit();
    unit.observe(0x1000, CALL, 0x2000);
    unit.observe(0x2000, CALL, 0x3000);
    for (const shape of [RETURN, CALL, RETURN, RETURN, CALL, CALL]) unit.track(unit.predict(0x7000, shape));
    unit.squash(6);
    assert.deepEqual(
      [0, 1].map(() => unit.predict(0x3000, RETURN).target),
      [0x2004, 0x1004],
    );
  });
});

describe("the branch unit's settings", () => {
  const unitWith = (settings) => ({ unit: { type: "BranchPredictor", ...settings } });

  it("are handed down to parts that do not set them", () => {
    const graph = resolve(
      unitWith({
        conditionalBranchPred: { type: "TAGE" },
        btb: { type: "SimpleBTB", instShiftAmt: 2 },
        instShiftAmt: 1,
        takenOnlyHistory: true,
      }),
    );
    const { params } = graph.node("system.unit.conditionalBranchPred.tage");
    assert.deepEqual([params.instShiftAmt, params.takenOnlyHistory], [1, true]);
    assert.equal(graph.node("system.unit.btb").params.instShiftAmt, 2);
  });

  it("must give tables that bits can index", () => {
    const fixes = (settings) =>
      problemsOf(unitWith(settings))
        .filter(({ severity }) => severity === "error")
        .map(({ code, fixes }) => `${code} ${fixes?.[0].value}`);
    assert.deepEqual(fixes({}), []);
    assert.deepEqual(fixes({ btb: { type: "SimpleBTB", numEntries: 4096, associativity: 3 } }), ["table-size 3072"]);
    assert.deepEqual(fixes({ conditionalBranchPred: { type: "BiModeBP", choicePredictorSize: 1000 } }), [
      "table-size 1024",
    ]);
    assert.deepEqual(
      fixes({ conditionalBranchPred: { type: "TAGE", tage: { type: "TAGEBase", nHistoryTables: 2 } } }),
      ["tage-tables [13, 9, 9]", "tage-tables [0, 9, 9]"],
    );
  });
});
