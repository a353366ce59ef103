import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../../../server/src/sim/kernel/random";
import { assembled, example, fileWith, machine, programRig, runProgram } from "../../../support/programs";
import { problemsOf } from "../../../support/rig";
import { encode } from "../../../support/riscv-encoding";

const MATMUL = [example("matmul"), "20"];
const THREADS = [example("threads"), "60"];
const THREADS_ANSWER = "threads=4 locked=240 added=240 swapped=240 own=3840\n";
const MODES = ["fast_forward", "warm", "timing", "detailed"];
const CORES = ["AtomicSimpleCPU", "TimingSimpleCPU", "O3CPU"];

/** Keeps its sum on the stack. The stored checkpoint was taken after 30 instructions. */
const SUM_TO_20 = [
  encode("addi", { rd: "s1", imm: 20 }),
  encode("sd", { rs1: "sp" }),
  encode("ld", { rd: "a0", rs1: "sp" }),
  encode("add", { rd: "a0", rs1: "a0", rs2: "s1" }),
  encode("sd", { rs1: "sp", rs2: "a0" }),
  encode("addi", { rd: "s1", rs1: "s1", imm: -1 }),
  encode("bne", { rs1: "s1", imm: -16 }),
];

/** The components p0, p1... */
const phases = (...list) =>
  Object.fromEntries(list.map((params, index) => [`p${index}`, { type: "Phase", ...params }]));
const outcome = (run) => [run.output(), run.stat("simInsts"), run.stat("simOps")];
const checkpointOf = (run) => join(run.runFolder, "point.checkpoint");

describe("phases", () => {
  for (const core of CORES) {
    it(`run exact numbers of instructions through every change of model, on ${core}`, () => {
      const modes = MODES.flatMap((from) => MODES.flatMap((to) => [from, to]));
      const more = phases(...modes.map((mode, index) => ({ mode, instructions: 1000 + index })), {});
      const run = runProgram(MATMUL, { core, more });
      assert.deepEqual(
        modes.map((_, index) => run.stat(`p${index}.numInsts`)),
        modes.map((_, index) => 1000 + index),
      );
      assert.deepEqual(outcome(run), outcome(runProgram(MATMUL, { core })));
      assert.equal(run.stat("cpu0.commitStats0.numInsts"), run.stat(`p${modes.length}.numInsts`));
      assert.deepEqual(run.warnings, []);
    });

    it(`keep a threaded program right through seeded changes of model, on ${core}`, () => {
      const random = new Random(1 + CORES.indexOf(core));
      const list = Array.from({ length: 32 }, () => ({
        mode: MODES[random.draw(0, 3)],
        instructions: random.draw(1, 300),
      }));
      assert.equal(runProgram(THREADS, { core, cores: 4, more: phases(...list, {}) }).output(), THREADS_ANSWER);
    });
  }

  it("measure only the region of interest, and end the run with it", () => {
    const run = runProgram(MATMUL, {
      more: phases({ mode: "fast_forward", until: "work_begin", dump_stats: true }, { until: "work_end" }),
    });
    assert.equal(run.sim.exitReason, "phase p1 ended at m5_work_end");
    assert.equal(run.stat("cpu0.commitStats0.committedInstType::FloatMultAcc"), 20 ** 3);
    assert.equal(run.stat("app.misses.l1d0.byFunction::fill"), 0);
    assert.equal(run.stat("cpu0.numCycles"), run.stat("simTicks") / 1000);
    assert.deepEqual(
      run.sim.dumps.map(({ label }) => label),
      ["phase p0"],
    );
    assert.equal(run.output(), "");
  });

  it("leave the caches warm or cold, by mode", () => {
    const misses = (mode) =>
      runProgram(MATMUL, { more: phases({ mode, until: "work_end" }, {}) }).stat("l2.demandMisses::cpu0.data");
    // The checksum reads the 50 lines of the product, which the second level has room for.
    assert.ok(misses("warm") < 5 && misses("fast_forward") >= 50, "only warming fills the caches");
  });

  it("end on time, without disturbing a model that carries on", () => {
    const run = runProgram(MATMUL, { more: phases({ time: 5e6 }, { reset_stats: false }) });
    assert.equal(run.stat("p0.numTicks"), 5e6);
    assert.equal(run.stat("simTicks"), runProgram(MATMUL).stat("simTicks"));
  });

  it("count each cycle once, whichever model runs it", () => {
    const list = [...MODES, ...MODES].map((mode) => ({ mode, instructions: 2000, reset_stats: false }));
    const run = runProgram(MATMUL, { more: phases(...list) });
    assert.equal(run.stat("cpu0.numCycles"), run.stat("simTicks") / 1000);
  });

  it("warn when the program ends too soon", () => {
    const run = runProgram(MATMUL, { more: phases({ mode: "fast_forward", instructions: 1e9 }, {}) });
    assert.deepEqual(run.warnings, ["the run ended in phase p0, before p1 began"]);
  });

  it("replay from a snapshot", () => {
    const run = programRig(
      machine(MATMUL, {
        more: phases(...MODES.map((mode) => ({ mode, instructions: 9000 })), { mode: "fast_forward" }),
      }),
    );
    const snapshots = [];
    do snapshots.push(run.sim.snapshot());
    while (run.sim.advance(40000));
    const [stats, output] = [run.stats(), run.output()];
    for (const snapshot of snapshots.reverse()) {
      snapshot.restore();
      assert.deepEqual([run.run().stats(), run.output()], [stats, output]);
    }
  });

  it("are checked", () => {
    const codes = (...list) => problemsOf(...machine("program", { more: phases(...list) })).map(({ code }) => code);
    assert.deepEqual(codes({ time: 1, save: "a" }, {}), []);
    assert.deepEqual(codes({}, {}), ["endless-phase"]);
    assert.deepEqual(codes({ time: 1 }, { restore: "a" }), ["late-restore"]);
    assert.deepEqual(codes({ time: 1, save: "../a" }), ["checkpoint-name"]);
    assert.deepEqual(
      problemsOf(phases({ mode: "warm" })).map(({ code }) => code),
      ["phase-needs-core"],
    );
  });
});

describe("a checkpoint", () => {
  let unbroken, restore;
  before(() => {
    unbroken = runProgram(MATMUL, { more: phases({ instructions: 40000, save: "point" }, {}) });
    restore = checkpointOf(unbroken);
  });
  const continued = (shape = {}) => runProgram(MATMUL, { ...shape, more: { ...shape.more, ...phases({ restore }) } });

  it("keeps warm caches on the same system", () => {
    const run = continued();
    assert.deepEqual(outcome(run), outcome(runProgram(MATMUL)));
    assert.equal(run.stat("l2.demandMisses::total"), unbroken.stat("l2.demandMisses::total"));
    assert.deepEqual(run.warnings, []);
  });

  const others = [
    ["another second level", { more: { l2: { assoc: 4 } } }, /start empty: l2$/],
    [
      "another first level, which leaves the second stale",
      { more: { l1d0: { size: 8192 } } },
      /start empty: l1d0, l2$/,
    ],
    ["more cores", { cores: 2 }, /and 1 more$/],
    ["memory elsewhere", { more: { mem: { range: { start: 2 ** 33, end: 2 ** 34 } } } }, /start empty/],
    ["another core and no caches", { core: "AtomicSimpleCPU", caches: false }, /^$/],
  ];
  for (const [name, shape, warning] of others) {
    it(`continues with ${name}`, () => {
      const run = continued(shape);
      assert.deepEqual(outcome(run), outcome(unbroken));
      assert.match(run.warnings.join(), warning);
    });
  }

  for (const mode of MODES) {
    it(`holds running and sleeping threads, taken in ${mode}`, () => {
      const first = runProgram(THREADS, { cores: 4, more: phases({ mode, instructions: 6000, save: "point" }) });
      const more = phases({ restore: checkpointOf(first) });
      assert.equal(runProgram(THREADS, { cores: 4, more }).output(), THREADS_ANSWER);
      assert.throws(() => runProgram(THREADS, { cores: 2, more }), /its threads need 4 cores, and there are 2/);
    });
  }

  it("of version 1 can still be read", () => {
    const restore = join(__dirname, "version-1.checkpoint");
    const run = runProgram(assembled(SUM_TO_20), { more: phases({ restore }) });
    assert.deepEqual([run.stat("app.exitStatus"), run.stat("simInsts"), run.stat("p0.numInsts")], [210, 103, 73]);
    assert.equal(run.stat("l2.demandMisses::total"), 0);
  });

  it("of a later version is refused", () => {
    const content = readFileSync(restore).subarray(0, -32);
    content[8] = 2;
    const later = fileWith(Buffer.concat([content, createHash("sha256").update(content).digest()]));
    assert.throws(() => runProgram(MATMUL, { more: phases({ restore: later }) }), /of version 2.*Update Uncore/);
  });

  it("is refused by another program or too small a memory", () => {
    assert.throws(() => runProgram(THREADS, { more: phases({ restore }) }), /app runs a binary other than/);
    assert.throws(() => continued({ more: { mem: { range: { start: 0, end: 16384 } } } }), /it needs \d+KiB of memory/);
  });

  it("is refused if it is damaged", () => {
    const bytes = readFileSync(restore);
    const flipped = (at) => bytes.map((byte, index) => (index === at ? byte ^ 1 : byte));
    for (const damaged of [
      flipped(9),
      flipped(bytes.length >> 1),
      flipped(bytes.length - 1),
      bytes.subarray(0, -1),
      bytes.subarray(0, 10),
    ]) {
      assert.throws(() => runProgram(MATMUL, { more: phases({ restore: fileWith(damaged) }) }), /damaged checkpoint/);
    }
    assert.throws(() => runProgram(MATMUL, { more: phases({ restore: MATMUL[0] }) }), /not an Uncore checkpoint/);
  });
});
