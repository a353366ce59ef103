import { NONE, ringSize } from "./op";
import type { O3Params } from "./o3-params";
import { SlotOutcome } from "./slots";

/** Turns count the cycles that were really run, and wrap while they are still small integers on any host. */
export const TURN_MASK = 2 ** 30 - 1;

/** All that the stages tell each other in one cycle. Each stage writes all of its fields in every cycle. */
export class Signals {
  fetched = 0;
  /** Why fetch, and below decode, passed on no more. */
  fetchGap: SlotOutcome = SlotOutcome.FetchBandwidth;

  decoded = 0;
  decodeGap: SlotOutcome = SlotOutcome.FetchBandwidth;
  decodeStops = false;

  renamed = 0;
  renameStops = false;

  dispatched = 0;
  dispatchedLoads = 0;
  dispatchedStores = 0;
  dispatchStops = false;
  freeIq = 0;
  freeLq = 0;
  freeSq = 0;

  /** The oldest op that execute found mispredicted or, if it is a load, out of order. */
  culprit = NONE;

  committed = 0;
  committedBranches = 0;
  committedLoads = 0;
  committedStores = 0;
  freedIntegers = 0;
  freedFloats = 0;
  /** The op at the head that may now issue. */
  released = NONE;
  squashes = false;
  stillSquashing = false;
  trapPending = false;
  freeRob = 0;
  /** The reorder buffer is empty and every store has been answered. */
  isEmpty = true;
}

/** The signals of the last few cycles, so that each stage can read another's after the delay between them. */
export class Wires {
  turn = 0;
  readonly longestDelay: number;
  readonly all: readonly Signals[];
  private readonly mask: number;
  // Most delays are one cycle, so these two are kept at hand.
  private now: Signals;
  private before: Signals;

  constructor(params: O3Params) {
    const delays = Object.entries(params).filter(([name]) => name.endsWith("Delay"));
    this.longestDelay = Math.max(...delays.map(([, cycles]) => cycles as number));
    this.all = Array.from({ length: ringSize(this.longestDelay) }, () => new Signals());
    this.mask = this.all.length - 1;
    this.now = this.all[0];
    this.before = this.all[this.mask];
  }

  /** What was said so many cycles ago; at 0, what is being said now. */
  ago(cycles: number): Signals {
    if (cycles <= 1) return cycles === 0 ? this.now : this.before;
    return this.all[(this.turn - cycles) & this.mask];
  }

  advance(): void {
    this.turn = (this.turn + 1) & TURN_MASK;
    this.before = this.now;
    this.now = this.all[this.turn & this.mask];
  }
}
