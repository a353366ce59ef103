/** Floating-point operations that round nothing. */
import type { RegisterFile } from "../registers";
import { Flag } from "./precision";
import type { Precision } from "./precision";

const SIGN = 1 << 31;

function raiseIfSignalling(p: Precision, file: RegisterFile, a: number, b: number): void {
  if (p.isSignalling(file, a) || p.isSignalling(file, b)) file.fflags |= Flag.Invalid;
}

export function equal(p: Precision, file: RegisterFile, d: number, a: number, b: number): void {
  raiseIfSignalling(p, file, a, b);
  file.set(d, p.read(file, a) === p.read(file, b) ? 1 : 0, 0);
}

export function less(p: Precision, file: RegisterFile, d: number, a: number, b: number, orEqual: boolean): void {
  const x = p.read(file, a);
  const y = p.read(file, b);
  if (x !== x || y !== y) file.fflags |= Flag.Invalid;
  file.set(d, x < y || (orEqual && x === y) ? 1 : 0, 0);
}

/** The lesser or greater operand. A number wins over a NaN, and −0 is below +0. */
export function extreme(p: Precision, file: RegisterFile, d: number, a: number, b: number, greater: boolean): void {
  const x = p.read(file, a);
  const y = p.read(file, b);
  raiseIfSignalling(p, file, a, b);
  p.write(file, d, x !== x ? y : y !== y ? x : greater ? Math.max(x, y) : Math.min(x, y));
}

/** Slot `a`, with the sign bit of the word `sign`. */
export function withSign(p: Precision, file: RegisterFile, d: number, a: number, sign: number): void {
  p.setTopWord(file, d, (p.topWord(file, a) & ~SIGN) | (sign & SIGN), file.low(a));
}

/** One of ten bits: from −∞ through the normals, subnormals and zeros to +∞, then signalling and quiet NaN. */
export function classify(p: Precision, file: RegisterFile, a: number): number {
  const magnitude = Math.abs(p.read(file, a));
  if (magnitude !== magnitude) return p.isSignalling(file, a) ? 1 << 8 : 1 << 9;
  const rank = magnitude === 0 ? 0 : magnitude < p.minNormal ? 1 : magnitude < Infinity ? 2 : 3;
  return 1 << (p.topWord(file, a) < 0 ? 3 - rank : 4 + rank);
}
