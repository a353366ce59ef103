/** The slow path: arithmetic with no rounding error, then one correct rounding in any mode. */
import { Rounding } from "../instruction";
import type { RegisterFile } from "../registers";
import { Flag } from "./precision";
import type { Precision } from "./precision";

/** `significand` × 2^`exponent`. */
export interface Exact {
  readonly significand: bigint;
  readonly exponent: number;
}

/** Enough that a quotient or root has many more bits than any rounding looks at. */
const EXTRA_BITS = 128;

const view = new DataView(new ArrayBuffer(8));

export function exactly(finite: number): Exact {
  view.setFloat64(0, finite);
  const biased = (view.getUint16(0) >> 4) & 0x7ff;
  const magnitude = BigInt.asUintN(52, view.getBigUint64(0)) | (biased === 0 ? 0n : 1n << 52n);
  return { significand: finite < 0 ? -magnitude : magnitude, exponent: Math.max(biased, 1) - 1075 };
}

export function sum(a: Exact, b: Exact): Exact {
  if (a.exponent < b.exponent) return sum(b, a);
  return { significand: (a.significand << BigInt(a.exponent - b.exponent)) + b.significand, exponent: b.exponent };
}

export function product(a: Exact, b: Exact): Exact {
  return { significand: a.significand * b.significand, exponent: a.exponent + b.exponent };
}

export function quotient(a: Exact, b: Exact): Exact {
  const dividend = a.significand << BigInt(EXTRA_BITS);
  return truncated(dividend / b.significand, dividend % b.significand !== 0n, a.exponent - EXTRA_BITS - b.exponent);
}

export function root({ significand, exponent }: Exact): Exact {
  const shift = EXTRA_BITS + (exponent & 1);
  const square = significand << BigInt(shift);
  // Newton's method falls toward the whole root from above.
  let guess = BigInt(Math.ceil(Math.sqrt(Number(square)) * (1 + 2 ** -50)));
  while (guess * guess > square) guess = (guess + square / guess) >> 1n;
  return truncated(guess, guess * guess !== square, (exponent - shift) / 2);
}

/** One more bit stands for all that was cut off, which is enough to round correctly. */
function truncated(kept: bigint, lostAny: boolean, exponent: number): Exact {
  const sticky = !lostAny ? 0n : kept < 0n ? -1n : 1n;
  return { significand: 2n * kept + sticky, exponent: exponent - 1 };
}

/** Rounds a value other than zero, and raises the flags that follow. */
export function round(value: Exact, precision: Precision, rounding: Rounding, file: RegisterFile): number {
  const negative = value.significand < 0n;
  const magnitude = negative ? -value.significand : value.significand;
  const inUnitsOf = (unit: number): bigint => shiftRounding(magnitude, unit - value.exponent, negative, rounding);
  const leadingExponent = value.exponent + magnitude.toString(2).length - 1;
  const naturalUnit = leadingExponent - precision.digits + 1;
  const unit = Math.max(naturalUnit, precision.minExponent - precision.digits + 1);
  let result = Number(inUnitsOf(unit)) * powerOfTwo(unit);
  if (result > precision.max) {
    file.fflags |= Flag.Overflow | Flag.Inexact;
    result = roundsInward(rounding, negative) ? precision.max : Infinity;
  } else if (unit > value.exponent && BigInt.asUintN(unit - value.exponent, magnitude) !== 0n) {
    // RISC-V judges tininess after rounding, as if exponents had no lower limit.
    const carried = Number(inUnitsOf(naturalUnit) >> BigInt(precision.digits));
    file.fflags |= leadingExponent + carried < precision.minExponent ? Flag.Inexact | Flag.Underflow : Flag.Inexact;
  }
  return negative ? -result : result;
}

/** Built from bits, since the language does not promise that `**` is exact. */
function powerOfTwo(exponent: number): number {
  if (exponent > 1023) return Infinity;
  view.setBigUint64(0, exponent < -1022 ? 1n << BigInt(exponent + 1074) : BigInt(exponent + 1023) << 52n);
  return view.getFloat64(0);
}

function roundsInward(rounding: Rounding, negative: boolean): boolean {
  return rounding === Rounding.TowardZero || rounding === (negative ? Rounding.Up : Rounding.Down);
}

function shiftRounding(magnitude: bigint, places: number, negative: boolean, rounding: Rounding): bigint {
  const kept = magnitude >> BigInt(places);
  const lost = places > 0 ? BigInt.asUintN(places, magnitude) : 0n;
  if (lost === 0n || roundsInward(rounding, negative)) return kept;
  if (rounding === Rounding.Up || rounding === Rounding.Down) return kept + 1n;
  const half = 1n << BigInt(places - 1);
  const tieGoesUp = rounding === Rounding.NearestAway || (kept & 1n) === 1n;
  return lost > half || (lost === half && tieGoesUp) ? kept + 1n : kept;
}
