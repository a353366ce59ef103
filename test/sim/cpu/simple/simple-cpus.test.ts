import assert from "node:assert/strict";
import { assertSameOutput, randomProgram } from "../../../support/instruction-streams";
import { assembled, example, fileWith, machine, programRig, runProgram, syscall } from "../../../support/programs";
import { problemsOf } from "../../../support/rig";
import { compress, DATA_START, encode, loadConstant } from "../../../support/riscv-encoding";
import { needTools, outputOnQemu, QEMU } from "../../../support/riscv-tools";

const NETWORKS = ["L2XBar", "SplitTransBus", "IdealInterconnect", "Butterfly"];
const add = encode("add", { rd: "t1", rs1: "t2", rs2: "t3" });
const shortNop = compress(encode("addi"));
const ORDERED = 3 << 25;
const memory = (name, fields) =>
  encode(name, { rd: name[0] === "s" && name[1] !== "c" ? 0 : "t1", rs1: "s0", ...fields });
const reserved = memory("lr.d");
const conditional = memory("sc.d", { rs2: "t2" });

/** Cycles that one more turn of a loop takes, with fetches that hit in 1 cycle and data that hits in 2. */
function cyclesPerTurn(core, body) {
  const size = body.reduce((sum, word) => sum + ((word & 3) === 3 ? 4 : 2), 0);
  const latency = (cycles) => ({ tag_latency: cycles, data_latency: cycles, response_latency: cycles });
  const cycles = (turns) => {
    const loop = [
      ...body,
      encode("addi", { rd: "s1", rs1: "s1", imm: -1 }),
      encode("bne", { rs1: "s1", imm: -size - 4 }),
    ];
    const program = assembled([...loadConstant("s0", DATA_START), ...loadConstant("s1", turns), ...loop]);
    return runProgram(program, { core, more: { l1i0: latency(1), l1d0: latency(2) } }).stat("cpu0.numCycles");
  };
  return (cycles(30) - cycles(20)) / 10;
}

describe("the simple cores' timing", () => {
  // Each turn also has a decrement and a branch, of one fetch each.
  const loops = [
    ["adds", [add, add], 4, 4],
    ["two compressed instructions in a word, fetched twice", [shortNop, shortNop], 4, 4],
    ["an instruction that straddles two words", [shortNop, add, shortNop], 6, 6],
    ["a load and a store", [memory("ld"), memory("sd")], 4, 4 + 2 * 2],
    ["a load across two lines, answered a cycle apart", [memory("ld", { imm: 60 })], 3, 3 + 2 + 1],
    ["an atomic add", [memory("amoadd.d")], 3, 3 + 2],
    ["an atomic add with both fences", [memory("amoadd.d") | ORDERED], 5, 3 + 2],
    ["a reservation and its store", [reserved, conditional], 4, 4 + 2 * 2],
    ["a store-conditional that fails in the core", [conditional], 3, 3],
    ["a system call", syscall(172), 4, 4],
  ];
  for (const [name, body, atomic, timing] of loops) {
    it(`of ${name}`, () => {
      assert.deepEqual(
        [cyclesPerTurn("AtomicSimpleCPU", body), cyclesPerTurn("TimingSimpleCPU", body)],
        [atomic, timing],
      );
    });
  }

  const atomicRun = (words, cpu0) =>
    runProgram(assembled(words), { core: "AtomicSimpleCPU", caches: false, more: { cpu0 } });

  it("counts neither a system call nor a first touch, but fetches both", () => {
    const run = atomicRun([
      encode("lui", { rd: "t0", imm: 8192 }),
      encode("sub", { rd: "s0", rs1: "sp", rs2: "t0" }),
      memory("sd"),
    ]);
    assert.deepEqual(
      ["simInsts", "cpu0.fetchStats0.numInsts", "cpu0.numCycles", "simTicks"].map((name) => run.stat(name)),
      [4, 6, 6, 5000],
    );
    assert.equal(run.stat("mem.numWrites::total"), 1);
  });

  it("does `width` steps in a cycle", () => {
    assert.equal(atomicRun(new Array(10).fill(add), { width: 4 }).stat("simTicks"), 2000);
  });

  it("replaces a cycle with its stall", () => {
    // Eleven fetches of 30ns come before the exit's.
    assert.equal(atomicRun(new Array(10).fill(add), { simulate_inst_stalls: true }).stat("simTicks"), 11 * 30000);
  });

  for (const [core, caches] of [
    ["AtomicSimpleCPU", false],
    ["AtomicSimpleCPU", true],
    ["TimingSimpleCPU", true],
  ]) {
    it(`stops ${core} ${caches ? "with" : "without"} caches exactly at its instruction limit`, () => {
      const run = runProgram(example("matmul"), { core, caches, more: { cpu0: { max_insts_any_thread: 54321 } } });
      assert.equal(run.stat("simInsts"), 54321);
      assert.match(run.sim.exitReason, /cpu0 reached its limit.*54,321/);
    });
  }
});

describe("the atomic core's shortcut", () => {
  for (const [name, cores] of [
    ["matmul", 1],
    ["threads", 1],
    ["threads", 3],
  ]) {
    it(`changes no statistic and no event of ${name} on ${cores} core(s)`, () => {
      const shape = () => programRig(machine([example(name), "24"], { core: "AtomicSimpleCPU", cores, caches: false }));
      const [fast, stepped] = [shape().complete(), shape()];
      let seen = 0;
      for (let index = 0; index < cores; index++) stepped.get(`cpu${index}`).probe.onInstruction = () => seen++;
      stepped.complete();
      assert.deepEqual(fast.stats(), stepped.stats());
      assert.equal(fast.sim.events.count, stepped.sim.events.count);
      assert.equal(seen, fast.stat("simInsts") + fast.stat("app.numSyscalls"));
      assert.notEqual(fast.get("cpu0").ownModel.shortcut, null);
    });
  }
});

describe("hits that are served without a packet", () => {
  it("take as many events while a debugger hears of each instruction, over several batches", () => {
    const loop = [shortNop, add, shortNop, encode("addi", { rd: "s1", rs1: "s1", imm: -1 })];
    const program = assembled([...loadConstant("s1", 40_000), ...loop, encode("bne", { rs1: "s1", imm: -12 })]);
    const [plain, heard] = [0, 1].map(() => programRig(machine([program], { core: "TimingSimpleCPU" })));
    heard.get("cpu0").probe.onInstruction = () => {};
    const places = (rig) => {
      rig.sim.start();
      const ticks = [];
      while (rig.sim.advance(1)) ticks.push(rig.sim.events.now);
      return ticks;
    };
    assert.deepEqual(places(plain), places(heard));
  });

  const stalling = { simulate_inst_stalls: true, simulate_data_stalls: true };
  const slow = { sequential_access: true, tag_latency: 1, data_latency: 3, write_buffers: 1, mshrs: 1 };
  const policies = ["LRURP", "LFURP", "BRRIPRP", "TreePLRURP", "SecondChanceRP"];
  const cases = [
    ["threads", { cores: 3 }],
    ["threads", { cores: 2, core: "AtomicSimpleCPU", more: { cpu0: stalling, l1d0: slow } }],
    ...policies.map((type) => [
      "matmul",
      { more: { l1d0: { ...slow, size: 1024, assoc: 4, replacement_policy: { type } } } },
    ]),
  ];
  cases.forEach(([name, shape], index) => {
    it(`leave every statistic as it is with packets, case ${index + 1}`, () => {
      const build = () => programRig(machine([example(name), "12"], shape));
      const [quick, tapped] = [build(), build()];
      for (const connection of tapped.sim.connections) connection.addTap({});
      assert.deepEqual(quick.complete().stats(), tapped.complete().stats());
      assert.equal(quick.output(), tapped.output());
      if (shape.core === undefined) assert.ok(quick.sim.events.count < 0.8 * tapped.sim.events.count, "fewer events");
    });
  });
});

describe("random instruction streams", () => {
  needTools(QEMU);
  const fastForward = { skip: { type: "Phase", mode: "fast_forward" } };
  const shapes = [
    { core: "AtomicSimpleCPU" },
    { core: "AtomicSimpleCPU", caches: false },
    {},
    { caches: false },
    { more: fastForward },
  ];
  for (const seed of [1, 2, 3]) {
    it(`end as on QEMU on every simple model, seed ${seed}`, () => {
      const program = randomProgram(seed, { pieces: 100, turns: 4 });
      const expected = outputOnQemu(program.elf);
      for (const shape of shapes)
        assertSameOutput(program, runProgram(fileWith(program.elf), shape).output(null), expected);
    });
  }
});

describe("a threaded program with locks and atomics on four cores", () => {
  const ANSWER = "threads=4 locked=120 added=120 swapped=120 own=1920\n";
  for (const core of ["AtomicSimpleCPU", "TimingSimpleCPU", "O3CPU"]) {
    for (const network of NETWORKS) {
      it(`is right on ${core} over ${network}`, () => {
        assert.equal(runProgram([example("threads"), "30"], { core, cores: 4, network }).output(), ANSWER);
      });
    }
    it(`is right on ${core} without caches`, () => {
      assert.equal(runProgram([example("threads"), "30"], { core, cores: 4, caches: false }).output(), ANSWER);
    });
  }
});

describe("a core's checks", () => {
  const codes = (shape, options) => problemsOf(...machine("program", shape), options).map(({ code }) => code);

  it("pass a stock system", () => assert.deepEqual(codes({ cores: 2 }), []));

  it("refuse atomic and timing cores together", () => {
    assert.deepEqual(codes({ cores: 2, more: { cpu1: { type: "AtomicSimpleCPU" } } }), ["core-memory-mode"]);
  });

  it("refuse a memory with no whole page", () => {
    assert.deepEqual(codes({ more: { mem: { range: { start: 0, end: 1024 } } } }), ["core-memory"]);
  });

  it("notice a process that nothing runs", () => {
    assert.deepEqual(codes({ more: { other: { type: "Process", cmd: ["program"] } } }), ["unused-process"]);
  });
});
