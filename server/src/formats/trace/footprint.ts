import { doubled, hashPage, PageIndex } from "../../sim/traffic/page-index";
import type { RecordBlock } from "../../sim/traffic/record-block";

/** An enum, which the bundler inlines where it would load a constant. */
const enum Bits {
  Line = 6,
  /** Lines are marked in bitmaps of one 32-bit word. */
  Region = 5,
  Recent = 14,
  Entry = 2,
}

export const FOOTPRINT_LINE = 2 ** Bits.Line;
/** Holds the footprint's tables to about 40MB. */
const MOST_REGIONS = 2 ** 20 - 1;

/** Counts distinct lines: exactly until its table is full, and then in a random sample of regions, halved as needed. */
export class Footprint {
  private readonly index = new PageIndex();
  private bitmaps = new Int32Array(128);
  /** A region is counted if these bits of its hash are zero. */
  private sampleMask = 0;
  /** A direct-mapped cache before the index. An entry is a region's two words and the lines marked since it came. */
  private readonly recent = new Int32Array(1 << (Bits.Recent + Bits.Entry));

  measure(): { bytes: number; isEstimate: boolean } {
    for (let entry = 0; entry < this.recent.length; entry += 1 << Bits.Entry) this.evict(entry);
    let lines = 0;
    for (const bitmap of this.bitmaps) for (let bits = bitmap; bits !== 0; bits &= bits - 1) lines++;
    return { bytes: lines * FOOTPRINT_LINE * (this.sampleMask + 1), isEstimate: this.sampleMask !== 0 };
  }

  add(block: RecordBlock): void {
    const { count, addressHigh, addressLow, size } = block;
    for (let index = this.addRecent(block, 0, count); index < count; index = this.addRecent(block, index + 1, count))
      this.touch(addressHigh[index] | 0, addressLow[index] | 0, size[index]);
  }

  /** Returns the index of the first access that needs more. All its calls are inlined, so V8 checks its arrays once. */
  private addRecent({ addressHigh, addressLow, size }: RecordBlock, from: number, to: number): number {
    const recent = this.recent;
    for (let index = from; index < to; index++) {
      const high = addressHigh[index] | 0;
      const low = addressLow[index] | 0;
      const region = low >>> (Bits.Line + Bits.Region);
      const entry = entryOf(high, region);
      if (recent[entry] !== high || recent[entry + 1] !== region || furtherLines(low, size[index]) > 0) return index;
      // A shift takes only the low five bits of its count, which are the line's place in the region.
      recent[entry + 2] |= 1 << (low >>> Bits.Line);
    }
    return to;
  }

  /** A size of 0 counts as one byte. */
  private touch(high: number, low: number, size: number): void {
    const first = low >>> Bits.Line;
    this.mark(high, first);
    for (let line = first + 1; line <= first + furtherLines(low, size); line++) {
      this.mark((high + (line >>> (32 - Bits.Line))) | 0, (line << Bits.Line) >>> Bits.Line);
    }
  }

  private mark(high: number, line: number): void {
    const recent = this.recent;
    const region = line >>> Bits.Region;
    const entry = entryOf(high, region);
    if (recent[entry] !== high || recent[entry + 1] !== region) {
      this.evict(entry);
      recent[entry] = high;
      recent[entry + 1] = region;
    }
    recent[entry + 2] |= 1 << line;
  }

  private evict(entry: number): void {
    const recent = this.recent;
    const high = recent[entry];
    const region = recent[entry + 1];
    const lines = recent[entry + 2];
    recent[entry + 2] = 0;
    if (lines === 0 || (this.sampleMask !== 0 && !this.isSampled(high, region))) return;
    const index = this.index.indexOf(high, region);
    if (index === this.bitmaps.length) this.bitmaps = doubled(this.bitmaps);
    this.bitmaps[index] |= lines;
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

/** Neighbouring regions get neighbouring entries, so those of one array never evict each other. */
function entryOf(high: number, region: number): number {
  const start = Math.imul(high ^ (region >>> Bits.Recent), 0x9e3779b1) >>> (32 - Bits.Recent);
  return ((start + region) & ((1 << Bits.Recent) - 1)) << Bits.Entry;
}

function furtherLines(low: number, size: number): number {
  return ((low & ((1 << Bits.Line) - 1)) + size - 1) >> Bits.Line;
}
