import { ValueType } from "../../wasm/opcodes";
import { Verb } from "./operations";
import type { Operation } from "./operations";
import { ANY_NUMBER, ANY_WORD, Range } from "./values";

const FALSE = new Range(0, 0);
const TRUE = new Range(1, 1);
const TRUTH = new Range(0, 1);
const BYTE = new Range(0, 0xff);
const HALF = new Range(0, 0xffff);

/** What an operation or a load gives, for operands within these ranges. Such bounds spare most indexes their checks. */
export function rangeOfResult({ verb, type, isOnWords, isOnWholes }: Operation, a: Range, b: Range): Range {
  const any = type === ValueType.I32 ? ANY_WORD : ANY_NUMBER;
  if (!isOnWords && !isOnWholes) return verb === Verb.Bitmask ? HALF : any === ANY_WORD ? TRUTH : any;
  switch (verb) {
    case Verb.Add:
      return a === any ? any : within(any, a.low + b.low, a.high + b.high);
    case Verb.Subtract:
      return a === any ? any : within(any, a.low - b.high, a.high - b.low);
    case Verb.Multiply:
      return b.low >= 0
        ? within(any, a.low * (a.low < 0 ? b.high : b.low), a.high * (a.high < 0 ? b.low : b.high))
        : any;
    case Verb.DivideSigned:
      return a.low >= 0 && b.low > 0 ? within(any, 0, Math.ceil(a.high / b.low)) : any;
    case Verb.And:
      if (isOnWords && b.low === b.high) return masked(a, b.low);
      return within(any, 0, Math.min(a.low >= 0 ? a.high : Infinity, b.low >= 0 ? b.high : Infinity));
    case Verb.Or:
    case Verb.Xor:
      return isOnWords && a.low >= 0 && b.low >= 0 ? new Range(0, allBitsUpTo(a.high | b.high)) : any;
    case Verb.ShiftLeft:
    case Verb.ShiftSigned:
    case Verb.ShiftUnsigned:
      return b.low === b.high && b.low >= 0 && b.low < (isOnWords ? 32 : 64) ? shifted(verb, any, a, b.low) : any;
    case Verb.TrailingZeros:
      return isOnWords ? new Range(0, !a.isNonZero ? 32 : a.low >= 0 ? 31 - Math.clz32(a.high) : 31) : any;
    case Verb.WidenUnsigned:
      return a.low >= 0 ? new Range(a.low, a.high) : new Range(0, 2 ** 32 - 1);
    case Verb.Widen:
    case Verb.Narrow:
      return within(any, a.low, a.high);
    case Verb.LoadByte:
      return BYTE;
    case Verb.LoadHalf:
      return HALF;
    case Verb.IsZero:
      return a.isNonZero ? FALSE : TRUTH;
    case Verb.Equal:
      return a.high < b.low || b.high < a.low ? FALSE : TRUTH;
    case Verb.Below:
    case Verb.Less:
      if (verb === Verb.Below && (a.low < 0 || b.low < 0)) return TRUTH;
      return a.high < b.low ? TRUE : a.low >= b.high ? FALSE : TRUTH;
    default:
      return any;
  }
}

export function covering(a: Range, b: Range): Range {
  return new Range(Math.min(a.low, b.low), Math.max(a.high, b.high), a.isNonZero && b.isNonZero);
}

function masked({ low, high, zeros, ones }: Range, mask: number): Range {
  const possible = mask & ~zeros & (low >= 0 ? allBitsUpTo(high) : -1);
  const certain = mask & ones;
  if (possible === certain) return new Range(certain, certain);
  return possible >= 0 ? new Range(certain, possible) : ANY_WORD;
}

function shifted(verb: Verb, any: Range, { low, high }: Range, places: number): Range {
  const factor = 2 ** places;
  if (verb === Verb.ShiftLeft) return within(any, low * factor, high * factor);
  if (verb === Verb.ShiftSigned || low >= 0) return within(any, Math.floor(low / factor), Math.floor(high / factor));
  return any === ANY_WORD && places > 0 ? new Range(0, -1 >>> places) : any;
}

function allBitsUpTo(value: number): number {
  return value === 0 ? 0 : (-1 >>> Math.clz32(value)) | 0;
}

/** A result that may overflow its type, or be inexact in a double, can be anything. So can one with a bound of NaN. */
function within(any: Range, low: number, high: number): Range {
  const fits = any === ANY_WORD ? low >= any.low && high <= any.high : low > -(2 ** 53) && high < 2 ** 53;
  return fits ? new Range(low + 0, high + 0) : any;
}
