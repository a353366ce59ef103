import { ValueType } from "../../wasm/opcodes";
import type { Operation } from "./operations";
import { ANY_NUMBER, ANY_WORD, Range, TRUTH } from "./values";

const [FALSE, TRUE] = [new Range(0, 0), new Range(1, 1)];
const BYTE = new Range(0, 0xff);
const HALF = new Range(0, 0xffff);

/** What an operation or a load gives, for operands within these ranges. Such bounds spare most indexes their checks. */
export function rangeOfResult({ prefix, verb, type }: Operation, a: Range, b: Range): Range {
  const any = type === ValueType.I32 ? ANY_WORD : ANY_NUMBER;
  if (prefix === "f64") return type === ValueType.I32 ? TRUTH : any;
  const isFixed = b.low === b.high && b.low >= 0;
  const arePositive = a.low >= 0 && b.low >= 0;
  const factor = isFixed && b.low < 32 ? 2 ** b.low : NaN;
  switch (verb) {
    case "add":
      return within(any, a.low + b.low, a.high + b.high);
    case "sub":
      return within(any, a.low - b.high, a.high - b.low);
    case "mul":
      return arePositive ? within(any, a.low * b.low, a.high * b.high) : any;
    case "div_s":
      return isFixed && a.low >= 0 ? within(any, 0, Math.ceil(a.high / b.low)) : any;
    case "and":
      return within(any, 0, Math.min(a.low >= 0 ? a.high : Infinity, b.low >= 0 ? b.high : Infinity));
    case "or":
    case "xor":
      return arePositive && any === ANY_WORD ? within(any, 0, 2 ** (32 - Math.clz32(a.high | b.high)) - 1) : any;
    case "shl":
      return within(any, a.low * factor, a.high * factor);
    case "shr_u":
      if (a.low < 0) return any === ANY_WORD ? within(any, 0, Math.floor((2 ** 32 - 1) / factor)) : any;
      return within(any, Math.floor(a.low / factor), Math.floor(a.high / factor));
    case "shr_s":
      if (isFixed && b.low === 53 && any === ANY_NUMBER && a.low >= 0 && a.high < 2 ** 53) return FALSE;
      return within(any, Math.floor(a.low / factor), Math.floor(a.high / factor));
    case "ctz":
      return new Range(0, !a.isNonZero ? 32 : a.low >= 0 ? 31 - Math.clz32(a.high) : 31);
    case "extend_i32_u":
      return a.low >= 0 ? within(any, a.low, a.high) : new Range(0, 2 ** 32 - 1);
    case "extend_i32_s":
    case "wrap_i64":
      return within(any, a.low, a.high);
    case "load8_u":
      return BYTE;
    case "load16_u":
    case "bitmask":
      return HALF;
    case "eqz":
      return a.isNonZero ? FALSE : TRUTH;
    case "eq":
      return any !== ANY_WORD ? any : a.high < b.low || b.high < a.low ? FALSE : TRUTH;
    case "lt_u":
    case "lt_s":
      if (verb === "lt_u" && !arePositive) return TRUTH;
      return a.high < b.low ? TRUE : a.low >= b.high ? FALSE : TRUTH;
    default:
      return any;
  }
}

/** A result that may overflow its type, or be inexact in a double, can be anything. So can one with a bound of NaN. */
function within(any: Range, low: number, high: number): Range {
  const fits = any === ANY_WORD ? low >= any.low && high <= any.high : low > -(2 ** 53) && high < 2 ** 53;
  return fits ? new Range(low + 0, high + 0) : any;
}
