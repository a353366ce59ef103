import type { Counts } from "./counts";
import { Does, End } from "./routine";
import type { Routine } from "./routine";
import { Likelihood } from "./values";

/** A branch that goes one way this much more often has its other way moved out of line. */
const LOPSIDED = 30;
/** Sizes are in steps that have run. */
const TINY = 22;
/** What is worth copying for a call that is only just hot, and for the hottest. */
const SMALL = 44;
const MEDIUM = 500;
const LARGE = 2500;

/** What follows for fitting from what the general code has counted in one context. */
export class Profile {
  private readonly usages: (Usage | undefined)[] = [];
  readonly hot: number;
  readonly cold: number;

  constructor(
    readonly context: number,
    private readonly counts: Counts,
    private readonly routineAt: (routine: number) => Routine,
  ) {
    this.hot = counts.hot;
    this.cold = counts.cold;
  }

  of(number: number): Usage {
    let usage = this.usages[number];
    if (usage === undefined) {
      const routine = this.routineAt(number);
      usage = this.usages[number] = new Usage(number, routine, this.counts.of(this.context, routine), this);
    }
    return usage;
  }
}

/** How one routine is used in one context. */
export class Usage {
  readonly calls: number;
  private measured = NaN;

  constructor(
    readonly number: number,
    readonly routine: Routine,
    /** By block. */
    readonly counts: readonly number[],
    readonly profile: Profile,
  ) {
    this.calls = counts[0];
  }

  get isTiny(): boolean {
    return this.size <= TINY;
  }

  /** What share of its calls so many are. */
  shareOf(calls: number): number {
    return Math.min(1, calls / this.calls) || 0;
  }

  isCold(block: number): boolean {
    return this.counts[block] <= this.profile.cold;
  }

  /** Whether the first of a branch's two ways is nearly always taken, or nearly never. */
  likelihoodOf(ways: readonly number[]): Likelihood {
    const first = this.counts[ways[0]];
    const second = this.counts[ways[1]];
    if (first > LOPSIDED * second) return Likelihood.Usual;
    return second > LOPSIDED * first ? Likelihood.Rare : Likelihood.Unknown;
  }

  /**
   * V8 inlines nothing in WebAssembly, and a call spills every register.
   * `share` is how much of the routine's work the calling function can be expected to do at most.
   */
  isWorthInlining(calls: number, share = 1): boolean {
    // A call that leaves no other copy behind takes no room. For others, the more often one is made, the more its saving is worth.
    if (share * this.calls - calls < this.profile.hot) return this.size <= LARGE;
    if (calls < this.profile.hot) return this.isTiny;
    return this.size <= Math.min(MEDIUM, SMALL * Math.sqrt(calls / this.profile.hot));
  }

  /** With what it would inline. */
  get size(): number {
    if (Number.isNaN(this.measured)) {
      // A call that leads back here finds it too large.
      this.measured = Infinity;
      this.measured = this.measure();
    }
    return this.measured;
  }

  private measure(): number {
    const { blocks } = this.routine;
    let size = 0;
    for (let at = 0; at < blocks.length; at++) {
      if (this.isCold(at)) continue;
      const { steps, end, callee } = blocks[at];
      for (let step = 0; step < steps.length; step++) if (steps[step].does !== Does.Copy) size++;
      const inner = end === End.Call ? this.profile.of(callee) : undefined;
      if (inner !== undefined) size += inner.isWorthInlining(this.counts[at]) ? inner.size : 4;
      else if (end !== End.Jump) size++;
    }
    return size;
  }
}
