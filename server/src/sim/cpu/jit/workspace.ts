import type { PhysicalMemory } from "../../memory/physical-memory";
import { ArchState } from "../isa/registers";

export const TLB_ENTRIES = 1 << 18;
export const TLB_ENTRY_BYTES = 32;
export const JUMP_ENTRIES = 1 << 18;
export const JUMP_ENTRY_BYTES = 16;
export const MAX_TRANSLATED_BLOCKS = 1 << 17;

/** Where things lie in a workspace. The tables are large, but the host backs only the parts that are touched. */
export const enum Offset {
  Registers = 0,
  /** Where translated code wants to go on. */
  Pc = 1024,
  Fcsr = Pc + 8,
  /** What the dispatcher reports. */
  Instructions = Fcsr + 4,
  Exit = Instructions + 4,
  SplitLoads = Exit + 4,
  SplitStores = SplitLoads + 4,
  /** How often each translated block was entered, in 64 bits. */
  Counters = 2048,
  Tlb = Counters + 8 * MAX_TRANSLATED_BLOCKS,
  Jumps = Tlb + TLB_ENTRIES * TLB_ENTRY_BYTES,
  End = Jumps + JUMP_ENTRIES * JUMP_ENTRY_BYTES,
}

/** The part of the arena that one core's interpreter and translated code share. */
export class CoreWorkspace {
  readonly base: number;
  readonly words: Int32Array;
  readonly state: ArchState;

  constructor(
    readonly memory: PhysicalMemory,
    readonly lineBytes: number,
  ) {
    this.base = memory.reserve(Offset.End);
    this.words = new Int32Array(memory.arena.buffer, this.base, Offset.End / 4);
    this.state = new ArchState(memory.arena.buffer, this.base + Offset.Registers);
  }

  get(place: number): number {
    return this.words[place >> 2];
  }

  set(place: number, value: number): void {
    this.words[place >> 2] = value;
  }

  take(place: number): number {
    const value = this.get(place);
    this.set(place, 0);
    return value;
  }

  getWide(place: number): number {
    return (this.get(place + 4) >>> 0) * 2 ** 32 + (this.get(place) >>> 0);
  }

  setWide(place: number, value: number): void {
    this.set(place, value | 0);
    this.set(place + 4, Math.floor(value / 2 ** 32) | 0);
  }
}
