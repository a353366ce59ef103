// Seeded random programs that use every instruction. Each writes to standard output, in binary, a log of results and
// flags, its registers and the memory that it used, and exits with status 0. Any two correct cores give the same bytes.
import { decode } from "../../server/src/sim/cpu/isa/decode";
import { Csr } from "../../server/src/sim/cpu/isa/csr";
import { disassemble } from "../../server/src/sim/cpu/isa/disassemble";
import { Kind, OpClass } from "../../server/src/sim/cpu/isa/instruction";
import { REGISTER_NAMES } from "../../server/src/sim/cpu/isa/registers";
import { INSTRUCTIONS } from "../../server/src/sim/cpu/isa/table";
import { ALL_HALVES, codeBytes, compress, DATA_START, elfFile, encode, loadConstant, sizeOf } from "./riscv-encoding";
import { Dice, DOUBLE, SINGLE } from "./riscv-operands";

// sp and s0 point into the scratch memory, gp at the next operands and tp at the end of the log.
// t5 counts backward branches, t6 counts turns, and t4 is for passing use.
const RESERVED = ["sp", "gp", "tp", "s0", "t4", "t5", "t6"].map((name) => REGISTER_NAMES.indexOf(name));
const FREE = Array.from({ length: 32 }, (_, register) => register).filter((register) => !RESERVED.includes(register));
const SCRATCH_BYTES = 8192;
const SCRATCH_MIDDLE = DATA_START + SCRATCH_BYTES / 2;

const ofKind = (...kinds) => INSTRUCTIONS.filter(({ kind }) => kinds.includes(kind));
const COMPUTATIONS = ofKind(Kind.Compute);
const FLOAT_COMPUTATIONS = COMPUTATIONS.filter(({ opClass }) => opClass > OpClass.IntDiv);
const ARITHMETIC = FLOAT_COMPUTATIONS.filter(({ format }) => format.rounds && format.registers.length > 2);
const SAFE_HALVES = ALL_HALVES.filter((half) => {
  const { kind, rd, rs1 } = decode(half);
  return (
    !RESERVED.includes(rd) &&
    (kind === Kind.Compute || ([Kind.Load, Kind.Store].includes(kind) && RESERVED.includes(rs1)))
  );
});

/** QEMU before 8.2 lets `ctzw` count on into the upper half, so that half is cleared first. */
function agreeable(word) {
  const { definition, rs1 } = decode(word);
  return definition.name === "ctzw" ? [encode("add.uw", { rd: rs1, rs1 }), word] : [word];
}

class Stream {
  body = [];
  /** For each eight bytes that a turn reads through gp, in groups: what makes them. */
  operandMakers = [];
  /** What each eight bytes that a turn logs are. */
  logged = [];

  constructor(readonly dice) {}

  register(file) {
    return file === "f" ? this.dice.draw(0, 31) : file === "x" ? this.dice.pick(FREE) : 0;
  }

  randomly({ name, format }, fixed = {}) {
    const { dice } = this;
    const [rd, rs1, rs2, rs3] = [...format.registers].map((file) => this.register(file));
    const imm = format.immediate?.(Number(dice.pattern(32))) ?? 0;
    return encode(name, {
      rd,
      rs1,
      rs2,
      rs3,
      imm,
      rounding: dice.pick([7, 7, 7, 7, 0, dice.draw(0, 4), dice.draw(0, 4)]),
      ...fixed,
    });
  }

  log(register, what) {
    const store = encode(register >= 32 && register < 64 ? "fsd" : "sd", { rs1: "tp", rs2: register });
    this.body.push(store, encode("addi", { rd: "tp", rs1: "tp", imm: 8 }));
    this.logged.push(what);
  }

  loadOperands(registers, make) {
    for (const [index, rd] of registers.entries())
      this.body.push(encode(rd >= 32 ? "fld" : "ld", { rd, rs1: "gp", imm: 8 * index }));
    this.body.push(encode("addi", { rd: "gp", rs1: "gp", imm: 8 * registers.length }));
    this.operandMakers.push(() => make().slice(0, registers.length));
  }

  /** One computation on fresh operands, with its result and flags logged. */
  checked(definition, fixed = {}) {
    const { dice } = this;
    const word = this.randomly(definition, fixed);
    const instruction = decode(word);
    const { rd, rs1, rs2, rs3 } = instruction;
    const format = /\.[sw]$/.test(definition.name) || definition.name === "fmv.x.w" ? SINGLE : DOUBLE;
    this.loadOperands([rs1, rs2, rs3], () => (rs1 >= 32 ? dice.floats(format) : [dice.integer(), dice.integer(), 0n]));
    const floats = FLOAT_COMPUTATIONS.includes(definition);
    if (floats) this.body.push(encode("csrrwi", { imm: Csr.Fflags, rs1: dice.draw(0, 1) }));
    this.body.push(...agreeable(word));
    this.log(rd, disassemble(instruction, 0));
    if (!floats) return;
    this.body.push(encode("csrrs", { rd: "t4", imm: Csr.Fcsr }));
    this.log(REGISTER_NAMES.indexOf("t4"), `fcsr after ${disassemble(instruction, 0)}`);
  }

  /** In a block of its own, so that translated code meets it whatever became of the piece before. */
  alone(definition) {
    const sources = Object.entries({ rs1: 10, rs2: 11, rs3: 12 }).slice(0, definition.format.registers.length - 1);
    this.checked(definition, { ...Object.fromEntries(sources), rounding: 7 });
    this.body.push(encode("jal", { imm: 4 }));
  }

  access() {
    const definition = this.dice.pick(ofKind(Kind.Load, Kind.Store));
    const offset = this.dice.oneIn(4) ? this.dice.draw(0, 4095) - 2048 : this.dice.draw(0, 47) - 24;
    return [this.randomly(definition, { rs1: "sp", imm: this.dice.oneIn(4) ? offset : offset & -definition.size })];
  }

  atomic() {
    const { dice } = this;
    const definition = dice.pick(ofKind(Kind.Atomic, Kind.StoreConditional));
    const address = encode("addi", { rd: "t4", rs1: "sp", imm: definition.size * (dice.draw(0, 7) - 4) });
    const reserves = definition.kind === Kind.StoreConditional && !dice.oneIn(4);
    const reserve = reserves
      ? [encode(definition.name.replace("sc", "lr"), { rd: this.register("x"), rs1: "t4" })]
      : [];
    return [address, ...reserve, this.randomly(definition, { rs1: "t4" }) | (dice.draw(0, 3) << 25)];
  }

  /** Any update of the floating-point CSRs, and then a rounding mode that is valid. */
  csr() {
    const { dice } = this;
    const { name } = dice.pick(ofKind(Kind.Csr));
    return [
      encode(name, {
        rd: this.register("x"),
        rs1: this.register("x"),
        imm: dice.pick([Csr.Fflags, Csr.Frm, Csr.Fcsr]),
      }),
      encode("csrrwi", { rd: this.register("x"), rs1: dice.oneIn(3) ? dice.draw(0, 4) : 0, imm: Csr.Frm }),
    ];
  }

  plain() {
    const roll = this.dice.draw(0, 39);
    if (roll < 14) return agreeable(this.randomly(this.dice.pick(COMPUTATIONS)));
    if (roll < 26) return [this.dice.pick(SAFE_HALVES)];
    if (roll < 37) return this.access();
    return roll === 37 ? this.atomic() : roll === 38 ? this.csr() : [encode(this.dice.pick(["fence", "fence.i"]))];
  }

  /** Makes a jump or branch of a fixed size once the distance from its start is known. */
  transfer(backward) {
    const { dice } = this;
    const count = [encode("addi", { rd: "t5", rs1: "t5", imm: -1 }), encode("blt", { rs1: "t5", imm: 8 })];
    const [rd, rs1, rs2] = [dice.pick([0, 0, 1, 5, this.register("x")]), this.register("x"), this.register("x")];
    const { name } = dice.pick(ofKind(Kind.Branch));
    if (backward) return (distance) => [...count, encode(name, { rs1, rs2, imm: distance - 8 })];
    const short = dice.pick([
      ["jal", 0],
      ["beq", dice.draw(9, 15)],
      ["bne", dice.draw(9, 15)],
    ]);
    const oddBit = dice.draw(0, 1);
    return dice.pick([
      (imm) => [encode(name, { rs1, rs2, imm })],
      (imm) => [encode(name, { rs1, rs2, imm })],
      (imm) => [compress(encode(short[0], { rs1: short[1], imm }))],
      (imm) => [encode("jal", { rd, imm })],
      (imm) => [encode("auipc", { rd: "t4" }), encode("jalr", { rd, rs1: "t4", imm: imm + oddBit })],
    ]);
  }

  /** Instructions that feed one another, with branches in all directions among them. */
  tangle() {
    const { dice } = this;
    const length = dice.draw(4, 20);
    const pieces = Array.from({ length }, (_, index) => {
      if (!dice.oneIn(3)) return { words: this.plain() };
      const target = dice.oneIn(3) ? dice.draw(0, index) : dice.draw(index + 1, length);
      const make = this.transfer(target <= index);
      return { words: make(0), make, target };
    });
    const startOf = (index) => sizeOf(pieces.slice(0, index).flatMap(({ words }) => words));
    this.body.push(encode("addi", { rd: "t5", imm: dice.draw(0, 12) }));
    for (const [index, { words, make, target }] of pieces.entries())
      this.body.push(...(make ? make(startOf(target) - startOf(index)) : words));
    for (const { words } of pieces) {
      const { rd } = decode(words.at(-1));
      if (rd < 64) this.log(rd, `${REGISTER_NAMES[rd]} after a tangle of branches`);
    }
  }
}

/**
 * A loop of `turns` turns, each with new operands, around `pieces` random pieces of about ten instructions.
 * With `only`, they are just the computations whose names match it, rounding to nearest.
 * `elf` is the program. `explain(offset)` says what a byte of its output shows.
 */
export function randomProgram(seed, { pieces = 200, turns = 10, only = undefined } = {}) {
  const dice = new Dice(seed);
  const stream = new Stream(dice);
  const everyRegister = [...FREE, ...Array.from({ length: 32 }, (_, index) => 32 + index)];
  stream.loadOperands(everyRegister, () =>
    everyRegister.map((register) => (register < 32 ? dice.integer() : dice.float(dice.pick([SINGLE, DOUBLE])))),
  );
  const chosen = COMPUTATIONS.filter(({ name }) => only?.test(name));
  for (let piece = 0; piece < pieces; piece++) {
    if (only) stream.alone(chosen[piece % chosen.length]);
    else if (dice.oneIn(8)) stream.tangle();
    else stream.checked(dice.pick(dice.pick([COMPUTATIONS, COMPUTATIONS, FLOAT_COMPUTATIONS, ARITHMETIC])));
  }
  for (const register of everyRegister) stream.log(register, `${REGISTER_NAMES[register]} at the end of the turn`);

  const values = Array.from({ length: SCRATCH_BYTES / 8 }, () => dice.integer());
  for (let turn = 0; turn < turns; turn++) for (const make of stream.operandMakers) values.push(...make());
  const data = new Uint8Array(BigUint64Array.from(values).buffer);
  const logStart = DATA_START + data.length;
  const logBytes = 8 * turns * stream.logged.length;
  const call = (number, ...args) => [
    ...args.flatMap((value, index) => loadConstant(`a${index}`, value)),
    ...loadConstant("a7", number),
    encode("ecall"),
  ];
  const pointers = { sp: SCRATCH_MIDDLE, s0: SCRATCH_MIDDLE - 64, gp: DATA_START + SCRATCH_BYTES, tp: logStart };
  const code = codeBytes([
    ...Object.entries({ ...pointers, t6: turns }).flatMap(([name, value]) => loadConstant(name, value)),
    ...stream.body,
    encode("addi", { rd: "t6", rs1: "t6", imm: -1 }),
    encode("beq", { rs1: "t6", imm: 8 }),
    encode("jal", { imm: -sizeOf(stream.body) - 8 }),
    ...call(64, 1, logStart, logBytes),
    ...call(64, 1, DATA_START, SCRATCH_BYTES),
    ...call(93, 0),
  ]);
  const explain = (offset) =>
    offset < logBytes
      ? `turn ${Math.floor(offset / 8 / stream.logged.length)}: ${stream.logged[(offset >> 3) % stream.logged.length]}`
      : `scratch memory at ${offset - logBytes}`;
  const image = { code, data, zeros: logBytes };
  return { ...image, elf: elfFile(image), outputBytes: logBytes + SCRATCH_BYTES, explain };
}

/** Throws at the first eight bytes in which a program's output differs from what it should be. */
export function assertSameOutput(program, actual, expected) {
  if (Buffer.compare(actual, expected) === 0) return;
  if (actual.length !== expected.length) throw new Error(`wrote ${actual.length} bytes, not ${expected.length}`);
  const offset = expected.findIndex((byte, index) => byte !== actual[index]) & ~7;
  const [got, wanted] = [actual, expected].map((bytes) => Buffer.from(bytes).readBigUInt64LE(offset).toString(16));
  throw new Error(`${program.explain(offset)} is 0x${got}, not 0x${wanted}`);
}
