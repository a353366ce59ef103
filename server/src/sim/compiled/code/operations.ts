/** WebAssembly's operations and accesses, with what fitting knows of each. */
import { ENCODINGS, ValueType } from "../../wasm/opcodes";
import { typeOfResult } from "./routine";

export type Fold = (a: number, b: number) => number;

export interface Operation {
  /** Its name in the text format is `${prefix}.${verb}`. */
  readonly prefix: string;
  readonly verb: string;
  /** Without the offset that ends an access. */
  readonly bytes: readonly number[];
  readonly type: ValueType;
  /** Works it out for constants. A whole result is then cut to its type, or given up if it is too large to be exact. */
  readonly fold: Fold | undefined;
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
export const SAME: Operation = { prefix: "", verb: "", bytes: [], type: ValueType.I32, fold: undefined };

const operations = new Map<string, Operation>();

export function operationNamed(name: string): Operation {
  return operations.get(name) ?? declare(name);
}

function declare(name: string): Operation {
  const [prefix, verb = prefix] = name.split(".");
  const bytes = ENCODINGS.get(name)!.slice(0, /^(load|store)/.test(verb) ? -1 : undefined);
  const operation = { prefix, verb, bytes, type: typeOfResult(name), fold: FOLDS[prefix]?.[verb] };
  operations.set(name, operation);
  return operation;
}
