/**
 * The host rounds to nearest and reports no flags. So each operation takes the host's result where it can work out
 * the rounding error in doubles, and otherwise turns to exact arithmetic.
 */
import { Rounding } from "../instruction";
import type { RegisterFile } from "../registers";
import { exactly, product, quotient, root, round, sum } from "./exact";
import type { Exact } from "./exact";
import { DOUBLE, Flag } from "./precision";
import type { Precision } from "./precision";

/** Between these magnitudes, `productError` neither overflows nor underflows. */
export const MODERATE_MIN = 2 ** -450;
export const MODERATE_MAX = 2 ** 450;
/** Multiplying by this splits a double into halves whose products are exact (Veltkamp). */
export const SPLITTER = 2 ** 27 + 1;

function isModerate(value: number): boolean {
  return Math.abs(value) > MODERATE_MIN && Math.abs(value) < MODERATE_MAX;
}

/** What rounding took from `x + y` (Knuth). */
function sumError(x: number, y: number, rounded: number): number {
  const yPart = rounded - x;
  return x - (rounded - yPart) + (y - yPart);
}

function upperHalf(value: number): number {
  const scaled = SPLITTER * value;
  return scaled - (scaled - value);
}

/** What rounding took from `x * y` (Dekker). */
function productError(x: number, y: number, rounded: number): number {
  const xUpper = upperHalf(x);
  const yUpper = upperHalf(y);
  return xUpper * yUpper - rounded + xUpper * (y - yUpper) + (x - xUpper) * yUpper + (x - xUpper) * (y - yUpper);
}

function isProduct(x: number, y: number, expected: number): boolean {
  return x * y === expected && productError(x, y, expected) === 0;
}

/** Delivers the host's result if the mode is the host's and the result is well inside the format's range. */
function deliver(
  p: Precision,
  file: RegisterFile,
  d: number,
  value: number,
  exact: boolean,
  rounding: Rounding,
): boolean {
  const result = p.isSingle ? Math.fround(value) : value;
  if (!(Math.abs(result) > p.minNormal && Math.abs(result) <= p.max)) return false;
  if (!exact || result !== value) {
    if (rounding !== Rounding.NearestEven) return false;
    file.fflags |= Flag.Inexact;
  }
  p.write(file, d, result);
  return true;
}

/** Delivers a zero, infinity or NaN that needed no rounding. A NaN is invalid unless a quiet one was given. */
function deliverSpecial(p: Precision, file: RegisterFile, d: number, value: number, a: number, b: number, c = b): void {
  if (value !== value) {
    const givenNaN = Number.isNaN(p.read(file, a)) || Number.isNaN(p.read(file, b)) || Number.isNaN(p.read(file, c));
    if (!givenNaN || p.isSignalling(file, a) || p.isSignalling(file, b) || p.isSignalling(file, c))
      file.fflags |= Flag.Invalid;
  }
  p.write(file, d, value);
}

function deliverExact(p: Precision, file: RegisterFile, d: number, value: Exact, rounding: Rounding): void {
  p.write(file, d, value.significand === 0n ? zeroSum(1, -1, rounding) : round(value, p, rounding, file));
}

/** Terms that cancel give −0 when rounding down, and +0 otherwise. */
function zeroSum(x: number, y: number, rounding: Rounding): number {
  return rounding === Rounding.Down ? -(-x - y) : x + y;
}

function isOrdinary(value: number): boolean {
  return value !== 0 && Number.isFinite(value);
}

export function add(
  p: Precision,
  file: RegisterFile,
  d: number,
  a: number,
  b: number,
  negate: boolean,
  rounding: Rounding,
): void {
  const x = p.read(file, a);
  const y = negate ? -p.read(file, b) : p.read(file, b);
  const value = x + y;
  if (deliver(p, file, d, value, sumError(x, y, value) === 0, rounding)) return;
  if (value === 0) p.write(file, d, zeroSum(x, y, rounding));
  else if (Number.isFinite(x) && Number.isFinite(y)) deliverExact(p, file, d, sum(exactly(x), exactly(y)), rounding);
  else deliverSpecial(p, file, d, value, a, b);
}

export function multiply(p: Precision, file: RegisterFile, d: number, a: number, b: number, rounding: Rounding): void {
  const x = p.read(file, a);
  const y = p.read(file, b);
  if (isModerate(x) && isModerate(y) && deliver(p, file, d, x * y, productError(x, y, x * y) === 0, rounding)) return;
  if (isOrdinary(x) && isOrdinary(y)) deliverExact(p, file, d, product(exactly(x), exactly(y)), rounding);
  else deliverSpecial(p, file, d, x * y, a, b);
}

export function divide(p: Precision, file: RegisterFile, d: number, a: number, b: number, rounding: Rounding): void {
  const x = p.read(file, a);
  const y = p.read(file, b);
  const value = x / y;
  if (isModerate(value) && isModerate(y) && deliver(p, file, d, value, isProduct(value, y, x), rounding)) return;
  if (isOrdinary(x) && y === 0) file.fflags |= Flag.DivideByZero;
  if (isOrdinary(x) && isOrdinary(y)) deliverExact(p, file, d, quotient(exactly(x), exactly(y)), rounding);
  else deliverSpecial(p, file, d, value, a, b);
}

export function squareRoot(p: Precision, file: RegisterFile, d: number, a: number, rounding: Rounding): void {
  const x = p.read(file, a);
  const value = Math.sqrt(x);
  if (isModerate(value) && deliver(p, file, d, value, isProduct(value, value, x), rounding)) return;
  if (isOrdinary(value)) deliverExact(p, file, d, root(exactly(x)), rounding);
  else deliverSpecial(p, file, d, value, a, a);
}

/** Which terms of a fused multiply-add are negated, as in bits 3 and 2 of its opcode. */
export const enum Negate {
  Addend = 1,
  Product = 2,
}

export function multiplyAdd(
  p: Precision,
  file: RegisterFile,
  d: number,
  a: number,
  b: number,
  c: number,
  negate: number,
  rounding: Rounding,
): void {
  const x = negate & Negate.Product ? -p.read(file, a) : p.read(file, a);
  const y = p.read(file, b);
  const z = negate & Negate.Addend ? -p.read(file, c) : p.read(file, c);
  if (isModerate(x) && isModerate(y)) {
    // The exact result is head + tail + a last error, which can only matter when the others make a tie (Boldo, Melquiond).
    const head = x * y + z;
    const fromProduct = productError(x, y, x * y);
    const fromSum = sumError(x * y, z, head);
    const tail = fromProduct + fromSum;
    const value = head + tail;
    const tailIsExact = sumError(fromProduct, fromSum, tail) === 0;
    const exact = tailIsExact && sumError(head, tail, value) === 0;
    const mayBeFalseTie = p.isSingle ? !exact && upperHalf(value) === value : !tailIsExact && upperHalf(tail) === tail;
    if (!mayBeFalseTie && deliver(p, file, d, value, exact, rounding)) return;
  }
  if (isOrdinary(x) && isOrdinary(y)) {
    if (Number.isFinite(z)) deliverExact(p, file, d, sum(product(exactly(x), exactly(y)), exactly(z)), rounding);
    else deliverSpecial(p, file, d, z, a, b, c);
    return;
  }
  // Zero times infinity is invalid even when the addend is a quiet NaN.
  if (Number.isNaN(x * y) && x === x && y === y) file.fflags |= Flag.Invalid;
  deliverSpecial(p, file, d, x * y + z === 0 ? zeroSum(x * y, z, rounding) : x * y + z, a, b, c);
}

export function changePrecision(
  to: Precision,
  from: Precision,
  file: RegisterFile,
  d: number,
  a: number,
  rounding: Rounding,
): void {
  const x = from.read(file, a);
  if (deliver(to, file, d, x, true, rounding)) return;
  if (from.isSignalling(file, a)) file.fflags |= Flag.Invalid;
  if (isOrdinary(x)) deliverExact(to, file, d, exactly(x), rounding);
  else to.write(file, d, x);
}

export interface IntegerType {
  readonly bits: 32 | 64;
  readonly signed: boolean;
  readonly min: number;
  /** One more than the largest value. */
  readonly end: number;
}

export function fromInteger(
  p: Precision,
  type: IntegerType,
  file: RegisterFile,
  d: number,
  a: number,
  rounding: Rounding,
): void {
  const low = type.bits === 32 && type.signed ? file.low(a) : file.low(a) >>> 0;
  const high = type.bits === 32 ? 0 : (type.signed ? file.high(a) : file.high(a) >>> 0) * 2 ** 32;
  const value = high + low;
  const exact = sumError(high, low, value) === 0;
  if (value === 0) p.write(file, d, 0);
  else if (!((exact || p === DOUBLE) && deliver(p, file, d, value, exact, rounding)))
    deliverExact(p, file, d, sum(exactly(high), exactly(low)), rounding);
}

export function toInteger(
  p: Precision,
  type: IntegerType,
  file: RegisterFile,
  d: number,
  a: number,
  rounding: Rounding,
): void {
  const x = p.read(file, a);
  const whole = roundToWhole(x, rounding);
  if (whole >= type.min && whole < type.end) {
    if (whole !== x) file.fflags |= Flag.Inexact;
    file.setNumber(d, whole);
  } else {
    file.fflags |= Flag.Invalid;
    if (whole < 0) file.setNumber(d, type.min);
    else file.set(d, (type.end | 0) - 1, type.signed ? 0x7fffffff : -1);
  }
  if (type.bits === 32) file.setWord(d, file.low(d));
}

function roundToWhole(x: number, rounding: Rounding): number {
  if (rounding === Rounding.TowardZero) return Math.trunc(x);
  if (rounding === Rounding.Down) return Math.floor(x);
  if (rounding === Rounding.Up) return Math.ceil(x);
  const away = Math.round(Math.abs(x));
  const oddTie = rounding === Rounding.NearestEven && Math.abs(x - Math.trunc(x)) === 0.5 && (away & 1) === 1;
  return Math.sign(x) * (oddTie ? away - 1 : away);
}
