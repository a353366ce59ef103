import { formatAddress } from "../../declare/units";
import type { Int32 } from "../../kernel/numbers";
import type { Branch } from "../predict/branch";
import type { BranchPredictor } from "../predict/branch-predictor";
import { Tallies } from "./tallies";
import type { StatsUnder } from "./o3-stats";
import { ringSize } from "./op";

/** A stretch of the predicted path: the instructions that start from `start` to `end`, both included. */
export class FetchTarget {
  // Fields that start from NaN are stored as doubles from the first use.
  start = NaN;
  end = NaN;
  next = NaN;
  /** The prediction for the branch that the BTB has at `end`, until fetch claims it. */
  branch: Branch | null = null;

  holds(pc: number): boolean {
    return pc >= this.start && pc <= this.end;
  }

  toString(): string {
    const range = `${formatAddress(this.start)} to ${formatAddress(this.end)}`;
    return `${range}, then ${formatAddress(this.next)}${this.branch === null ? "" : `: ${this.branch.toString()}`}`;
  }
}

/** Something that follows the queue, as a prefetcher does. Targets are reused once they have left. */
export interface FtqWatcher {
  targetEntered(target: FetchTarget): void;
  /** It was finished or squashed. Targets leave oldest first. */
  targetLeft(target: FetchTarget): void;
}

/** The fetch target queue, which BAC fills and fetch empties. */
export class FetchTargetQueue {
  length = 0;
  /** False from a resteer by fetch until BAC hears of it. */
  isValid = true;
  /** Its predictions have been undone, so only the head may still be used. */
  isLocked = false;
  readonly watchers: FtqWatcher[] = [];
  readonly occupancy: Tallies;
  private readonly targets: readonly FetchTarget[];
  private first = 0;

  constructor(
    private readonly capacity: number,
    private readonly unit: BranchPredictor,
    private readonly stats: StatsUnder<"ftq">,
  ) {
    this.targets = Array.from({ length: ringSize(capacity) }, () => new FetchTarget());
    this.occupancy = new Tallies(stats.occupancy, capacity, 4);
  }

  get isFull(): boolean {
    return this.length === this.capacity;
  }

  get isReady(): boolean {
    return this.isValid && this.length > 0;
  }

  /** At `length`, the target to fill in before calling `insert`. */
  at(index: Int32): FetchTarget {
    return this.targets[(this.first + index) & (this.targets.length - 1)];
  }

  insert(): void {
    const target = this.at(this.length++);
    this.stats.inserts.value++;
    this.occupancy.counts[this.length]++;
    for (let index = 0; index < this.watchers.length; index++) this.watchers[index].targetEntered(target);
  }

  /** Removes the head, unless it shows that BAC has strayed from the path that fetch is on. */
  finishHead(): boolean {
    if (this.isLocked || this.at(0).branch !== null) return false;
    this.stats.removals.value++;
    this.removeHead();
    return true;
  }

  lock(): void {
    this.undoPredictions();
    this.isLocked = true;
    this.stats.locks.value++;
  }

  squash(): void {
    this.undoPredictions();
    while (this.length > 0) this.removeHead();
    this.isValid = true;
    this.isLocked = false;
    this.stats.squashes.value++;
  }

  private removeHead(): void {
    for (let index = 0; index < this.watchers.length; index++) this.watchers[index].targetLeft(this.at(0));
    this.first = (this.first + 1) & (this.targets.length - 1);
    this.length--;
  }

  private undoPredictions(): void {
    for (let index = this.length - 1; index >= 0; index--) {
      const target = this.at(index);
      if (target.branch !== null) this.unit.undo(target.branch);
      target.branch = null;
    }
  }
}
