import assert from "node:assert/strict";
import { PagePool } from "../../../../server/src/sim/cpu/process/page-pool";
import { plainName } from "../../../../server/src/sim/cpu/process/symbols";
import { flattenStats } from "../../../../server/src/sim/stats/records";
import { assembled, example, machine, programRig, runProgram } from "../../../support/programs";
import { DATA_START, encode, loadConstant } from "../../../support/riscv-encoding";

const nop = encode("addi");
const m5 = (operation) => 0x7b | (operation << 25);

describe("a process", () => {
  it("lays out its first stack and pages as gem5 does", () => {
    const app = { executable: assembled([]), env: ["A=b"] };
    const { probe } = programRig(machine(["p", "xy"], { more: { app } })).get("cpu0");
    // Strings end 16 bytes below 0x7fffffffffffffff and take 2 + 3 + 4 bytes; 6 words and 8 pairs lie below those.
    const sp = 0x7fffffffffffff30n;
    assert.equal(probe.state.bigint(2), sp);
    assert.deepEqual(
      [...new BigUint64Array(probe.read(sp, 48).buffer)],
      [2n, sp + 0xbdn, sp + 0xban, 0n, sp + 0xb6n, 0n],
    );
    assert.deepEqual(
      [0x10000n, BigInt(DATA_START), sp].map((address) => probe.physicalAddress(address)),
      [0, 0x1000, 0x2f30],
    );
  });

  it("shows a non-zero exit status", () => {
    const run = runProgram(assembled([encode("addi", { rd: "a0", imm: 3 })]));
    assert.match(run.sim.exitReason, /exited with status 3$/);
    assert.match(run.warnings[0], /^app: .* exited with status 3$/);
    assert.equal(run.stat("app.exitStatus"), 3);
  });

  it("runs beside another, until both have ended", () => {
    const more = { other: { type: "Process", cmd: [example("chase"), "4", "10"] }, cpu1: { workload: "system.other" } };
    const run = runProgram([example("matmul"), "12"], { cores: 2, more });
    assert.match(run.output(), /^chase nodes=64 end=\d+\nmatmul size=12 checksum=\d+\n$/);
  });

  const failures = [
    ["an illegal instruction", [nop, 0x02057057], /illegal instruction 0x02057057 at 0x10004, on cpu0.*rv64gc/],
    [
      "a jump to nowhere",
      [encode("jalr", { rd: "ra", imm: 64 })],
      /jumped to the unmapped address 0x40, with its return address at 0x10004/,
    ],
    ["a wild store", [encode("sd", { imm: -8 })], /wrote to the unmapped address 0xfffffffffffffff8 at 0x10000/],
    [
      "a misaligned atomic",
      [...loadConstant("s0", DATA_START + 2), encode("amoadd.w", { rs1: "s0" })],
      /misaligned address 0x400002/,
    ],
    ["m5_fail", [encode("addi", { rd: "a1", imm: 7 }), m5(0x22)], /m5_fail with code 7/],
  ];
  for (const [name, words, message] of failures) {
    it(`ends the run at ${name}`, () => assert.throws(() => runProgram(assembled(words)), message));
  }

  it("refuses to run code on the stack", () => {
    const program = assembled([encode("andi", { rd: "t1", rs1: "sp", imm: -1024 }), encode("jalr", { rs1: "t1" })]);
    for (const core of ["AtomicSimpleCPU", "TimingSimpleCPU"]) {
      assert.throws(() => runProgram(program, { core, caches: false }), /jumped into its stack or mapped data/);
    }
  });

  it("says when the memory is too small", () => {
    const more = { mem: { range: { start: 0, end: 65536 } } };
    assert.throws(() => runProgram(example("chase"), { more }), /more than the 64KiB of simulated memory/);
  });

  for (const core of ["AtomicSimpleCPU", "TimingSimpleCPU"]) {
    it(`resets, dumps and exits at m5 instructions on ${core}`, () => {
      const { sim } = runProgram(assembled([nop, m5(0x40), nop, nop, m5(0x42), nop, m5(0x41), m5(0x21), nop]), {
        core,
      });
      const counts = sim.dumps.map(({ stats }) => flattenStats(stats).get("system.cpu0.commitStats0.numInsts"));
      assert.deepEqual(counts, [3, 2]);
      assert.equal(sim.exitReason, "app called m5_exit");
    });
  }

  it("puts each miss down to a function", () => {
    const run = runProgram([example("matmul"), "24"]);
    for (const cache of ["l1i0", "l1d0", "l2"]) {
      assert.equal(run.stat(`app.misses.${cache}.byFunction::total`), run.stat(`${cache}.demandMisses::total`));
    }
    // Filling two matrices of 24 x 24 doubles writes 144 lines, and reads its generator's two constants from one more.
    assert.ok(Math.abs(run.stat("app.misses.l1d0.byFunction::fill") - 145) <= 1, "fill misses once on each line");
  });

  it("lets a debugger find and read a function", () => {
    const cpu = programRig(machine(example("matmul"))).get("cpu0");
    const [start] = cpu.probe.symbols.named("_start");
    assert.equal(cpu.probe.state.pc, start.address);
    assert.match(cpu.probe.disassembleAt(start.address).text, /^auipc\s+gp/);
    assert.equal(cpu.probe.read(8n, 1), undefined);
    assert.match(cpu.inspect().find(({ name }) => name === "pc").value, / in _start$/);
  });
});

describe("the page pool", () => {
  it("serves the shortest free run first, the highest on a tie, and merges what comes back", () => {
    const pool = new PagePool({ first: 10, end: 100 });
    const take = (count) => Array.from({ length: count }, () => pool.take());
    assert.equal(take(12).at(-1), 21);
    for (const page of [11, 13, 12, 15, 16, 18, 19]) pool.give(page);
    assert.deepEqual(take(8), [18, 19, 15, 16, 11, 12, 13, 22]);
  });
});

describe("C++ names", () => {
  it("lose their mangling where it is simple", () => {
    const names = ["_Z4sortPii", "_ZN4Tree6insertEi", "_ZNKSt5mutex4lockEv", "_ZN4TreeC2Ev", "main"];
    assert.deepEqual(names.map(plainName), ["sort", "Tree::insert", "std::mutex::lock", "_ZN4TreeC2Ev", "main"]);
  });
});
