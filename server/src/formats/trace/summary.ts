import { COMMAND_TRAITS, Trait } from "../../sim/ports/commands";
import { RequestFlag } from "../../sim/ports/packet";
import { formatWideAddress } from "../../sim/traffic/record-block";
import type { RecordBlock } from "../../sim/traffic/record-block";
import type { TraceFormat, TraceOptions } from "../../sim/traffic/trace-host";
import { examineFile } from "./byte-streams";
import type { Compression } from "./decompressor";
import { Footprint } from "./footprint";
import { recognise } from "./recognise";
import { StreamedTrace } from "./sources";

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

/** Goes over a block one field at a time, in loops simple enough to keep everything in registers. */
class Tally {
  /** Accesses by command, then fetches by command: their flag is the next bit up. */
  private readonly commands = new Float64Array(2 * RequestFlag.InstructionFetch);
  instructions = 0;
  lastTime = 0;
  readonly footprint = new Footprint();
  /** High and low half of the lowest address, then of the highest. */
  readonly bounds = Uint32Array.of(-1, -1, 0, 0);

  constructor(private readonly format: TraceFormat) {}

  add(block: RecordBlock): void {
    this.addCommands(block);
    if (this.reachesBounds(block)) this.addAddresses(block);
    this.footprint.add(block);
    if (this.format.countsInstructions) this.addGaps(block);
    if (this.format.timeUnit !== undefined) this.addTimes(block);
  }

  get fetches(): number {
    return this.commands.subarray(RequestFlag.InstructionFetch).reduce((sum, count) => sum + count);
  }

  count(wanted: (traits: number) => boolean): number {
    return this.commands
      .subarray(0, RequestFlag.InstructionFetch)
      .reduce((sum, count, command) => (wanted(COMMAND_TRAITS[command] ?? 0) ? sum + count : sum), 0);
  }

  private addCommands({ count, command, flags }: RecordBlock): void {
    const commands = this.commands;
    for (let index = 0; index < count; index++)
      commands[command[index] | (flags[index] & RequestFlag.InstructionFetch)]++;
  }

  /** Cheaper than `addAddresses`, since its branch is predictable. Addresses too wide for a double count as reaching. */
  private reachesBounds({ count, addressHigh, addressLow }: RecordBlock): boolean {
    const bounds = this.bounds;
    const lowest = bounds[0] * 2 ** 32 + bounds[1];
    const highest = bounds[2] * 2 ** 32 + bounds[3];
    for (let index = 0; index < count; index++) {
      const address = addressHigh[index] * 2 ** 32 + addressLow[index];
      if (address < lowest || address > highest || address >= 2 ** 53) return true;
    }
    return false;
  }

  private addAddresses({ count, addressHigh, addressLow }: RecordBlock): void {
    const bounds = this.bounds;
    for (let index = 0; index < count; index++) {
      const high = addressHigh[index];
      const low = addressLow[index];
      if (high < bounds[0] || (high === bounds[0] && low < bounds[1])) {
        bounds[0] = high;
        bounds[1] = low;
      }
      if (high > bounds[2] || (high === bounds[2] && low > bounds[3])) {
        bounds[2] = high;
        bounds[3] = low;
      }
    }
  }

  private addGaps({ count, gap }: RecordBlock): void {
    let sum = 0;
    for (let index = 0; index < count; index++) sum += gap[index];
    this.instructions += sum;
  }

  private addTimes({ count, time }: RecordBlock): void {
    let latest = this.lastTime;
    for (let index = 0; index < count; index++) if (time[index] > latest) latest = time[index];
    this.lastTime = latest;
  }
}

/** Reads a whole trace, or about its first `mostRecords`, in bounded memory. */
export function summariseTrace(file: string, options: TraceOptions = {}, mostRecords = Infinity): TraceSummary {
  const content = examineFile(file);
  const reading = recognise(content, options);
  const { format } = reading;
  const warnings = reading.notes.map((note) => `${file}: ${note}; --radix settles it`);
  const trace = new StreamedTrace(content, reading, (message) => warnings.push(message));
  const tally = new Tally(format);
  let block = trace.nextBlock();
  for (; block.count > 0; block = trace.nextBlock()) {
    tally.add(block);
    if (trace.progress.records >= mostRecords) break;
  }
  trace.close();
  const { records } = trace.progress;
  const { fetches, bounds } = tally;
  const footprint = tally.footprint.measure();
  return {
    format,
    compression: content.compression,
    records,
    reads: tally.count((traits) => (traits & Trait.Read) !== 0),
    writes: tally.count((traits) => (traits & Trait.Write) !== 0),
    fetches,
    others: tally.count((traits) => (traits & (Trait.Read | Trait.Write)) === 0),
    instructions: format.countsInstructions ? tally.instructions : null,
    lastTime: format.timeUnit === undefined ? null : tally.lastTime,
    lowestAddress: records === 0 ? null : formatWideAddress(bounds[0], bounds[1]),
    highestAddress: records === 0 ? null : formatWideAddress(bounds[2], bounds[3]),
    footprint: footprint.bytes,
    footprintIsEstimate: footprint.isEstimate,
    isWhole: block.count === 0,
    warnings,
  };
}
