import assert from "node:assert/strict";
import { Csr } from "../../../../server/src/sim/cpu/isa/csr";
import { Reg } from "../../../../server/src/sim/cpu/isa/registers";
import { FastPath } from "../../../../server/src/sim/cpu/jit/fast-path";
import { Snapshot } from "../../../../server/src/sim/kernel/snapshot";
import { randomProgram } from "../../../support/instruction-streams";
import { CODE_START, codeBytes, DATA_START, encode, loadConstant } from "../../../support/riscv-encoding";
import { Dice } from "../../../support/riscv-operands";
import { BareMachine } from "./bare-machine";

const addi = (rd, imm) => encode("addi", { rd, rs1: rd, imm });
const forever = (...words) => [...words, encode("jal", { imm: -4 * words.length })];
const STORE = encode("sd", { rs1: "a1", rs2: "a0" });

for (const [name, hotAfter] of [
  ["interpreting", Infinity],
  ["translating", 2],
]) {
  const machineFor = (words) => new BareMachine({ code: codeBytes(words), data: new Uint8Array(4096) }, hotAfter);
  const pokeCode = (machine, offset, word) => machine.move(CODE_START + offset, 0, codeBytes([word]), 4, true);

  describe(`the fast path, ${name}`, () => {
    it("stops exactly at any limit, in the state that stepping gives", () => {
      const program = randomProgram(99, { pieces: 40, turns: 30 });
      const [fast, slow] = [new BareMachine(program, hotAfter), new BareMachine(program)];
      const dice = new Dice(1);
      while (!fast.exited) {
        const limits = dice.pick([
          [dice.draw(0, 200), Infinity],
          [Infinity, dice.draw(0, 200)],
        ]);
        fast.runFast(...limits);
        assert.ok(fast.fastPath.steps <= limits[0] && fast.fastPath.instructions <= limits[1]);
        while (slow.counts.instructions < fast.counts.instructions) slow.step();
        assert.deepEqual(fast.counts, slow.counts);
        assert.deepEqual([fast.state.pc, fast.state.fcsr], [slow.state.pc, slow.state.fcsr]);
        assert.deepEqual(fast.state.words.subarray(0, 128), slow.state.words.subarray(0, 128));
        fast.step();
      }
    });

    it("uses all of a budget, and gives a straddling instruction two steps", () => {
      const nop = 0x0001;
      const machine = machineFor([nop, addi("a0", 1), nop, encode("jal", { imm: -8 })]);
      machine.runFast(5 * 100000 + 2);
      assert.deepEqual([machine.fastPath.steps, machine.fastPath.instructions], [500001, 400001]);
      machine.runFast(Infinity, 400000);
      assert.deepEqual([machine.fastPath.steps, machine.state.low(Reg.A0)], [500000, 200000]);
    });

    it("leaves traps, atomics and counters to the core", () => {
      const others = [encode("ecall"), encode("amoadd.d"), encode("csrrs", { imm: Csr.Cycle }), 0x4200007b, -1];
      for (const word of others) {
        const machine = machineFor([addi("a0", 50), addi("a0", -1), encode("bne", { rs1: "a0", imm: -4 }), word]);
        machine.runFast();
        assert.deepEqual([machine.state.pc, machine.counts.instructions], [CODE_START + 12, 101]);
      }
    });

    it("stops before a rounding mode that is not valid", () => {
      const machine = machineFor(forever(encode("fadd.d")));
      machine.runFast(100);
      machine.state.frm = 6;
      machine.runFast(100);
      assert.equal(machine.fastPath.instructions, 0);
    });

    it("stops before a first touch, even by half of an access, and writes nothing", () => {
      const machine = machineFor(forever(addi("a1", 1), STORE));
      machine.state.setBigint(Reg.A0, -1n);
      machine.state.setNumber(Reg.A1, DATA_START);
      machine.runFast();
      assert.deepEqual([machine.state.pc, machine.state.low(Reg.A1)], [CODE_START + 4, DATA_START + 4089]);
      assert.equal(machine.counts.splitStores, 63 * 7);
    });

    it("tells apart addresses that differ only in their top bits, and page 0", () => {
      const machine = machineFor(forever(encode("ld", { rd: "a0", rs1: "a1" })));
      const load = (high, low) => {
        machine.state.set(Reg.A1, low, high);
        machine.state.pc = CODE_START;
        machine.runFast(100);
        return machine.fastPath.steps === 100 ? machine.state.low(Reg.A0) : "fault";
      };
      const highs = [1, 2, 0x40000000, 0x7fffffff];
      highs.forEach((high, index) => machine.move(DATA_START, high, Uint8Array.of(index + 1), 1, true));
      assert.deepEqual(
        [0, ...highs, 3, 0].map((high) => load(high, DATA_START)),
        [0, 1, 2, 3, 4, "fault", 0],
      );
      assert.equal(load(0, 0), "fault");
    });

    it("stops at a jump to an unmapped address", () => {
      const machine = machineFor([encode("jalr", { rs1: "a1" })]);
      for (const target of [CODE_START, 0, 2 ** 32 + CODE_START, 2 ** 62]) {
        machine.state.pc = CODE_START;
        machine.state.setNumber(Reg.A1, target);
        machine.runFast(100);
        assert.deepEqual([machine.state.pc, machine.fastPath.steps], [target, target === CODE_START ? 100 : 1]);
      }
    });

    it("runs code that the program has just rewritten", () => {
      const machine = machineFor([
        ...loadConstant("a1", CODE_START + 32),
        ...loadConstant("a2", addi("a0", 100)),
        addi("a3", 50),
        addi("a3", -1),
        encode("bne", { rs1: "a3", imm: 8 }),
        encode("sw", { rs1: "a1", rs2: "a2" }),
        addi("a0", 1),
        encode("bne", { rs1: "a3", imm: -16 }),
        encode("ecall"),
      ]);
      machine.runFast();
      assert.equal(machine.state.low(Reg.A0), 49 + 100);
      assert.equal(machine.mix.get(addi("a0", 1)), 49);
    });

    it("runs code that someone else has rewritten", () => {
      const machine = machineFor(forever(addi("a0", 1)));
      machine.runFast(100);
      pokeCode(machine, 0, addi("a0", 10));
      machine.runFast(100);
      assert.equal(machine.state.low(Reg.A0), 50 + 500);
    });

    it("sees another core rewrite a page that it was writing before the page held code", () => {
      const machine = machineFor(forever(STORE));
      const runner = new FastPath(machine.memory, 64, hotAfter);
      const running = new BareMachine({ code: [] }).state;
      running.pc = DATA_START;
      machine.state.setNumber(Reg.A1, DATA_START);
      for (const step of [1, 10]) {
        machine.state.set(Reg.A0, ...forever(addi("a0", step)));
        machine.runFast(100);
        runner.run(running, machine.pages, 100, Infinity);
      }
      assert.equal(running.low(Reg.A0), 50 + 500);
    });

    it("forgets data and code that are unmapped", () => {
      const machine = machineFor(forever(addi("a0", 1), STORE));
      machine.state.setNumber(Reg.A1, DATA_START);
      machine.runFast(300);
      machine.pages.unmap(DATA_START);
      machine.runFast(300);
      assert.equal(machine.fastPath.steps, 1);
      machine.pages.unmap(CODE_START);
      machine.state.pc = CODE_START;
      machine.runFast(300);
      assert.equal(machine.fastPath.steps, 0);
    });

    it("goes back to a snapshot: memory, code and counts", () => {
      const machine = machineFor(forever(addi("a0", 1), STORE));
      const stored = () =>
        machine.memory.view.getInt32(machine.memory.frameForReading(machine.pages.translate(DATA_START, 0)), true);
      machine.state.setNumber(Reg.A1, DATA_START);
      machine.runFast(300);
      const snapshot = new Snapshot(machine);
      for (let replay = 0; replay < 2; replay++) {
        machine.runFast(300);
        assert.deepEqual([stored(), machine.mix.get(STORE)], [200, 200]);
        pokeCode(machine, 0, addi("a0", 10));
        machine.runFast(300);
        snapshot.restore();
        assert.equal(stored(), 100);
      }
    });
  });
}
