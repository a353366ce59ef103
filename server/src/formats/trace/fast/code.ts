import { Bytes } from "../../../sim/cpu/jit/wasm/bytes";
import { ENCODINGS, Op, ValueType } from "../../../sim/cpu/jit/wasm/opcodes";
import type { FunctionCode } from "../../../sim/cpu/jit/wasm/module";

/** WebAssembly written as nested expressions. A number is an i32 constant, a bigint an i64 one. */
export type Code = number | bigint | Instruction | Local | readonly Code[];
type Instruction = (bytes: Bytes) => void;

export class Local {
  constructor(readonly index: number) {}

  set(value: Code): Code {
    return [value, (bytes) => bytes.indexed(Op.LocalSet, this.index)];
  }
}

/** A function from an i32 to an i32. */
export class FunctionWriter {
  readonly parameter = new Local(0);
  private readonly locals: ValueType[] = [];

  local(type: ValueType): Local {
    return new Local(this.locals.push(type));
  }

  finish(body: Code): FunctionCode {
    const bytes = new Bytes();
    const write = (code: Code): unknown => {
      if (typeof code === "number") return bytes.i32(code);
      if (typeof code === "bigint") return bytes.i64(BigInt.asIntN(64, code));
      if (code instanceof Local) return bytes.indexed(Op.LocalGet, code.index);
      return typeof code === "function" ? code(bytes) : code.forEach(write);
    };
    write(body);
    return { type: ValueType.I32, locals: this.locals, body: bytes.content };
  }
}

const SIMD = 0xfd;

function named(name: string): Instruction {
  return (bytes) => bytes.append(ENCODINGS.get(name)!);
}

function simd(opcode: number, ...lanes: number[]): Instruction {
  return (bytes) => bytes.byte(SIMD).unsigned(opcode).append(lanes);
}

function unary(instruction: Instruction): (operand: Code) => Code {
  return (operand) => [operand, instruction];
}

/** Of more than two operands, it folds from the left. */
function binary(instruction: Instruction): (first: Code, ...others: Code[]) => Code {
  return (first, ...others) => [first, others.map((other) => [other, instruction])];
}

function withOffset(opcode: number[], offset: number): Instruction {
  return (bytes) => bytes.append(opcode).byte(0).unsigned(offset);
}

function load(...opcode: number[]): (offset: number, address?: Code) => Code {
  return (offset, address = 0) => [address, withOffset(opcode, offset)];
}

function store(...opcode: number[]): (offset: number, address: Code, value: Code) => Code {
  return (offset, address, value) => [address, value, withOffset(opcode, offset)];
}

const ARITHMETIC = {
  add: "add",
  sub: "sub",
  mul: "mul",
  and: "and",
  or: "or",
  xor: "xor",
  shiftLeft: "shl",
  shiftRight: "shr_u",
  equal: "eq",
  unequal: "ne",
  below: "lt_u",
  above: "gt_u",
};

function arithmetic(type: "i32" | "i64"): Record<keyof typeof ARITHMETIC, ReturnType<typeof binary>> {
  return Object.fromEntries(
    Object.entries(ARITHMETIC).map(([ours, name]) => [ours, binary(named(`${type}.${name}`))]),
  ) as ReturnType<typeof arithmetic>;
}

/** Comparisons and right shifts are unsigned. A load or store takes a fixed offset, then the address to add to it. */
export const i32 = {
  ...arithmetic("i32"),
  isZero: unary(named("i32.eqz")),
  wrap: unary(named("i32.wrap_i64")),
  load: load(Op.I32Load),
  load8: load(0x2d),
  load16: load(0x2f),
  store: store(Op.I32Store),
  store8: store(0x3a),
  store16: store(0x3b),
};

export const i64 = {
  ...arithmetic("i64"),
  isZero: unary(named("i64.eqz")),
  trailingZeros: unary(named("i64.ctz")),
  extend: unary(named("i64.extend_i32_u")),
  load: load(Op.I64Load),
};

export const f64 = {
  of:
    (value: number): Code =>
    (bytes) =>
      bytes.f64(value),
  convert: unary(named("f64.convert_i64_s")),
  add: binary(named("f64.add")),
  less: binary(named("f64.lt")),
  load: load(Op.F64Load),
  store: store(Op.F64Store),
};

export const v128 = {
  load: load(SIMD, 0x00),
  and: binary(simd(0x4e)),
  or: binary(simd(0x50)),
  anyTrue: unary(simd(0x53)),
};

export const i8x16 = {
  pick: (vector: Local, lanes: number[]): Code => [vector, vector, simd(0x0d, ...lanes)],
  equal: binary(simd(0x23)),
  greaterSigned: binary(simd(0x27)),
  topBits: unary(simd(0x64)),
  addSaturating: binary(simd(0x70)),
  sub: binary(simd(0x71)),
  subSaturating: binary(simd(0x73)),
  min: binary(simd(0x77)),
};

export const i16x8 = {
  narrow: binary(simd(0x86)),
  shiftRight: binary(simd(0x8d)),
  mul: binary(simd(0x95)),
  /** Multiplies lanes, and adds neighbouring products into 32 bits. */
  dot: binary(simd(0xba)),
};

export const i32x4 = { lane: (vector: Code, lane: number): Code => [vector, simd(0x1b, lane)] };
export const i64x2 = { lane: (vector: Code, lane: number): Code => [vector, simd(0x1d, lane)] };

export const select = (condition: Code, yes: Code, no: Code): Code => [yes, no, condition, named("select")];
export const when = (condition: Code, yes: Code, no: Code = []): Code => [
  condition,
  named("if"),
  yes,
  named("else"),
  no,
  named("end"),
];
export const returning = unary(named("return"));
export const doWhile = (body: Code, condition: Code): Code => [
  named("loop"),
  body,
  condition,
  named("br_if:0"),
  named("end"),
];
