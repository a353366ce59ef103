import assert from "node:assert/strict";
import { assertSameOutput, randomProgram } from "../../../support/instruction-streams";
import { needTools, outputOnQemu, QEMU } from "../../../support/riscv-tools";
import { BareMachine } from "../jit/bare-machine";

/** Set UNCORE_STREAMS for a longer search. */
const SEEDS = Number(process.env.UNCORE_STREAMS ?? 6);

describe("random instruction streams agree with QEMU", () => {
  needTools(QEMU);
  for (let seed = 1; seed <= SEEDS; seed++) {
    it(`seed ${seed}, stepped and on the fast path`, () => {
      const program = randomProgram(seed, { pieces: 400, turns: 25 });
      const expected = outputOnQemu(program.elf);
      assert.equal(expected.length, program.outputBytes);
      const stepped = new BareMachine(program).run();
      assertSameOutput(program, stepped.output, expected);
      for (const hotAfter of [Infinity, 1 + (seed % 4)]) {
        const fast = new BareMachine(program, hotAfter).run();
        assertSameOutput(program, fast.output, expected);
        assert.deepEqual(fast.counts, stepped.counts);
        assert.deepEqual(fast.mix, stepped.mix);
        assert.ok(fast.stepped < stepped.stepped / 20);
      }
    });
  }
});
