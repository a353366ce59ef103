import assert from "node:assert/strict";
import { Csr } from "../../../../server/src/sim/cpu/isa/csr";
import { decode } from "../../../../server/src/sim/cpu/isa/decode";
import { disassemble } from "../../../../server/src/sim/cpu/isa/disassemble";
import { BRANCH_TYPE_NAMES, Kind, M5Function, OP_CLASS_NAMES } from "../../../../server/src/sim/cpu/isa/instruction";
import { DISCARD } from "../../../../server/src/sim/cpu/isa/registers";
import { INSTRUCTIONS } from "../../../../server/src/sim/cpu/isa/table";
import { ALL_HALVES, encode } from "../../../support/riscv-encoding";
import { Dice } from "../../../support/riscv-operands";
import { gnu, needTools, withFiles } from "../../../support/riscv-tools";

describe("decoding", () => {
  it("gives no bit pattern two meanings", () => {
    for (const one of INSTRUCTIONS) {
      const overlapping = INSTRUCTIONS.filter(
        (other) => ((one.match ^ other.match) & one.format.mask & other.format.mask) === 0,
      );
      assert.deepEqual(
        overlapping.map(({ name }) => name),
        [one.name],
      );
    }
  });

  it("numbers both register files together, and ignores what follows a compressed instruction", () => {
    const { rd, rs1, rs2, rs3 } = decode(encode("fsd", { rs1: "sp", rs2: "ft3" }));
    assert.deepEqual([rd, rs1, rs2, rs3], [DISCARD, 2, 35, 0]);
    assert.equal(decode(0x12348082), decode(0x8082));
  });

  it("types branches by their link registers", () => {
    const type = (name, rd, rs1 = "zero") => {
      const { branchType, isCall } = decode(encode(name, { rd, rs1 }));
      return BRANCH_TYPE_NAMES[branchType] + (isCall ? " pushes" : "");
    };
    assert.equal(type("beq", "zero"), "DirectCond");
    assert.equal(type("jal", "t0"), "CallDirect pushes");
    assert.equal(type("jal", "a0"), "DirectUncond");
    assert.equal(type("jalr", "zero", "ra"), "Return");
    assert.equal(type("jalr", "ra", "ra"), "CallIndirect pushes");
    assert.equal(type("jalr", "ra", "t0"), "Return pushes");
    assert.equal(type("jalr", "zero", "a5"), "IndirectUncond");
  });

  it("gives gem5's operation classes", () => {
    const expected = {
      mulhu: "IntMult", remw: "IntDiv", "fmin.d": "FloatCmp", "fmv.x.d": "FloatCvt", "fsgnj.d": "FloatMisc",
      "fnmadd.s": "FloatMultAcc", flw: "FloatMemRead", "amoadd.d": "MemRead", "sc.w": "MemWrite", fence: "No_OpClass",
    }; // prettier-ignore
    for (const [name, opClass] of Object.entries(expected))
      assert.equal(OP_CLASS_NAMES[decode(encode(name)).opClass], opClass);
  });

  it("allows only a user program's CSRs, and no write to a counter", () => {
    const kind = (name, imm, rs1 = 0) => decode(encode(name, { imm, rs1 })).kind;
    assert.equal(kind("csrrs", Csr.Cycle), Kind.Csr);
    assert.equal(kind("csrrci", Csr.Instret), Kind.Csr);
    assert.equal(kind("csrrs", Csr.Cycle, 1), Kind.Illegal);
    assert.equal(kind("csrrw", Csr.Time), Kind.Illegal);
    assert.equal(kind("csrrs", 0x300), Kind.Illegal);
  });

  it("refuses reserved encodings", () => {
    const halves = [0x0000, 0x0004, 0x8000, 0x2001, 0x6101, 0x6081, 0x9c41, 0x9c61, 0x4002, 0x6002, 0x8002];
    const words = [
      -1,
      0x1f,
      encode("fadd.d", { rounding: 5 }),
      encode("slliw", { imm: 32 }),
      encode("lr.w", { rs2: 1 }),
    ];
    for (const word of [...halves, ...words]) assert.equal(decode(word).kind, Kind.Illegal, word.toString(16));
  });

  it("knows gem5's pseudo-instructions", () => {
    const { kind, immediate } = decode(0x4200007b);
    assert.deepEqual([kind, immediate], [Kind.M5, M5Function.Exit]);
  });

  it("disassembles in the usual short forms", () => {
    const words = [0x8082, 0x4505, 0xfe051ee3, 0x00102573, 0x06b6352f, 0xc2251553, 0x0000];
    assert.deepEqual(
      words.map((word) => disassemble(decode(word), 0x1000)),
      [
        "ret",
        "li a0, 1",
        "bnez a0, 0xffc",
        "csrr a0, fflags",
        "amoadd.d.aqrl a0, a1, (a2)",
        "fcvt.l.d a0, fa0, rtz",
        ".2byte 0x0",
      ],
    );
  });
});

describe("decoding agrees with the GNU tools", () => {
  needTools(gnu("as"), gnu("objdump"));
  const PC = 1 << 24;
  const dice = new Dice(1);
  const noise = () => dice.draw(0, 2 ** 32 - 1);

  /** The bits and the text of each line, once assembled. */
  function assembled(lines, extensions = "g") {
    const listing = withFiles({ "in.s": `.option norelax\n${lines.join("\n")}\n` }, (run) => {
      run(gnu("as"), `-march=rv64${extensions}_zba_zbb_zbs`, "in.s", "-o", "in.o");
      return run(gnu("objdump"), "-dz", "in.o").toString();
    });
    const found = [...listing.matchAll(/^ *\w+:\t(\w+) *\t(.*)/gm)];
    return lines.map((_, index) => ({ word: parseInt(found[index][1], 16) | 0, text: found[index][2] }));
  }

  function source(word) {
    const instruction = decode(word);
    const text = disassemble(instruction, PC);
    return instruction.isDirect ? text.replace(/0x\w+$/, (target) => `.+${target - PC}`) : text;
  }

  /** The assembler has no way to write every form of these. */
  const isWritable = ({ kind, definition }) =>
    ![Kind.Illegal, Kind.M5, Kind.Fence, Kind.FenceI].includes(kind) && !/^fcvt\.d\.(s|wu?)$/.test(definition.name);

  it("every instruction's disassembly assembles to the same instruction", () => {
    const words = INSTRUCTIONS.flatMap(({ match, format }) =>
      Array.from({ length: 20 }, () => match | (noise() & ~format.mask)),
    ).filter((word) => isWritable(decode(word)));
    const again = assembled(words.map(source));
    words.forEach((word, index) => assert.equal(source(again[index].word), source(word)));
  });

  it("every compressed instruction's disassembly is compressed to the same instruction", () => {
    const halves = ALL_HALVES.filter((half) => isWritable(decode(half)));
    const again = assembled(halves.map(source), "gc");
    halves.forEach((half, index) => assert.equal(source(again[index].word), source(half)));
    // The rest are hints and second spellings, which the assembler does not choose.
    assert.ok(halves.filter((half, index) => again[index].word === half).length > 0.95 * halves.length);
  });

  it("words near to legal ones are legal exactly when objdump knows them", () => {
    const flips = [
      ...Array.from({ length: 12 }, (_, bit) => 1 << (20 + bit)),
      0,
      1 << 12,
      1 << 13,
      1 << 14,
      8,
      16,
      32,
      64,
    ];
    const words = INSTRUCTIONS.flatMap(({ match }) => flips.map((flip) => match ^ flip))
      // System and fence opcodes hold privileged instructions and ignored fields, on which the two rightly differ.
      .filter((word) => ![0x73, 0x0f, 0x7b].includes(word & 0x7f) && (word & 0x1f) !== 0x1f)
      .filter((word) => decode(word).kind === Kind.Illegal || isWritable(decode(word)));
    const listed = assembled(words.map((word) => `.insn ${word >>> 0}`));
    words.forEach((word, index) => {
      const { text } = listed[index];
      assert.equal(
        decode(word).kind === Kind.Illegal,
        /byte|\.insn|unknown/.test(text),
        `${(word >>> 0).toString(16)}: ${text}`,
      );
    });
  });
});
