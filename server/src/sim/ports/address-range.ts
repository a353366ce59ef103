import { formatAddress } from "../declare/units";
import { TWO_32 } from "../kernel/numbers";
import type { Int } from "../kernel/numbers";

/** The end of a range with no upper bound. */
export const UNBOUNDED = 2 ** 64;

/** Addresses from `start` up to but excluding `end`, or one interleaved share of them. */
export interface AddrRange {
  start: number;
  end: number;
  /** Bit i of an address's share is the parity of the address ANDed with mask i. */
  masks?: readonly number[];
  /** Instead of masks, for any count: an address's share is floor(address / stripe) mod ways. */
  modulo?: { stripe: number; ways: number };
  /** The share that this range holds. */
  match?: number;
}

export const ALL_ADDRESSES: AddrRange = { start: 0, end: UNBOUNDED };

/** How many shares the span is split into: 1 if it is not interleaved. */
export function shareCount(range: AddrRange): number {
  return range.modulo?.ways ?? 2 ** (range.masks?.length ?? 0);
}

/** The bytes in an unbroken run of an interleaved range; Infinity if it is not interleaved. */
export function stripeOf(range: AddrRange): number {
  return range.modulo?.stripe ?? Math.min(...(range.masks ?? []).map(lowestBit));
}

export function sizeOf(range: AddrRange): number {
  return (range.end - range.start) / shareCount(range);
}

/** Share `index` of `ways`, in stripes of a power of two. Masks are used where they can say it, as gem5 would. */
export function interleaved({ start, end }: AddrRange, stripe: number, ways: number, index: number): AddrRange {
  const bits = Math.log2(ways);
  if (!Number.isInteger(bits)) return { start, end, modulo: { stripe, ways }, match: index };
  return { start, end, masks: Array.from({ length: bits }, (_, bit) => stripe * 2 ** bit), match: index };
}

export function formatRange(range: AddrRange): string {
  const span = `${formatAddress(range.start)}..${range.end >= UNBOUNDED ? "" : formatAddress(range.end)}`;
  const shares = shareCount(range);
  return shares === 1 ? span : `${span} (share ${range.match} of ${shares})`;
}

function lowestBit(mask: number): number {
  const low = mask | 0;
  return low !== 0 ? (low & -low) >>> 0 : TWO_32 * lowestBit(Math.floor(mask / TWO_32));
}

function parity(word: number): number {
  word ^= word >>> 16;
  word ^= word >>> 8;
  word ^= word >>> 4;
  return (0x6996 >>> (word & 15)) & 1;
}

/** A range prepared for hot paths. */
export class RangeMatcher {
  readonly start: number;
  readonly end: number;
  readonly isInterleaved: boolean;
  readonly match: Int;
  private readonly stripe: number;
  /** 0 unless the interleaving is by remainder. */
  private readonly ways: number;
  /** Low and high half of each mask. */
  private readonly maskHalves: Int32Array;
  /** The lowest bit of each mask, highest first. */
  private readonly selectBits: Float64Array;
  private readonly denseStart: number;

  constructor(readonly range: AddrRange) {
    const masks = range.masks ?? [];
    this.start = range.start;
    this.end = range.end;
    this.isInterleaved = shareCount(range) > 1;
    this.match = range.match ?? 0;
    this.stripe = range.modulo?.stripe ?? 1;
    this.ways = range.modulo?.ways ?? 0;
    this.maskHalves = Int32Array.from(masks.flatMap((mask) => [mask | 0, Math.floor(mask / TWO_32)]));
    this.selectBits = Float64Array.from(masks.map(lowestBit)).sort().reverse();
    this.denseStart = this.withoutShareBits(range.start);
  }

  contains(address: number): boolean {
    return address >= this.start && address < this.end && (!this.isInterleaved || this.shareOf(address) === this.match);
  }

  shareOf(address: Int): Int {
    if (this.ways > 0) {
      const stripes = Math.floor(address / this.stripe);
      return stripes - Math.floor(stripes / this.ways) * this.ways;
    }
    const low = address | 0;
    const high = (address / TWO_32) | 0;
    const halves = this.maskHalves;
    let share = 0;
    for (let bit = 0; 2 * bit < halves.length; bit++) {
      share |= parity((low & halves[2 * bit]) ^ (high & halves[2 * bit + 1])) << bit;
    }
    return share;
  }

  /** The address with whatever selects the share squeezed out. */
  withoutShareBits(address: number): number {
    if (this.ways > 0) return squeeze(address, this.stripe, this.ways);
    let dense = address;
    for (let index = 0; index < this.selectBits.length; index++) dense = squeeze(dense, this.selectBits[index], 2);
    return dense;
  }

  /** The position of an address among those that this range holds. */
  offsetOf(address: number): number {
    return (this.isInterleaved ? this.withoutShareBits(address) : address) - this.denseStart;
  }
}

function squeeze(address: number, stripe: number, ways: number): number {
  const stripes = Math.floor(address / stripe);
  return address - (stripes - Math.floor(stripes / ways)) * stripe;
}

export function anyContains(matchers: readonly RangeMatcher[], address: number): boolean {
  for (let index = 0; index < matchers.length; index++) if (matchers[index].contains(address)) return true;
  return false;
}
