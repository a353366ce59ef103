import assert from "node:assert/strict";
import { O3CPU } from "../../../../server/src/sim/cpu/o3/o3-cpu";
import { assembled, example, programRig } from "../../../support/programs";
import { encode } from "../../../support/riscv-encoding";
import { load, loopProgram, NOP, o3Machine, op, runLoop, times } from "./cores";

function entriesOf(run, vector) {
  const prefix = `system.cpu0.${vector}::`;
  const lines = [...run.stats()].filter(([name]) => name.startsWith(prefix) && !name.endsWith("::total"));
  return lines.map(([name, value]) => [name.slice(prefix.length), value]);
}

function findingsOf(run) {
  const stats = run.stats();
  const findings = O3CPU.spec.findings({
    ...run.sim.graph.context(run.get("cpu0").node),
    stat: (name) => stats.get(`system.cpu0.${name}`) ?? 0,
    entries: (name) => entriesOf(run, name),
    simTicks: run.sim.events.now,
  });
  return findings.toSorted((a, b) => b.weight - a.weight);
}

describe("the top-down account", () => {
  const alwaysElsewhere = [
    encode("jal", { rd: "ra", imm: 8 }),
    NOP,
    op("auipc", "ra"),
    op("addi", "ra", "ra", 0, 16),
    encode("jalr", { rs1: "ra" }),
    NOP,
  ];
  const slowL1i = { l1i0: { tag_latency: 10, data_latency: 10 } };
  const slowL1d = { l1d0: { tag_latency: 20, data_latency: 20 } };
  /** A loop and its turns, other settings, the slots that must take the most, and what the first finding says. */
  const CASES = {
    core: [times(4, op("div", "a0", "a4", "a5")), 300, {}, /a ready IntDiv op found no unit/],
    memory: [times(4, load("ld", "a3", 0, "a3")), 150, slowL1d, /a load took 21\.\d cycles.*load queue was fullest/],
    serializing: [[op("csrrs", "a0", "zero", 0, 1)], 800, {}, /ops that empty the pipeline/],
    instructionCache: [times(20, NOP), 500, slowL1i, /waited for the instruction cache/],
    fetchBandwidth: [[], 11_000, {}, /fetch gave 2\.0 instructions/],
    wrongPath: [alwaysElsewhere, 1000, { cpu0: { renameWidth: 3 } }, /wrong paths.* of branches were mispredicted/],
  };
  for (const [label, [body, turns, more, finding]] of Object.entries(CASES)) {
    it(`blames ${label} where that is the limit`, () => {
      const run = runLoop(body, turns, {}, more);
      const [[largest]] = entriesOf(run, "topDown.detail").sort((a, b) => b[1] - a[1]);
      assert.equal(largest, label);
      assert.match(findingsOf(run)[0].message, finding);
      // The system call that ends the run has been renamed, and never commits.
      assert.equal(run.stat("cpu0.topDown.slots::retiring"), run.stat("cpu0.commitStats0.numOps") + 1);
    });
  }

  it("sums to the whole after a reset in mid-flight", () => {
    const run = programRig(o3Machine(loopProgram(alwaysElsewhere, 200))).runUntil(1_000_000);
    run.sim.resetStats();
    run.complete();
    assert.equal(run.stat("cpu0.numCycles"), run.stat("simTicks") / 1000);
    assert.equal(run.stat("cpu0.topDown.slots::total"), 8 * run.stat("cpu0.numCycles"));
  });
});

describe("mispredictions", () => {
  it("are counted by cause, by function and by branch", () => {
    const run = programRig(o3Machine([example("matmul"), "12", "4"])).complete();
    const squashes = run.stat("cpu0.bac.branchMisspredict") + run.stat("cpu0.bac.noBranchMisspredict");
    assert.equal(run.stat("cpu0.resteers::total"), squashes);
    assert.equal(run.stat("cpu0.mispredicted.byFunction::total"), run.stat("cpu0.branchPred.mispredicted_0::total"));
    const worst = entriesOf(run, "mispredicted.worstBranches");
    assert.equal(worst.length, 10);
    assert.deepEqual(
      worst,
      worst.toSorted((a, b) => b[1] - a[1]),
    );
    for (const [branch, count] of worst) {
      assert.ok(count <= run.stat(`cpu0.mispredicted.byFunction::${branch.split("+")[0]}`), branch);
    }
  });
});

describe("the debugger's view of O3CPU", () => {
  it("shows the fetch target queue and the reorder buffer", () => {
    const binary = assembled([op("div", "a0", "zero", "sp"), op("add", "a1", "a0", "a0"), load("ld", "a2", 0, "sp")]);
    const run = programRig(o3Machine(binary, { decoupledFrontEnd: true, numFTQEntries: 2 }));
    const rows = (name) => {
      const { items } = run
        .get("cpu0")
        .inspect()
        .find((view) => view.name === name);
      return Array.from({ length: items.count }, (_, index) => items.at(index).value);
    };
    run.runUntil(0);
    assert.deepEqual(rows("fetch target queue"), [
      "0x10000 to 0x10040, then 0x10042",
      "0x10042 to 0x10082, then 0x10084",
    ]);
    while (run.stat("cpu0.executeStats0.numLoadInsts") === 0) run.runUntil(run.sim.events.nextTick);
    assert.deepEqual(rows("reorder buffer"), [
      "div a0, zero, sp: executing",
      "add a1, a0, a0: waiting for operands",
      "ld a2, 0(sp): waiting for the cache",
      "li a7, 93: done",
      "ecall: waiting to be the oldest",
    ]);
    assert.match(rows("load queue")[0], /\(8B\), waiting for the cache/);
  });
});

describe("the pipeline trace", () => {
  /** Each op's text, its stages with the cycles since its fetch, and how it ended. */
  function traceOf(binary, cpu0) {
    const run = programRig(o3Machine(binary, cpu0)).complete();
    const [header, ...lines] = run.outputs.get("cpu0.kanata").trimEnd().split("\n");
    assert.equal(header, "Kanata\t0004");
    const ops = [];
    let cycle = 0;
    for (const [command, first, second, third] of lines.map((line) => line.split("\t"))) {
      const traced = ops[first];
      if (command === "C=" || command === "C") cycle += Number(first);
      else if (command === "I") ops[first] = { fetched: cycle, text: "", stages: [] };
      else if (command === "L" && second === "0") traced.text += third;
      else if (command === "S") traced.stages.push(`${third} ${cycle - traced.fetched}`);
      else if (command === "R") traced.end = third === "0" ? "retired" : "squashed";
    }
    return { run, ops };
  }

  it("follows each op from fetch to its end", () => {
    const binary = assembled([
      op("mul", "a1", "sp", "sp"),
      op("add", "a1", "a1", "a1"),
      encode("jal", { imm: 8 }),
      NOP,
    ]);
    const { ops } = traceOf(binary, { pipeTraceLength: 4 });
    assert.deepEqual(
      ops.map(({ text, stages, end }) => `${text} | ${stages.join(", ")} | ${end}`),
      [
        "0x10000: mul a1, sp, sp | F 0, Dc 1, Rn 2, Is 4, Wb 7, Cm 9 | retired",
        "0x10004: add a1, a1, a1 | F 0, Dc 1, Rn 2, Ds 4, Is 7, Wb 8, Cm 10 | retired",
        "0x10008: j 0x10010 (mispredicted) | F 0, Dc 1, Rn 2, Is 4, Wb 5, Cm 10 | retired",
        "0x1000c: nop | F 0 | squashed",
      ],
    );
  });

  it("covers only its window, and leaves the run as it was", () => {
    const binary = loopProgram(times(3, op("mul", "a5", "a5", "a5")), 100);
    const { run, ops } = traceOf(binary, { pipeTraceStart: 200, pipeTraceLength: 50 });
    assert.equal(ops.length, 50);
    assert.ok(ops.every(({ end }) => end !== undefined) && ops[0].fetched > (9 * (200 - 16)) / 5);
    assert.deepEqual(run.stats(), programRig(o3Machine(binary)).complete().stats());
  });

  it("says so if the window never came", () => {
    const { run } = traceOf(assembled([NOP]), { pipeTraceStart: 1000, pipeTraceLength: 5 });
    assert.match(run.warnings.join(), /the pipeline trace is empty/);
  });
});
