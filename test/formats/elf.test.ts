import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { parseElf } from "../../server/src/formats/elf";
import { InputError } from "../../server/src/sim/kernel/errors";
import { example, runProgram } from "../support/programs";

const GOOD = readFileSync(example("matmul"));
const changed = (at, ...bytes) =>
  Buffer.concat([GOOD.subarray(0, at), Buffer.from(bytes), GOOD.subarray(at + bytes.length)]);

describe("reading an executable", () => {
  const refused = [
    [changed(18, 62), /for x86-64, not for 64-bit RISC-V/],
    [changed(18, 183), /for Arm/],
    [changed(4, 1), /32-bit RISC-V/],
    [changed(64, 3, 0, 0, 0), /dynamically linked/],
    [changed(16, 3), /position-independent/],
    [changed(16, 1), /object file/],
    [Buffer.from("#!/bin/sh\n"), /a script/],
    [Buffer.alloc(0), /not a RISC-V Linux executable/],
  ];
  for (const [bytes, message] of refused) {
    it(`says how to compile: ${message.source}`, () => {
      assert.throws(() => parseElf("p", bytes), message);
      assert.throws(() => parseElf("p", bytes), /riscv64-linux-gnu-gcc -O2 -static/);
    });
  }

  it("loads or refuses every truncation and every damaged header", () => {
    const headerBytes = [...GOOD.keys()].filter((at) => at < 400 || at > GOOD.length - 800);
    const variants = headerBytes.flatMap((at) => [GOOD.subarray(0, at), changed(at, 0xff)]);
    const outcomes = variants.map((bytes) => {
      try {
        return typeof parseElf("p", bytes).entry;
      } catch (error) {
        return error instanceof InputError ? "refused" : error.stack;
      }
    });
    assert.deepEqual([...new Set(outcomes)].sort(), ["number", "refused"]);
  });

  it("refuses program headers of another size, as Linux does", () => {
    assert.throws(() => parseElf("p", changed(54, 64)), /program headers have the wrong size/);
  });

  it("says where it sought a missing program", () => {
    assert.throws(() => runProgram("nothing-here"), /the program nothing-here was not found; sought at .*nothing-here/);
  });
});
