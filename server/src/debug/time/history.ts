import { MiB } from "../../sim/declare/units";
import type { Tick } from "../../sim/kernel/events";
import type { SavedState } from "../../sim/kernel/snapshot";

export interface Saved {
  /** Every event up to this tick has run, and no later one. */
  through: Tick;
  state: SavedState;
}

interface Entry extends Saved {
  /** Host milliseconds that it takes to get here from the entry before. */
  cost: number;
  bytes: number;
}

export const HISTORY_BYTES = 384 * MiB;
const MOST_ENTRIES = 400;
/** The latest ones are where the user is, so they outlast thinning. */
const RECENT = 3;

/** Snapshots in order of time. Past the limits, those that save the least replaying are dropped. */
export class History {
  private readonly entries: Entry[] = [];
  private recent: Entry[] = [];
  private smallest = Infinity;

  constructor(
    /** The most that simulated memory can add to one snapshot. */
    private readonly memoryBytes: () => number,
    private readonly budget = HISTORY_BYTES,
  ) {}

  get bytes(): number {
    return this.entries.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  get first(): Saved {
    return this.entries[0];
  }

  /** The latest that does not pass a tick, or else the first. */
  at(tick: Tick): Saved {
    return this.entries.findLast(({ through }) => through <= tick) ?? this.first;
  }

  add(through: Tick, state: SavedState, cost: number): void {
    const { entries } = this;
    const entry = { through, state, cost, bytes: state.bytes };
    const index = entries.findLastIndex((other) => other.through <= through) + 1;
    if (index < entries.length) entries[index].cost = Math.max(0, entries[index].cost - cost);
    entries.splice(index, 0, entry);
    this.recent = [entry, ...this.recent].slice(0, RECENT);
    this.smallest = Math.min(this.smallest, state.bytes);
    while ((entries.length > MOST_ENTRIES || this.bytes > this.budget) && this.dropOne());
  }

  private dropOne(): boolean {
    const { entries, smallest } = this;
    const gapWithout = (index: number): number => entries[index].cost + entries[index + 1].cost;
    let chosen = 0;
    for (let index = 1; index < entries.length - 1; index++) {
      if (!this.recent.includes(entries[index]) && (chosen === 0 || gapWithout(index) < gapWithout(chosen)))
        chosen = index;
    }
    if (chosen === 0) return false;
    const heir = entries[chosen + 1];
    heir.cost = gapWithout(chosen);
    // Pages of memory are shared, so the next snapshot may keep those of the dropped one alive.
    heir.bytes = Math.max(
      heir.bytes,
      Math.min(heir.bytes + entries[chosen].bytes - smallest, smallest + this.memoryBytes()),
    );
    entries.splice(chosen, 1);
    return true;
  }
}
