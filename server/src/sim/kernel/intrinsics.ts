/** Small functions of which the compiler has forms of its own, with the same results and few branches or none. */
import type { Int, Int32, Real } from "./numbers";

/** Copies between two different arrays. */
export function copyBytes(target: Uint8Array, at: Int, source: Uint8Array, from: Int, size: Int): void {
  for (let index = 0; index < size; index++) target[at + index] = source[from + index];
}

/** How many items `placesOf` looks at. */
export const ITEMS_AT_ONCE = 16;

/** A bit for each of the 16 items from `first` on that is `value`. */
export function placesOf(items: Uint16Array, first: Int32, value: Int32): Int32 {
  let places = 0;
  for (let place = 0; place < ITEMS_AT_ONCE; place++) if (items[first + place] === value) places |= 1 << place;
  return places;
}

/** The place of the lowest bit that is set. */
export function lowestPlace(places: Int32): Int32 {
  return 31 - Math.clz32(places & -places);
}

/**
 * Which of `count` items from `first` on is the first with the least value. They are even in number, and 32 at most.
 * NaN is passed over, unless it comes first.
 */
export function placeOfLeast(items: Float64Array, first: Int32, count: Int32): Int32 {
  // Users' policies call this in JavaScript, so here too it has no branch, and no pair waits for the one before.
  let best = first + Number(items[first + 1] < items[first]);
  for (let pair = first + 2; pair < first + count; pair += 2) {
    const lesser = pair + (Number(items[pair + 1] < items[pair]) | Number(Number.isNaN(items[pair])));
    best ^= (best ^ lesser) & -Number(items[lesser] < items[best]);
  }
  return best - first;
}

/** The remainder of an unsigned 64-bit number, given as halves. The divisor is from 1 to 2^53. */
export function wideRemainder(high: Int32, low: Int32, divisor: Int): Int {
  if (divisor > 2 ** 37) return Number(((BigInt(high >>> 0) << 32n) | BigInt(low >>> 0)) % BigInt(divisor));
  const upper = remainder((high >>> 0) * 0x10000 + (low >>> 16), divisor);
  return remainder(upper * 0x10000 + (low & 0xffff), divisor);
}

/** `value % divisor` for whole numbers below 2^53. The operator calls the C library once they outgrow 32 bits. */
function remainder(value: number, divisor: number): number {
  const rest = value - Math.floor(value / divisor) * divisor;
  return rest < 0 ? rest + divisor : rest;
}

/** `value | 0` for a value that is known to be whole and small, which spares testing that. */
export function asIndex(value: Real): Int32 {
  return value | 0;
}

/** `Math.min` without its care for NaN and -0, for where the host cannot foresee which it is. */
export function least(a: Real, b: Real): Real {
  return b < a ? b : a;
}

/** Likewise for `Math.max`. */
export function greatest(a: Real, b: Real): Real {
  return a < b ? b : a;
}

/**
 * Does nothing. In a component where the condition nearly always holds, fitted code tests it once and counts on it from
 * there on. It should be one comparison, or one test of bits. A -0 that is supposed to equal 0 may turn into 0.
 */
export function suppose(_condition: boolean): void {}
