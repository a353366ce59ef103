/** WebAssembly's operations and accesses, with what fitting knows of each. */
import { ENCODINGS, ValueType } from "../../wasm/opcodes";
import { typeOfResult } from "./routine";

/** What an operation does, whatever its type. In the order of `VERBS`. */
export const enum Verb {
  Other = -1,
  Add,
  Subtract,
  Multiply,
  Divide,
  DivideSigned,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftSigned,
  ShiftUnsigned,
  TrailingZeros,
  IsZero,
  Equal,
  Unequal,
  Less,
  Greater,
  AtMost,
  AtLeast,
  Below,
  Above,
  NotAbove,
  NotBelow,
  Widen,
  WidenUnsigned,
  Narrow,
  FromWord,
  FromWhole,
  LoadByte,
  LoadHalf,
  Bitmask,
}

const VERBS = `add sub mul div div_s and or xor shl shr_s shr_u ctz eqz eq ne lt_s gt_s le_s ge_s lt_u gt_u le_u ge_u
  extend_i32_s extend_i32_u wrap_i64 convert_i32_s convert_i64_s load8_u load16_u bitmask`;

/** The load that gives back what a store wrote, if that was within the load's range. */
const LOADS: Record<string, string | undefined> = {
  "i32.store": "i32.load",
  "i64.store": "i64.load",
  "f64.store": "f64.load",
  "i32.store8": "i32.load8_u",
  "i32.store16": "i32.load16_u",
};

export type Fold = (a: number, b: number) => number;

export interface Operation {
  readonly verb: Verb;
  /** Whether it is one of those on 32-bit words, or on 64-bit whole numbers. */
  readonly isOnWords: boolean;
  readonly isOnWholes: boolean;
  /** Without the offset that ends an access. */
  readonly bytes: readonly number[];
  readonly type: ValueType;
  /** Works it out for constants. A whole result is then cut to its type, or given up if it is too large to be exact. */
  readonly fold: Fold | undefined;
  /** Of a store. */
  readonly load: Operation | undefined;
}

const same: Fold = (a) => a;
const COMMON: Record<string, Fold> = { add: (a, b) => a + b, sub: (a, b) => a - b, eq: (a, b) => +(a === b) };
const WHOLE: Record<string, Fold> = { ...COMMON, eqz: (a) => +(a === 0), lt_s: (a, b) => +(a < b) };

const FOLDS: Record<string, Record<string, Fold> | undefined> = {
  i32: {
    ...WHOLE,
    mul: Math.imul,
    and: (a, b) => a & b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
    shl: (a, b) => a << b,
    shr_s: (a, b) => a >> b,
    shr_u: (a, b) => a >>> b,
    lt_u: (a, b) => +(a >>> 0 < b >>> 0),
    clz: Math.clz32,
    wrap_i64: same,
  },
  i64: { ...WHOLE, mul: (a, b) => a * b, extend_i32_s: same, extend_i32_u: (a) => a >>> 0 },
  f64: {
    ...COMMON,
    mul: (a, b) => a * b,
    div: (a, b) => a / b,
    ne: (a, b) => +(a !== b),
    lt: (a, b) => +(a < b),
    le: (a, b) => +(a <= b),
    gt: (a, b) => +(a > b),
    ge: (a, b) => +(a >= b),
    ceil: Math.ceil,
    floor: Math.floor,
    trunc: Math.trunc,
    abs: Math.abs,
    convert_i32_s: same,
    convert_i64_s: same,
  },
};

/** Gives its operand as it is, so that more can be known of the result than of that. */
export const SAME = describe("", []);

const operations = new Map<string, Operation>();

/** By its name in WebAssembly's text format. */
export function operationNamed(name: string): Operation {
  let operation = operations.get(name);
  if (operation === undefined) operations.set(name, (operation = describe(name, ENCODINGS.get(name)!)));
  return operation;
}

function describe(name: string, bytes: readonly number[]): Operation {
  const [prefix, verb = ""] = name.split(".");
  const load = LOADS[name];
  return {
    verb: VERBS.split(/\s+/).indexOf(verb),
    isOnWords: prefix === "i32",
    isOnWholes: prefix === "i64",
    bytes: /^(load|store)/.test(verb) ? bytes.slice(0, -1) : bytes,
    type: typeOfResult(name),
    fold: FOLDS[prefix]?.[verb],
    load: load === undefined ? undefined : operationNamed(load),
  };
}
