import type { Int, Int32 } from "../../kernel/numbers";
import type { Branch } from "./branch";
import { historyLengths, LONGEST_HISTORY } from "./tage-spec";
import type { TageParams } from "./tage-spec";

/** Room for the longest history, and for two bits from every branch that the largest core can have in flight. */
const RING_SIZE = 8 * LONGEST_HISTORY;
/** Each table folds its history three ways: to the width of its index, of its tag, and of its tag less one. */
const FOLDS = 3;

/** TAGE's speculative histories, and the hashes that turn them into indices and tags. Tables count from 1. */
export class TageHistory {
  readonly noteCount: number;
  private path = 0;
  private newest = 0;
  private readonly bits = new Uint8Array(RING_SIZE);
  private readonly lengths: Int32Array;
  private readonly folds: Int32Array;
  private readonly widths: Int32Array;
  /** Where in each fold the bit that leaves the history stands. */
  private readonly exits: Int32Array;
  private readonly pathMasks: Int32Array;
  private readonly rotations: Int32Array;
  private readonly pathMask: Int;
  private readonly takenOnly: boolean;
  private readonly shift: number;

  /** It keeps what it needs to rewind a branch in the notes from `firstNote` on. */
  constructor(
    params: TageParams,
    private readonly firstNote: number,
  ) {
    const lengths = historyLengths(params);
    const widths = lengths.flatMap((_, index) => {
      const tagBits = params.tagTableTagWidths[index + 1];
      return [params.logTagTableSizes[index + 1], tagBits, tagBits - 1];
    });
    this.lengths = Int32Array.from(lengths);
    this.widths = Int32Array.from(widths);
    this.exits = Int32Array.from(widths, (width, fold) => lengths[Math.floor(fold / FOLDS)] % width);
    this.folds = new Int32Array(widths.length);
    this.pathMasks = Int32Array.from(lengths, (length) => 2 ** Math.min(length, params.pathHistBits) - 1);
    this.rotations = Int32Array.from(lengths, (_, index) => (index + 1) % widths[FOLDS * index]);
    this.pathMask = 2 ** params.pathHistBits - 1;
    this.takenOnly = params.takenOnlyHistory;
    this.shift = params.instShiftAmt;
    this.noteCount = widths.length + 1;
  }

  index(table: number, pc: number): number {
    const fold = FOLDS * (table - 1);
    const width = this.widths[fold];
    const mask = (1 << width) - 1;
    const turn = this.rotations[table - 1];
    const path = this.path & this.pathMasks[table - 1];
    const mixed = (path & mask) ^ rotate(path >> width, turn, width);
    return (pc ^ (pc >>> (Math.abs(width - table) + 1)) ^ this.folds[fold] ^ rotate(mixed, turn, width)) & mask;
  }

  tag(table: number, pc: number): number {
    const fold = FOLDS * (table - 1) + 1;
    return (pc ^ this.folds[fold] ^ (this.folds[fold + 1] << 1)) & ((1 << this.widths[fold]) - 1);
  }

  advance(branch: Branch): void {
    const { notes } = branch;
    const { folds, firstNote } = this;
    if (this.takenOnly && !branch.taken) return;
    const pc = branch.pc >>> this.shift;
    for (let fold = 0; fold < folds.length; fold++) notes[firstNote + fold] = folds[fold];
    notes[firstNote + folds.length] = this.path;
    this.path = ((this.path << 1) | (pc & 1)) & this.pathMask;
    if (!this.takenOnly) return this.shiftIn(Number(branch.taken), 0);
    const hash = (pc >>> 2) ^ (branch.target >>> (this.shift + 3));
    this.shiftIn(hash & 1, (hash >> 1) & 1);
  }

  rewind({ notes, taken }: Branch): void {
    const { folds, firstNote } = this;
    if (this.takenOnly && !taken) return;
    for (let fold = 0; fold < folds.length; fold++) folds[fold] = notes[firstNote + fold];
    this.path = notes[firstNote + folds.length];
    this.newest = (this.newest - (this.takenOnly ? 2 : 1)) & (RING_SIZE - 1);
  }

  /** The bits that the longest table uses, newest last. */
  toString(): string {
    const length = this.lengths[this.lengths.length - 1];
    return Array.from({ length }, (_, age) => this.bits[(this.newest - length + 1 + age) & (RING_SIZE - 1)]).join("");
  }

  /** `second` counts only in a history of taken branches, which gets two bits from each. */
  private shiftIn(first: Int32, second: Int32): void {
    const { bits, lengths, folds, widths, exits, takenOnly } = this;
    const place = (this.newest + 1) & (RING_SIZE - 1);
    this.newest = takenOnly ? (place + 1) & (RING_SIZE - 1) : place;
    bits[place] = first;
    if (takenOnly) bits[this.newest] = second;
    for (let table = 0; table < lengths.length; table++) {
      const firstOut = bits[(place - lengths[table]) & (RING_SIZE - 1)];
      const secondOut = takenOnly ? bits[(place + 1 - lengths[table]) & (RING_SIZE - 1)] : 0;
      for (let way = 0; way < FOLDS; way++) {
        const fold: Int32 = FOLDS * table + way;
        const width = widths[fold];
        const exit = exits[fold];
        const once = turned(folds[fold], first, firstOut << exit, width);
        folds[fold] = takenOnly ? turned(once, second, secondOut << exit, width) : once;
      }
    }
  }
}

/** A fold is kept up to date by turning it one place, adding the new bit and cancelling the one that leaves. */
function turned(fold: Int32, added: Int32, cancelled: Int32, width: Int32): Int32 {
  const wide = ((fold << 1) | added) ^ cancelled;
  return (wide ^ (wide >> width)) & ((1 << width) - 1);
}

function rotate(value: number, places: number, width: number): number {
  return ((value << places) & ((1 << width) - 1)) + (value >> (width - places));
}
