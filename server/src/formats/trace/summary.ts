import { COMMAND_TRAITS, Trait } from "../../sim/ports/commands";
import { RequestFlag } from "../../sim/ports/packet";
import { doubled, PageIndex, pageOf } from "../../sim/traffic/page-index";
import { formatWideAddress, NO_COMMAND, NO_SIZE, TWO_32 } from "../../sim/traffic/record-block";
import type { RecordBlock } from "../../sim/traffic/record-block";
import type { TraceFormat, TraceOptions } from "../../sim/traffic/trace-host";
import { examineFile } from "./byte-streams";
import type { Compression } from "./decompressor";
import { recognise } from "./recognise";
import { StreamedTrace } from "./sources";

export const FOOTPRINT_LINE = 64;
/** Lines are marked in bitmaps of one 32-bit word. */
const REGION_SIZE = 32 * FOOTPRINT_LINE;
/** Holds the footprint's tables to about 40MB. */
const MOST_REGIONS = 2 ** 20 - 1;

export interface TraceSummary {
  format: TraceFormat;
  compression: Compression | null;
  /** Lines, packets or instructions. One may hold several accesses. */
  records: number;
  /** Of data. A modify or a swap is both a read and a write. */
  reads: number;
  writes: number;
  fetches: number;
  /** Operations that move no data. */
  others: number;
  instructions: number | null;
  /** The latest time of any record, in the format's unit. */
  lastTime: number | null;
  /** In hexadecimal, since they can be too wide for a number. */
  lowestAddress: string | null;
  highestAddress: string | null;
  /** Bytes in the distinct 64-byte lines touched. */
  footprint: number;
  footprintIsEstimate: boolean;
  /** False if reading stopped at the limit given. */
  isWhole: boolean;
  warnings: string[];
}

/** Counts distinct lines: exactly until its table is full, and then in a random sample of regions, halved as needed. */
class Footprint {
  private readonly index = new PageIndex();
  private bitmaps = new Float64Array(128);
  /** A region is counted if these bits of its hash are zero. */
  private sampleMask = 0;

  get isEstimate(): boolean {
    return this.sampleMask !== 0;
  }

  get bytes(): number {
    let lines = 0;
    for (const bitmap of this.bitmaps) for (let bits = bitmap | 0; bits !== 0; bits &= bits - 1) lines++;
    return lines * FOOTPRINT_LINE * (this.sampleMask + 1);
  }

  touch(high: number, low: number, size: number): void {
    for (let line = low - (low & (FOOTPRINT_LINE - 1)); line < low + size; line += FOOTPRINT_LINE) {
      this.mark(pageOf(high, line, REGION_SIZE), 1 << ((line / FOOTPRINT_LINE) & 31));
    }
  }

  private mark(region: number, bits: number): void {
    if (this.sampleMask !== 0 && (scramble(region) & this.sampleMask) !== 0) return;
    const index = this.index.indexOf(region);
    if (index === this.bitmaps.length) this.bitmaps = doubled(this.bitmaps);
    this.bitmaps[index] |= bits;
    if (index === MOST_REGIONS - 1) this.halveSample();
  }

  private halveSample(): void {
    this.sampleMask = 2 * this.sampleMask + 1;
    let kept = 0;
    this.index.keepOnly((region, index) => {
      const keeps = (scramble(region) & this.sampleMask) === 0;
      if (keeps) this.bitmaps[kept++] = this.bitmaps[index];
      return keeps;
    });
    this.bitmaps.fill(0, kept);
  }
}

function scramble(region: number): number {
  let hash = Math.imul((region | 0) ^ Math.imul((region / TWO_32) | 0, 0x27d4eb2f), 0xcc9e2d51);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

class Tally {
  reads = 0;
  writes = 0;
  fetches = 0;
  others = 0;
  slots = 0;
  lastTime = 0;
  readonly footprint = new Footprint();
  /** High and low half of the lowest address, then of the highest. */
  readonly bounds = Uint32Array.of(-1, -1, 0, 0);

  add(block: RecordBlock): void {
    const bounds = this.bounds;
    for (let index = 0; index < block.count; index++) {
      const traits = block.command[index] === NO_COMMAND ? 0 : COMMAND_TRAITS[block.command[index]];
      if ((traits & (Trait.Read | Trait.Write)) === 0) this.others++;
      else if ((block.flags[index] & RequestFlag.InstructionFetch) !== 0) this.fetches++;
      else if ((traits & Trait.Read) !== 0) this.reads++;
      if ((traits & Trait.Write) !== 0) this.writes++;
      this.slots += block.gap[index];
      this.lastTime = Math.max(this.lastTime, block.time[index]);
      const high = block.addressHigh[index];
      const low = block.addressLow[index];
      if (high < bounds[0] || (high === bounds[0] && low < bounds[1])) [bounds[0], bounds[1]] = [high, low];
      if (high > bounds[2] || (high === bounds[2] && low > bounds[3])) [bounds[2], bounds[3]] = [high, low];
      this.footprint.touch(high, low, block.size[index] === NO_SIZE ? 1 : block.size[index]);
    }
  }
}

/** Reads a whole trace, or about its first `mostRecords`, in bounded memory. */
export function summariseTrace(file: string, options: TraceOptions = {}, mostRecords = Infinity): TraceSummary {
  const content = examineFile(file);
  const reading = recognise(content, options);
  const { format } = reading;
  const warnings = reading.notes.map((note) => `${file}: ${note}`);
  const trace = new StreamedTrace(content, reading, (message) => warnings.push(message));
  const tally = new Tally();
  let block = trace.nextBlock();
  for (; block.count > 0; block = trace.nextBlock()) {
    tally.add(block);
    if (trace.progress.records >= mostRecords) break;
  }
  trace.close();
  const { records } = trace.progress;
  const { reads, writes, fetches, others, bounds, footprint } = tally;
  return {
    format,
    compression: content.compression,
    records,
    reads,
    writes,
    fetches,
    others,
    instructions: format.countsInstructions ? tally.slots : null,
    lastTime: format.timeUnit === undefined ? null : tally.lastTime,
    lowestAddress: records === 0 ? null : formatWideAddress(bounds[0], bounds[1]),
    highestAddress: records === 0 ? null : formatWideAddress(bounds[2], bounds[3]),
    footprint: footprint.bytes,
    footprintIsEstimate: footprint.isEstimate,
    isWhole: block.count === 0,
    warnings,
  };
}
