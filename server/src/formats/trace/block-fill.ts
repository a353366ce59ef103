import type { Cmd } from "../../sim/ports/commands";
import type { NO_COMMAND, RecordBlock } from "../../sim/traffic/record-block";

/** The capacity of a source's block. */
export const BLOCK_SIZE = 2048;

export const FIELDS = ["command", "addressHigh", "addressLow", "size", "flags", "time", "gap", "pc", "place"] as const;
export type RecordField = (typeof FIELDS)[number];
export type FieldArrays = Pick<RecordBlock, RecordField>;

/**
 * One filling of a block, from its start. A block's holder may move its arrays between fillings, so a `BlockFill` is
 * made for each and never kept. Its maker gives the block the final count.
 */
export class BlockFill implements FieldArrays {
  count = 0;
  readonly capacity: number;
  readonly command: Uint8Array;
  readonly addressHigh: Uint32Array;
  readonly addressLow: Uint32Array;
  readonly size: Int32Array;
  readonly flags: Int32Array;
  readonly time: Float64Array;
  readonly gap: Uint32Array;
  readonly pc: Float64Array;
  readonly place: Float64Array;

  constructor(block: RecordBlock) {
    this.capacity = block.capacity;
    this.command = block.command;
    this.addressHigh = block.addressHigh;
    this.addressLow = block.addressLow;
    this.size = block.size;
    this.flags = block.flags;
    this.time = block.time;
    this.gap = block.gap;
    this.pc = block.pc;
    this.place = block.place;
  }

  /**
   * Appends an access, and returns its index. The other fields keep what they had, which spares most formats most
   * stores: a block serves one trace, whose decoder sets a field in every access or in none.
   */
  add(command: Cmd | typeof NO_COMMAND, high: number, low: number, place: number): number {
    const index = this.count++;
    this.command[index] = command;
    this.addressHigh[index] = high;
    this.addressLow[index] = low;
    this.place[index] = place;
    return index;
  }
}
