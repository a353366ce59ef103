import type { Int } from "../kernel/numbers";

/** Skewed-associative indexing (Seznec, 1993): each way hashes the line number differently. */
export class Skewing {
  private readonly mask: number;
  private readonly topBit: Int;

  /** `sets` is a power of two, 4 or more. */
  constructor(private readonly sets: number) {
    this.mask = sets - 1;
    this.topBit = Math.log2(sets) - 1;
  }

  setOf(lineNumber: number, way: number): number {
    const low = lineNumber & this.mask;
    const high = Math.floor(lineNumber / this.sets) & this.mask;
    let set =
      ((way & 4) === 0 ? this.shuffle(low) : this.unshuffle(low)) ^
      ((way & 2) === 0 ? this.shuffle(high) : this.unshuffle(high)) ^
      ((way & 1) === 0 ? high : low);
    for (let round = way >> 3; round > 0; round--) set = this.shuffle(set);
    return set;
  }

  private shuffle(bits: number): number {
    return (bits >> 1) | ((((bits >> this.topBit) ^ bits) & 1) << this.topBit);
  }

  private unshuffle(bits: number): number {
    return ((bits << 1) & this.mask) | (((bits >> this.topBit) ^ (bits >> (this.topBit - 1))) & 1);
  }
}
