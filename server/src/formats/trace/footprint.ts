import { doubled, hashPage, PageIndex } from "../../sim/traffic/page-index";

const LINE_BITS = 6;
export const FOOTPRINT_LINE = 2 ** LINE_BITS;
/** Lines are marked in bitmaps of one 32-bit word. */
const REGION_BITS = 5;
/** Holds the footprint's tables to about 40MB. */
const MOST_REGIONS = 2 ** 20 - 1;

/** Counts distinct lines: exactly until its table is full, and then in a random sample of regions, halved as needed. */
export class Footprint {
  private readonly index = new PageIndex();
  private bitmaps = new Int32Array(128);
  /** A region is counted if these bits of its hash are zero. */
  private sampleMask = 0;

  get isEstimate(): boolean {
    return this.sampleMask !== 0;
  }

  get bytes(): number {
    let lines = 0;
    for (const bitmap of this.bitmaps) for (let bits = bitmap; bits !== 0; bits &= bits - 1) lines++;
    return lines * FOOTPRINT_LINE * (this.sampleMask + 1);
  }

  /** A size of 0 counts as one byte. */
  touch(high: number, low: number, size: number): void {
    const first = low >>> LINE_BITS;
    this.mark(high, first);
    const further = ((low & (2 ** LINE_BITS - 1)) + size - 1) >> LINE_BITS;
    for (let line = first + 1; line <= first + further; line++) {
      this.mark((high + (line >>> (32 - LINE_BITS))) | 0, (line << LINE_BITS) >>> LINE_BITS);
    }
  }

  private mark(high: number, line: number): void {
    const region = line >>> REGION_BITS;
    if (this.sampleMask !== 0 && !this.isSampled(high, region)) return;
    const index = this.index.indexOf(high, region);
    if (index === this.bitmaps.length) this.bitmaps = doubled(this.bitmaps);
    // A shift takes only the low five bits of its count, which are the line's place in the region.
    this.bitmaps[index] |= 1 << line;
    if (index === MOST_REGIONS - 1) this.halveSample();
  }

  /** Hashes again, so that the sample does not crowd into some of the index's slots. */
  private isSampled(high: number, region: number): boolean {
    return (hashPage(1, hashPage(high, region)) & this.sampleMask) === 0;
  }

  private halveSample(): void {
    this.sampleMask = 2 * this.sampleMask + 1;
    let kept = 0;
    this.index.keepOnly((high, region, index) => {
      const keeps = this.isSampled(high, region);
      if (keeps) this.bitmaps[kept++] = this.bitmaps[index];
      return keeps;
    });
    this.bitmaps.fill(0, kept);
  }
}
