import assert from "node:assert/strict";
import { Csr, executeCsr } from "../../../../server/src/sim/cpu/isa/csr";
import { decode } from "../../../../server/src/sim/cpu/isa/decode";
import { effectiveAddress, execute, ILLEGAL_ROUNDING } from "../../../../server/src/sim/cpu/isa/execute";
import { Flag } from "../../../../server/src/sim/cpu/isa/float/precision";
import { Rounding } from "../../../../server/src/sim/cpu/isa/instruction";
import { RegisterFile } from "../../../../server/src/sim/cpu/isa/registers";
import { encode } from "../../../support/riscv-encoding";
import { Dice } from "../../../support/riscv-operands";

/** Runs in slots that are not the instruction's own register numbers, with the result over the first source. */
function run(name, operands, rounding = Rounding.NearestEven) {
  const file = new RegisterFile(200);
  operands.forEach((value, index) =>
    typeof value === "bigint" ? file.setBigint(100 + index, value) : (file.doubles[100 + index] = value),
  );
  execute(decode(encode(name, { rounding })), file, 0, 100, 100, 101, 102);
  return { bits: file.bigint(100), double: file.doubles[100], flags: file.fflags };
}

describe("integer execution", () => {
  const signed = (value) => BigInt.asIntN(64, value);
  const oracles = {
    mul: (a, b) => a * b,
    mulh: (a, b) => (signed(a) * signed(b)) >> 64n,
    mulhsu: (a, b) => (signed(a) * b) >> 64n,
    mulhu: (a, b) => (a * b) >> 64n,
    div: (a, b) => (b === 0n ? -1n : signed(a) / signed(b)),
    divu: (a, b) => (b === 0n ? -1n : a / b),
    rem: (a, b) => (b === 0n ? a : signed(a) % signed(b)),
    remu: (a, b) => (b === 0n ? a : a % b),
  };

  it("multiplies and divides on halves as BigInt does", () => {
    const dice = new Dice(7);
    for (let round = 0; round < 4000; round++) {
      const [a, b] = [dice.integer(), dice.integer()];
      for (const [name, oracle] of Object.entries(oracles))
        assert.equal(run(name, [a, b]).bits, BigInt.asUintN(64, oracle(a, b)), `${name} ${a} ${b}`);
    }
  });

  it("counts no more than 32 trailing zeros in a word", () => assert.equal(run("ctzw", [1n << 40n]).bits, 32n));

  it("forms addresses above 2^53 exactly", () => {
    const file = new RegisterFile(2);
    file.setBigint(1, 0x4000000100000003n);
    effectiveAddress(decode(encode("ld", { imm: -4 })), file, 1);
    assert.deepEqual([file.addressHigh, file.addressLow], [0x40000000, -1]);
  });

  it("reads counters from the core", () => {
    const file = new RegisterFile(2);
    executeCsr(decode(encode("csrrs", { imm: Csr.Instret })), file, 1, 0, { readCounter: (csr) => 2 ** 40 + csr });
    assert.equal(file.unsigned(1), 2 ** 40 + Csr.Instret);
  });
});

describe("floating-point execution", () => {
  const ULP = 2 ** -52;

  it("breaks a tie as each mode says", () => {
    const results = [0, 1, 2, 3, 4].map((mode) => run("fadd.d", [-1, -ULP / 2], mode).double);
    assert.deepEqual(results, [-1, -1, -1 - ULP, -1, -1 - ULP]);
  });

  it("rounds a fused multiply-add once", () => {
    assert.deepEqual(run("fmsub.d", [1 + ULP, 1 - ULP, 1]).double, -ULP * ULP);
    // The product is just under a tie. Rounded first, it would be a tie, and the sum would go up to the even value.
    assert.equal(run("fmadd.d", [1 + ULP, (1 - ULP) * (ULP / 2), 1 + ULP]).double, 1 + ULP);
  });

  it("judges underflow after rounding", () => {
    const smallest = 2 ** -1022;
    const justUnder = run("fmul.d", [smallest * (1 + ULP), 1 - ULP]);
    assert.deepEqual([justUnder.double, justUnder.flags], [smallest, Flag.Inexact]);
    const tiny = run("fmul.d", [smallest, 1 - ULP / 2]);
    assert.deepEqual([tiny.double, tiny.flags], [smallest, Flag.Inexact | Flag.Underflow]);
  });

  it("reads a single that is not boxed as the canonical NaN", () => {
    const { bits, flags } = run("fadd.s", [0x3f800000n, 0xffffffff3f800000n]);
    assert.deepEqual([bits, flags], [0xffffffff7fc00000n, 0]);
  });

  it("refuses dynamic rounding when frm holds no mode", () => {
    const file = Object.assign(new RegisterFile(2), { frm: 5 });
    assert.equal(execute(decode(encode("fadd.d")), file, 0, 1, 1, 1, 1), ILLEGAL_ROUNDING);
    assert.equal(execute(decode(encode("fadd.d", { rounding: 0 })), file, 0, 1, 1, 1, 1), 4);
  });
});
