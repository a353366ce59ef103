export const enum ValueType {
  I32 = 0x7f,
  I64 = 0x7e,
  F32 = 0x7d,
  F64 = 0x7c,
  V128 = 0x7b,
}

export const enum Op {
  Unreachable = 0x00,
  Block = 0x02,
  Loop = 0x03,
  If = 0x04,
  End = 0x0b,
  Br = 0x0c,
  BrIf = 0x0d,
  BrTable = 0x0e,
  Return = 0x0f,
  Call = 0x10,
  CallIndirect = 0x11,
  Drop = 0x1a,
  LocalGet = 0x20,
  LocalSet = 0x21,
  LocalTee = 0x22,
  I32Load = 0x28,
  I64Load = 0x29,
  F64Load = 0x2b,
  I32Store = 0x36,
  I64Store = 0x37,
  F64Store = 0x39,
  I32Const = 0x41,
  I64Const = 0x42,
  F64Const = 0x44,
  I32Eqz = 0x45,
}

export const NO_RESULT = 0x40;
export const PAGE_BYTES = 65536;

/** For a whole value of one of the three types that the heap holds. */
export function loadOf(type: ValueType): Op {
  return type === ValueType.I32 ? Op.I32Load : type === ValueType.I64 ? Op.I64Load : Op.F64Load;
}

export function storeOf(type: ValueType): Op {
  return type === ValueType.I32 ? Op.I32Store : type === ValueType.I64 ? Op.I64Store : Op.F64Store;
}

type Encoding = [name: string, bytes: number[]];

/** Instructions whose opcodes follow one another. */
function run(first: number, prefix: string, names: string, ...immediates: number[]): Encoding[] {
  return names.split(" ").map((name, index) => [prefix + name, [first + index, ...immediates]]);
}

/** Each entry is a name, its number after the prefix, and any bytes that follow. */
function vector(prefix: string, entries: Record<string, number | number[]>): Encoding[] {
  return Object.entries(entries).map(([name, entry]) => {
    const [number, ...immediates] = [entry].flat();
    return [prefix + name, [0xfd, ...(number < 0x80 ? [number] : [number | 0x80, number >> 7]), ...immediates]];
  });
}

const COMPARISONS = "eqz eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u";
const ARITHMETIC = "clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr";

/** Instructions by their names in the text format. A load or store ends with its offset, which is 0 here. */
export const ENCODINGS: ReadonlyMap<string, readonly number[]> = new Map([
  ...run(0x00, "", "unreachable"),
  ...run(Op.Block, "", "block loop if", NO_RESULT),
  ...run(Op.If, "", "if:i32", ValueType.I32),
  ...run(Op.If, "", "if:i64", ValueType.I64),
  ...run(0x05, "", "else"),
  ...run(Op.End, "", "end"),
  ...run(0x0d, "", "br_if:0", 0),
  ...run(0x0d, "", "br_if:1", 1),
  ...run(0x0f, "", "return"),
  ...run(0x11, "", "call_indirect", 0, 0),
  ...run(Op.Drop, "", "drop select"),
  ...run(Op.I32Load, "", "i32.load i64.load f32.load f64.load", 0, 0),
  ...run(0x2c, "i32.", "load8_s load8_u load16_s load16_u", 0, 0),
  ...run(0x30, "i64.", "load8_s load8_u load16_s load16_u load32_s load32_u", 0, 0),
  ...run(Op.I32Store, "", "i32.store i64.store f32.store f64.store", 0, 0),
  ...run(0x3a, "i32.", "store8 store16", 0, 0),
  ...run(0x3c, "i64.", "store8 store16 store32", 0, 0),
  ...run(0x45, "i32.", COMPARISONS),
  ...run(0x50, "i64.", COMPARISONS),
  ...run(0x61, "f64.", "eq ne lt gt le ge"),
  ...run(0x67, "i32.", ARITHMETIC),
  ...run(0x79, "i64.", ARITHMETIC),
  ...run(0x99, "f64.", "abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign"),
  ...run(0xa7, "", "i32.wrap_i64"),
  ...run(0xac, "i64.", "extend_i32_s extend_i32_u trunc_f32_s trunc_f32_u trunc_f64_s"),
  ...run(0xb4, "f32.", "convert_i64_s convert_i64_u demote_f64"),
  ...run(0xb7, "f64.", "convert_i32_s convert_i32_u convert_i64_s convert_i64_u promote_f32"),
  ...run(0xbc, "", "i32.reinterpret_f32 i64.reinterpret_f64 f32.reinterpret_i32 f64.reinterpret_i64"),
  ...run(0xc2, "i64.", "extend8_s extend16_s extend32_s"),
  ...run(0xfc, "", "i64.trunc_sat_f64_s", 0x06),
  ...vector("v128.", { load: [0x00, 0, 0], store: [0x0b, 0, 0], and: 0x4e, or: 0x50, any_true: 0x53 }),
  ...vector("i8x16.", { shuffle: 0x0d, eq: 0x23, gt_s: 0x27, bitmask: 0x64, narrow_i16x8_s: 0x65 }),
  ...vector("i8x16.", { add_sat_u: 0x70, sub: 0x71, sub_sat_u: 0x73, min_u: 0x77 }),
  ...vector("i16x8.", { splat: 0x10, eq: 0x2d, narrow_i32x4_u: 0x86, shr_u: 0x8d, mul: 0x95 }),
  ...vector("i32x4.", { extract_lane: 0x1b, dot_i16x8_s: 0xba }),
  ...vector("i64x2.", { extract_lane: 0x1d, bitmask: 0xc4 }),
  ...vector("f64x2.", { splat: 0x14, "extract_lane:0": [0x21, 0], "extract_lane:1": [0x21, 1], eq: 0x47 }),
  ...vector("f64x2.", { pmin: 0xf6, pmax: 0xf7, relaxed_madd: 0x107 }),
]);
