import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { uncore } from "../../../support/command-line";
import { assembled, programRig } from "../../../support/programs";
import { problemsOf, resolve } from "../../../support/rig";
import { CODE_START, encode, loadConstant } from "../../../support/riscv-encoding";
import { scratch } from "../../../support/scratch";
import { NOP, o3Machine, op, perTurn, times } from "./cores";

const DECOUPLED = { decoupledFrontEnd: true };
const prefetching = (settings = {}, cache = {}) => ({
  l1i0: { ...cache, prefetcher: { type: "FetchDirectedPrefetcher", ...settings } },
});

describe("FetchDirectedPrefetcher", () => {
  /** Runs until BAC has first filled the queue, with targets of 66 bytes, and the cache has not yet had a turn. */
  function afterFirstCycle(settings, cpu0 = {}) {
    const core = { ...DECOUPLED, maxFTPerCycle: 8, ...cpu0 };
    const run = programRig(o3Machine(assembled(times(400, NOP)), core, prefetching(settings))).runUntil(0);
    const stat = (name) => run.stat(`l1i0.prefetcher.${name}`);
    const { items } = run.get("l1i0.prefetcher").inspect()[0];
    return {
      run,
      stat,
      lines: Array.from({ length: items.count }, (_, index) => (items.at(index).name - CODE_START) / 64),
    };
  }

  it("queues every line that a target touches, once", () => {
    const { stat, lines } = afterFirstCycle();
    assert.deepEqual(lines, [0, 1, 2, 3, 4, 5, 6, 7, 8]);
    assert.deepEqual(["pfIdentified", "pfInPFQ"].map(stat), [9, 7]);
  });

  it("drops lines that find the queue full", () => {
    const { stat, lines } = afterFirstCycle({ pfq_size: 3 });
    assert.deepEqual([lines, stat("pfqDrops")], [[0, 1, 2], 11]);
  });

  it("drops lines whose page is not mapped", () => {
    const { stat, lines } = afterFirstCycle({ pfq_size: 200 }, { numFTQEntries: 64, maxFTPerCycle: 64 });
    assert.deepEqual([lines.length, stat("translationFail")], [64, 3]);
  });

  it("accounts for every line", () => {
    for (const settings of [{}, { cache_snoop: false }, { squash_prefetches: false }]) {
      const { run, stat } = afterFirstCycle(settings);
      run.complete();
      const waiting = run.get("l1i0.prefetcher").inspect()[0].items.count;
      const sum = (...names) => names.reduce((total, name) => total + stat(name), 0);
      assert.equal(stat("pfIdentified"), sum("translationFail", "pfInCache", "pfqDrops", "pfqInserts"));
      assert.equal(stat("pfqInserts"), sum("pfIssued", "pfSquashed") + waiting);
      assert.equal(stat("pfInCache") > 0, settings.cache_snoop !== false);
    }
  });

  it("withdraws the lines of targets that leave, unless told not to", () => {
    const withdrawn = (squash_prefetches) => {
      const starved = prefetching({ squash_prefetches }, { mshrs: 2 });
      return programRig(o3Machine(assembled(times(400, NOP)), DECOUPLED, starved))
        .complete()
        .stat("l1i0.prefetcher.pfSquashed");
    };
    assert.ok(withdrawn(true) >= 25);
    assert.equal(withdrawn(false), 0);
  });

  it("survives a wrong path that jumps to the stack", () => {
    const words = [
      ...loadConstant("a5", 1),
      ...times(3, op("div", "a5", "a5", "a5")),
      encode("bne", { rs1: "a5", imm: 8 }),
      encode("jalr", { rs1: "sp" }),
    ];
    const run = programRig(o3Machine(assembled(words), DECOUPLED, prefetching())).complete();
    assert.equal(run.stat("cpu0.branchPred.corrected_0::IndirectUncond"), 1);
    assert.match(run.sim.exitReason, /status 0/);
  });

  it("cuts instruction misses and raises IPC in the example", () => {
    const cwd = scratch({});
    const [off, on] = ["false", "true"].map((prefetch) => {
      const example = join(__dirname, "../../../../examples/front-end.uncore");
      const { status, stderr } = uncore(cwd, "run", example, "--set", `prefetch=${prefetch}`, "--out", prefetch);
      assert.equal(status, 0, stderr);
      const stats = readFileSync(join(cwd, prefetch, "stats.txt"), "utf8");
      const stat = (name) => Number(new RegExp(`^system\\.${name} +(\\S+)`, "m").exec(stats)[1]);
      return { ipc: stat("cpu.ipc"), misses: stat("l1i.demandMisses::total") };
    });
    assert.ok(on.misses < off.misses / 20, `${on.misses} misses against ${off.misses}`);
    assert.ok(on.ipc > 3 * off.ipc, `IPC ${on.ipc} against ${off.ipc}`);
  });
});

describe("fetch from the fetch target queue", () => {
  it("finishes at most maxFTPerCycle targets a cycle", () => {
    const narrow = {
      ...DECOUPLED,
      fetchBufferSize: 16,
      fetchTargetWidth: 16,
      maxFTPerCycle: 1,
      maxTakenPredPerCycle: 1,
    };
    // Targets of 18 bytes and blocks of 16 end fetch's cycle in turn: at 16, 20, 32, 36, 48 and the branch.
    assert.equal(perTurn(times(12, NOP), narrow), 6);
    assert.equal(perTurn(times(12, NOP), { ...narrow, maxFTPerCycle: 2 }), 4);
  });

  it("resteers BAC after a false hit, and the false entry stays", () => {
    // With no tag, the loop's branch is also found 32 bytes before itself.
    const branchPred = { type: "BranchPredictor", btb: { type: "SimpleBTB", numEntries: 16, tagBits: 0 } };
    assert.equal(perTurn(times(8, NOP), { ...DECOUPLED, branchPred }, {}, "resteers::wrongBtbEntry"), 1);
  });
});

describe("the front end's settings", () => {
  const system = (cpu0, more) => o3Machine("program", cpu0, more);
  const codes = (cpu0, more) =>
    problemsOf(...system(cpu0, more))
      .filter(({ node }) => /cpu0|prefetcher/.test(node))
      .map(({ code }) => code);
  const unit = (settings) => ({ ...DECOUPLED, branchPred: { type: "BranchPredictor", ...settings } });

  it("become working ones when it is decoupled, unless they are set", () => {
    const values = (cpu0) => {
      const graph = resolve(...system(cpu0));
      const [core, branchPred, btb] = ["", ".branchPred", ".branchPred.btb"].map(
        (part) => graph.node(`system.cpu0${part}`).params,
      );
      return [
        core.fetchTargetWidth,
        core.minInstSize,
        branchPred.requiresBTBHit,
        branchPred.takenOnlyHistory,
        btb.instShiftAmt,
      ];
    };
    assert.deepEqual(values({}), [32, 1, false, false, 0]);
    assert.deepEqual(values(DECOUPLED), [64, 2, true, true, 1]);
    assert.deepEqual(values({ ...unit({ instShiftAmt: 0 }), minInstSize: 1 }), [64, 1, true, true, 0]);
  });

  const CASES = {
    "a stock core": [{}, {}, []],
    "a stock decoupled core with a prefetcher": [DECOUPLED, prefetching(), []],
    "no prefetcher": [DECOUPLED, {}, ["decoupled-without-prefetcher"]],
    "a prefetcher on a coupled core": [{}, prefetching(), ["prefetcher-without-targets"]],
    "a prefetcher on the data cache": [{}, { l1d0: prefetching().l1i0 }, ["prefetcher-without-core"]],
    "a queue of one target": [{ ...DECOUPLED, numFTQEntries: 1 }, prefetching(), ["prefetcher-without-targets"]],
    "few MSHRs": [DECOUPLED, prefetching({}, { mshrs: 4 }), ["few-prefetch-mshrs"]],
    "a narrow search": [{ ...DECOUPLED, fetchTargetWidth: 32 }, prefetching(), ["fetch-target-width"]],
    "a long stride": [{ ...DECOUPLED, minInstSize: 4 }, prefetching(), ["search-stride"]],
    "a stride that finds branches twice": [{ ...DECOUPLED, minInstSize: 1 }, prefetching(), ["search-stride"]],
    "a coarse BTB": [unit({ instShiftAmt: 2 }), prefetching(), ["search-stride"]],
    "returns that stay out of the BTB": [unit({ requiresBTBHit: false }), prefetching(), ["returns-unseen"]],
    "a queue size on a coupled core": [{ numFTQEntries: 16 }, {}, ["front-end-setting-ignored"]],
    "a fetch buffer larger than a line": [{ fetchBufferSize: 128 }, {}, ["fetch-buffer"]],
    "a fetch buffer that does not divide a line": [{ fetchBufferSize: 24 }, {}, ["fetch-buffer"]],
    "a load queue far beyond the MSHRs": [{ LQEntries: 96 }, { l1d0: { mshrs: 4 } }, ["load-queue-outruns-cache"]],
    "no multiplier": [
      { instQueues: { type: "IQUnit", fuPool: { type: "FUPool", FUList: [{ type: "IntALU" }] } } },
      {},
      ["missing-unit"],
    ],
  };
  for (const [name, [cpu0, more, expected]] of Object.entries(CASES)) {
    it(`${name}: ${expected.join(", ") || "no remark"}`, () => assert.deepEqual(codes(cpu0, more), expected));
  }
});
