/** 64-bit integer arithmetic on halves, since BigInt allocates. */
import { TWO_32 } from "../../kernel/numbers";
import type { Int } from "../../kernel/numbers";
import type { RegisterFile } from "./registers";

/** Adds slot `b` to a value. */
export function addTo(file: RegisterFile, d: number, low: number, high: number, b: number): void {
  const sum = (low + file.low(b)) | 0;
  file.set(d, sum, high + file.high(b) + Number(sum >>> 0 < low >>> 0));
}

export function add(file: RegisterFile, d: number, a: number, b: number): void {
  addTo(file, d, file.low(a), file.high(a), b);
}

export function subtract(file: RegisterFile, d: number, a: number, b: number): void {
  const borrow = Number(file.low(a) >>> 0 < file.low(b) >>> 0);
  file.set(d, file.low(a) - file.low(b), file.high(a) - file.high(b) - borrow);
}

/** Shifts a value left by 1 to 31 places, and adds slot `b`. */
export function shiftAdd(file: RegisterFile, d: number, low: number, high: number, by: number, b: number): void {
  addTo(file, d, low << by, (high << by) | (low >>> (32 - by)), b);
}

export function copy(file: RegisterFile, d: number, a: number): void {
  file.set(d, file.low(a), file.high(a));
}

export function equal(file: RegisterFile, a: number, b: number): boolean {
  return ((file.low(a) ^ file.low(b)) | (file.high(a) ^ file.high(b))) === 0;
}

export function less(file: RegisterFile, a: number, b: number): boolean {
  return file.high(a) === file.high(b) ? file.low(a) >>> 0 < file.low(b) >>> 0 : file.high(a) < file.high(b);
}

export function below(file: RegisterFile, a: number, b: number): boolean {
  if (file.high(a) === file.high(b)) return file.low(a) >>> 0 < file.low(b) >>> 0;
  return file.high(a) >>> 0 < file.high(b) >>> 0;
}

// JavaScript takes shift counts modulo 32, so `(x >>> 1) >>> ~by` is `x >>> (32 - by)` that also works for 0.
export function shiftLeft(file: RegisterFile, d: number, low: number, high: number, by: number): void {
  if (by & 32) file.set(d, 0, low << by);
  else file.set(d, low << by, (high << by) | ((low >>> 1) >>> ~by));
}

/** Shifts slot `a` right, bringing in the bits of `fill`. */
export function shiftRight(file: RegisterFile, d: number, a: number, by: number, fill: number): void {
  const high = file.high(a);
  if (by & 32) file.set(d, funnel(high, fill, by), fill);
  else file.set(d, funnel(file.low(a), high, by), funnel(high, fill, by));
}

export function rotateRight(file: RegisterFile, d: number, a: number, by: number): void {
  const low = by & 32 ? file.high(a) : file.low(a);
  const high = by & 32 ? file.low(a) : file.high(a);
  file.set(d, funnel(low, high, by), funnel(high, low, by));
}

/** The low word of two that are shifted right together. */
export function funnel(low: number, high: number, by: number): number {
  return (low >>> by) | ((high << 1) << ~by);
}

/** The halves of the value that has only the given bit set. */
export const lowBit = (index: number): number => (index & 32 ? 0 : 1 << index);
export const highBit = (index: number): number => (index & 32 ? 1 << index : 0);

export function trailingZeros(word: number): number {
  return 32 - Math.clz32(~word & (word - 1));
}

export function countOnes(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function reverseBytes(word: number): number {
  return (word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24);
}

/** Fills every byte that is not zero with ones. */
export function fillBytes(word: number): number {
  return Math.imul(((((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word) >>> 7) & 0x01010101, 0xff);
}

/** The high word of the product of two unsigned words. The rounded product is off by far less than one such word. */
function productHigh(a: number, b: number): number {
  return (((a >>> 0) * (b >>> 0) - (Math.imul(a, b) >>> 0)) / TWO_32 + 0.5) | 0;
}

export function multiply(file: RegisterFile, d: number, a: number, b: number): void {
  const aLow = file.low(a);
  const bLow = file.low(b);
  const cross = Math.imul(aLow, file.high(b)) + Math.imul(file.high(a), bLow);
  file.set(d, Math.imul(aLow, bLow), productHigh(aLow, bLow) + cross);
}

/** The upper half of the 128-bit product, where the first `signedOperands` of the two are signed. */
export function multiplyHigh(file: RegisterFile, d: number, a: number, b: number, signedOperands: number): void {
  const a0 = file.low(a);
  const a1 = file.high(a);
  const b0 = file.low(b);
  const b1 = file.high(b);
  const second = (productHigh(a0, b0) >>> 0) + (Math.imul(a0, b1) >>> 0) + (Math.imul(a1, b0) >>> 0);
  let third: Int = (productHigh(a0, b1) >>> 0) + (productHigh(a1, b0) >>> 0) + (Math.imul(a1, b1) >>> 0);
  let fourth = productHigh(a1, b1);
  if (signedOperands >= 1 && a1 < 0) {
    third -= b0 >>> 0;
    fourth -= b1;
  }
  if (signedOperands === 2 && b1 < 0) {
    third -= a0 >>> 0;
    fourth -= a1;
  }
  third += Math.floor(second / TWO_32);
  file.set(d, third | 0, (fourth + Math.floor(third / TWO_32)) | 0);
}

export const enum Division {
  Quotient,
  Remainder,
}

const SLIGHTLY_UNDER_ONE = 1 - 2 ** -50;

/** Takes away underestimates of the quotient, each good to about 50 bits, until the remainder is small enough. */
export function divide(file: RegisterFile, d: number, a: number, b: number, signed: boolean, want: Division): void {
  if ((file.low(b) | file.high(b)) === 0) return want === Division.Quotient ? file.setWord(d, -1) : copy(file, d, a);
  const aNegative = signed && file.high(a) < 0;
  const bNegative = signed && file.high(b) < 0;
  const bLow = (bNegative ? -file.low(b) : file.low(b)) >>> 0;
  const bHigh = (bNegative ? negatedHigh(file.low(b), file.high(b)) : file.high(b)) >>> 0;
  let low = (aNegative ? -file.low(a) : file.low(a)) >>> 0;
  let high = (aNegative ? negatedHigh(file.low(a), file.high(a)) : file.high(a)) >>> 0;
  let quotientLow = 0;
  let quotientHigh = 0;
  while (high > bHigh || (high === bHigh && low >= bLow)) {
    const part = Math.max(1, Math.floor(((high * TWO_32 + low) / (bHigh * TWO_32 + bLow)) * SLIGHTLY_UNDER_ONE));
    const partHigh: Int = Math.floor(part / TWO_32);
    const partLow = part - partHigh * TWO_32;
    const takenLow = Math.imul(partLow, bLow) >>> 0;
    const takenHigh = productHigh(partLow, bLow) + Math.imul(partLow, bHigh) + Math.imul(partHigh, bLow);
    high = (high - takenHigh - (low < takenLow ? 1 : 0)) >>> 0;
    low = (low - takenLow) >>> 0;
    quotientLow += partLow;
    quotientHigh += partHigh;
  }
  if (want === Division.Remainder) setWithSign(file, d, low | 0, high | 0, aNegative);
  else
    setWithSign(
      file,
      d,
      quotientLow | 0,
      (quotientHigh + Math.floor(quotientLow / TWO_32)) | 0,
      aNegative !== bNegative,
    );
}

function negatedHigh(low: number, high: number): number {
  return low === 0 ? -high | 0 : ~high;
}

function setWithSign(file: RegisterFile, d: number, low: number, high: number, negative: boolean): void {
  if (negative) file.set(d, -low | 0, negatedHigh(low, high));
  else file.set(d, low, high);
}

/** The operands are both signed or both unsigned words. */
export function wordQuotient(a: number, b: number): number {
  return b === 0 ? -1 : (a / b) | 0;
}

export function wordRemainder(a: number, b: number): number {
  return (a - Math.imul(wordQuotient(a, b), b)) | 0;
}
