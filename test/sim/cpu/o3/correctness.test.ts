import assert from "node:assert/strict";
import { join } from "node:path";
import { o3Params } from "../../../../server/src/sim/cpu/o3/o3-params";
import { assertSameOutput, randomProgram } from "../../../support/instruction-streams";
import { assembled, compiled, example, fileWith, machine, programRig, runProgram } from "../../../support/programs";
import { CODE_START, encode, loadConstant } from "../../../support/riscv-encoding";
import { Dice } from "../../../support/riscv-operands";
import { gnu, needTools } from "../../../support/riscv-tools";
import { load, NOP, o3Machine, op, store } from "./cores";
import { randomCores } from "./random-cores";

/** UNCORE_SEEDS=500 makes a longer search. */
const SEEDS = Array.from({ length: Number(process.env.UNCORE_SEEDS ?? 8) }, (_, seed) => seed + 1);

/** The parts of the top-down account sum to the whole. */
function assertAccountsBalance(run, cores = 1) {
  const stats = run.stats();
  for (let index = 0; index < cores; index++) {
    const stat = (name) => stats.get(`system.cpu${index}.${name}`) ?? 0;
    const slots = stat("numCycles") * run.get(`cpu${index}`).params.renameWidth;
    assert.deepEqual([stat("topDown.slots::total"), stat("topDown.detail::total")], [slots, slots]);
  }
}

const finalState = (run) => [
  run.sim.exitReason,
  run.stat("simInsts"),
  [...run.get("cpu0").probe.state.words.subarray(0, 128)],
];

describe("O3CPU ends in the same state as a simple core", () => {
  for (const seed of SEEDS) {
    it(`on a random instruction stream, seed ${seed}`, () => {
      const program = randomProgram(seed, { pieces: 80, turns: 5 });
      const binary = fileWith(program.elf);
      const simple = runProgram(binary, { core: "AtomicSimpleCPU", caches: false });
      const run = runProgram(binary, randomCores(seed, 1));
      assertSameOutput(program, run.output(null), simple.output(null));
      assert.deepEqual(finalState(run), finalState(simple));
      assertAccountsBalance(run);
    });
  }

  for (const [name, ...args] of [
    ["matmul", "10", "4"],
    ["chase", "16", "500"],
    ["sprawl", "1"],
  ]) {
    it(`on ${name}`, () => {
      const cmd = [example(name), ...args];
      const simple = runProgram(cmd, { core: "AtomicSimpleCPU" });
      for (const seed of SEEDS.slice(0, SEEDS.length / 4)) {
        const run = runProgram(cmd, randomCores(seed + name.length * 100, 1));
        assert.deepEqual([run.output(), ...finalState(run)], [simple.output(), ...finalState(simple)], `seed ${seed}`);
      }
    });
  }

  for (const seed of SEEDS.slice(0, SEEDS.length / 2)) {
    const cores = 1 + (seed % 4);
    it(`with ${cores} cores that share locks and counters, seed ${seed}`, () => {
      const run = runProgram([example("threads"), "15"], randomCores(seed, cores));
      const total = 15 * cores;
      assert.equal(
        run.output(),
        `threads=${cores} locked=${total} added=${total} swapped=${total} own=${16 * total}\n`,
      );
      assertAccountsBalance(run, cores);
    });

    it(`through phases that drain it after exact counts, seed ${seed}`, () => {
      const program = randomProgram(seed, { pieces: 40, turns: 8 });
      const binary = fileWith(program.elf);
      const shape = randomCores(seed + 50, 1);
      const dice = new Dice(seed);
      const counts = Array.from({ length: 16 }, () => dice.draw(1, 150));
      counts.forEach((instructions, index) => {
        const mode = index % 2 ? dice.pick(["fast_forward", "warm", "timing", "detailed"]) : "detailed";
        shape.more[`phase${index}`] = { type: "Phase", mode, instructions, reset_stats: false };
      });
      shape.more.rest = { type: "Phase", reset_stats: false };
      const run = runProgram(binary, shape);
      assertSameOutput(program, run.output(null), runProgram(binary, { core: "AtomicSimpleCPU" }).output(null));
      assert.deepEqual(
        counts.map((_, index) => run.stat(`phase${index}.numInsts`)),
        counts,
      );
    });
  }
});

describe("O3CPU", () => {
  const statusOf = (words, cpu0) =>
    programRig(o3Machine(assembled(words), cpu0))
      .complete()
      .sim.exitReason.match(/\d+$/)[0];
  /** A taken branch that is predicted not taken and resolves late, so that what it skips runs as a wrong path. */
  const skipping = (...wrongPath) => [
    ...loadConstant("a5", 1),
    op("div", "a5", "a5", "a5"),
    op("div", "a5", "a5", "a5"),
    encode("bne", { rs1: "a5", imm: 4 + 4 * wrongPath.length }),
    ...wrongPath,
  ];

  it("sends a wrong path's loads to the cache, and none of its stores", () => {
    const run = programRig(
      o3Machine(assembled(skipping(load("ld", "a0", -8, "sp"), store("sd", "a5", -256, "sp")))),
    ).complete();
    const counts = ["l1d0.ReadReq.accesses::total", "l1d0.WriteReq.accesses::total", "cpu0.commitStats0.numMemRefs"];
    assert.deepEqual(
      counts.map((name) => run.stat(name)),
      [1, 0, 0],
    );
  });

  it("drops a wrong path's faults", () => {
    const faults = [load("ld", "a0", 0, "zero"), 0xffffffff | 0, encode("ebreak"), encode("jalr", { rs1: "zero" })];
    for (const fault of faults) assert.equal(statusOf(skipping(fault)), "0");
  });

  it("reports the faults of the right path as a simple core does", () => {
    const misaligned = [op("addi", "a4", "sp", 0, 1), op("amoadd.d", "a0", "a4", "a5")];
    const badRounding = [op("csrrwi", "zero", 5, 0, 2), encode("fadd.d")];
    const faults = [
      [load("ld", "a0", 8, "zero")],
      [store("sd", "a0", 8, "zero")],
      [0xffffffff | 0],
      [encode("jalr")],
      misaligned,
      badRounding,
    ];
    for (const words of faults) {
      const binary = assembled(words);
      const [simple, o3] = ["TimingSimpleCPU", "O3CPU"].map((core) => {
        try {
          return assert.fail(runProgram(binary, { core }).sim.exitReason);
        } catch (error) {
          assert.equal(error.kind, "program");
          return error.message;
        }
      });
      assert.equal(o3, simple);
    }
  });

  it("runs code that was rewritten in the block it holds, after fence.i", () => {
    const rewriting = [
      ...loadConstant("a4", CODE_START + 24),
      ...loadConstant("a5", op("addi", "a0", "zero", 0, 7)),
      store("sw", "a5", 0),
      encode("fence.i"),
      NOP,
    ];
    assert.deepEqual([statusOf(rewriting), statusOf(rewriting, { decoupledFrontEnd: true })], ["7", "7"]);
  });

  it("runs with every size at its least, and at its most", () => {
    const cmd = [example("matmul"), "4", "2"];
    const expected = runProgram(cmd).output();
    const sizes = Object.entries(o3Params).filter(
      ([name, { max }]) => max !== undefined && !name.startsWith("pipeTrace"),
    );
    for (const end of ["min", "max"]) {
      const cpu0 = Object.fromEntries(sizes.map(([name, spec]) => [name, spec[end]]));
      Object.assign(cpu0, {
        trapLatency: 0,
        fetchBufferSize: end === "min" ? 4 : 64,
        decoupledFrontEnd: end === "max",
      });
      assert.equal(programRig(o3Machine(cmd, cpu0)).complete().output(), expected);
    }
  });

  it("stops at exactly its instruction limit", () => {
    const run = programRig(o3Machine([example("matmul"), "8"], { max_insts_any_thread: 1001 })).complete();
    assert.equal(run.stat("simInsts"), 1001);
  });

  it("repeats a stretch exactly from a snapshot, however often its statistics are read", () => {
    const shape = randomCores(3, 2);
    const expected = runProgram([example("threads"), "6"], shape).stats();
    const run = programRig(machine([example("threads"), "6"], shape));
    for (let turn = 0; turn < 4; turn++) {
      run.sim.advance(1500);
      const snapshot = run.sim.snapshot();
      for (let step = 0; step < 10; step++) {
        run.sim.advance(97);
        run.stats();
      }
      snapshot.restore();
    }
    assert.deepEqual(run.complete().stats(), expected);
  });
});

describe("O3CPU's memory ordering", () => {
  needTools(gnu("gcc"));
  const [STORE_BUFFERING, MESSAGE_PASSING, READ_READ] = ["0", "1", "2"];
  let litmus;
  before(() => (litmus = compiled(join(__dirname, "litmus.c"), "-O2", "-nostdlib", "-ffreestanding")));

  function reorderings(test, { fenced = false, ...cpu } = {}) {
    const cmd = [litmus, test, fenced ? "1" : "0", "40"];
    return Number(runProgram(cmd, { core: "O3CPU", cores: 2, more: { cpu0: cpu, cpu1: cpu } }).output());
  }

  it("lets a load pass a store, unless a fence stands between", () => {
    assert.ok(reorderings(STORE_BUFFERING) > 0);
    assert.equal(reorderings(STORE_BUFFERING, { fenced: true }), 0);
  });

  it("lets a load pass a load of another word, but not across a fence or under TSO", () => {
    assert.ok(reorderings(MESSAGE_PASSING) > 0);
    assert.equal(reorderings(MESSAGE_PASSING, { fenced: true }), 0);
    assert.equal(reorderings(MESSAGE_PASSING, { needsTSO: true }), 0);
  });

  it("never lets the later of two reads of one word see an older value, thanks to LSQCheckLoads", () => {
    assert.equal(reorderings(READ_READ), 0);
    assert.ok(reorderings(READ_READ, { LSQCheckLoads: false }) > 0);
  });
});
