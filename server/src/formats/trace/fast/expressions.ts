import { Bytes } from "../../../sim/wasm/bytes";
import { Op, ValueType } from "../../../sim/wasm/opcodes";
import type { FunctionCode } from "../../../sim/wasm/module";

/** WebAssembly written as nested expressions. A number is an i32 constant, a bigint an i64 one. */
export type Expression = number | bigint | Instruction | Local | readonly Expression[];
type Instruction = (bytes: Bytes) => void;

export class Local {
  constructor(readonly index: number) {}

  set(value: Expression): Expression {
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

  finish(body: Expression): FunctionCode {
    const bytes = new Bytes();
    const write = (code: Expression): unknown => {
      if (typeof code === "number") return bytes.i32(code);
      if (typeof code === "bigint") return bytes.i64(BigInt.asIntN(64, code));
      if (code instanceof Local) return bytes.indexed(Op.LocalGet, code.index);
      return typeof code === "function" ? code(bytes) : code.forEach(write);
    };
    write(body);
    return { type: ValueType.I32, locals: this.locals, body: bytes.content };
  }
}

function named(name: string, ...lanes: number[]): Instruction {
  return (bytes) => bytes.named(name).append(lanes);
}

function unary(instruction: Instruction): (operand: Expression) => Expression {
  return (operand) => [operand, instruction];
}

/** Of more than two operands, it folds from the left. */
function binary(instruction: Instruction): (first: Expression, ...others: Expression[]) => Expression {
  return (first, ...others) => [first, others.map((other) => [other, instruction])];
}

function load(name: string): (offset: number, address?: Expression) => Expression {
  return (offset, address = 0) => [address, (bytes) => bytes.namedAccess(name, offset)];
}

function store(name: string): (offset: number, address: Expression, value: Expression) => Expression {
  return (offset, address, value) => [address, value, (bytes) => bytes.namedAccess(name, offset)];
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
  load: load("i32.load"),
  load8: load("i32.load8_u"),
  load16: load("i32.load16_u"),
  store: store("i32.store"),
  store8: store("i32.store8"),
  store16: store("i32.store16"),
};

export const i64 = {
  ...arithmetic("i64"),
  isZero: unary(named("i64.eqz")),
  trailingZeros: unary(named("i64.ctz")),
  extend: unary(named("i64.extend_i32_u")),
  load: load("i64.load"),
};

export const f64 = {
  of:
    (value: number): Expression =>
    (bytes) =>
      bytes.f64(value),
  convert: unary(named("f64.convert_i64_s")),
  add: binary(named("f64.add")),
  less: binary(named("f64.lt")),
  load: load("f64.load"),
  store: store("f64.store"),
};

export const v128 = {
  load: load("v128.load"),
  and: binary(named("v128.and")),
  or: binary(named("v128.or")),
  anyTrue: unary(named("v128.any_true")),
};

export const i8x16 = {
  pick: (vector: Local, lanes: number[]): Expression => [vector, vector, named("i8x16.shuffle", ...lanes)],
  equal: binary(named("i8x16.eq")),
  greaterSigned: binary(named("i8x16.gt_s")),
  topBits: unary(named("i8x16.bitmask")),
  addSaturating: binary(named("i8x16.add_sat_u")),
  sub: binary(named("i8x16.sub")),
  subSaturating: binary(named("i8x16.sub_sat_u")),
  min: binary(named("i8x16.min_u")),
};

export const i16x8 = {
  narrow: binary(named("i16x8.narrow_i32x4_u")),
  shiftRight: binary(named("i16x8.shr_u")),
  mul: binary(named("i16x8.mul")),
  /** Multiplies lanes, and adds neighbouring products into 32 bits. */
  dot: binary(named("i32x4.dot_i16x8_s")),
};

export const i32x4 = {
  lane: (vector: Expression, lane: number): Expression => [vector, named("i32x4.extract_lane", lane)],
};
export const i64x2 = {
  lane: (vector: Expression, lane: number): Expression => [vector, named("i64x2.extract_lane", lane)],
};

export const select = (condition: Expression, yes: Expression, no: Expression): Expression => [
  yes,
  no,
  condition,
  named("select"),
];
export const when = (condition: Expression, yes: Expression, no: Expression = []): Expression => [
  condition,
  named("if"),
  yes,
  named("else"),
  no,
  named("end"),
];
export const returning = unary(named("return"));
export const doWhile = (body: Expression, condition: Expression): Expression => [
  named("loop"),
  body,
  condition,
  named("br_if:0"),
  named("end"),
];
