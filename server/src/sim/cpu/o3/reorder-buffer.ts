import type { Window } from "./op";

/**
 * The oldest ops of the window, and the squashed ones that still hold entries among them. Squashed ops have left the
 * window, so each run of them is only a count, kept by the op that follows it.
 */
export class ReorderBuffer {
  /** Ops that are not squashed. */
  live = 0;
  dead = 0;
  /** Renamed ops that have arrived and not yet entered. */
  arrived = 0;
  private deadAtTail = 0;

  constructor(private readonly window: Window) {}

  get length(): number {
    return this.live + this.dead;
  }

  admit(): void {
    if (this.arrived === 0) return;
    if (this.deadAtTail > 0) this.window.at(this.live).deadAhead = this.deadAtTail;
    this.deadAtTail = 0;
    this.live += this.arrived;
    this.arrived = 0;
  }

  /** Drops the squashed entries at the head, and returns how many there were. */
  dropDead(): number {
    const head = this.window.at(0);
    const count = this.live === 0 ? this.deadAtTail : head.deadAhead;
    if (this.live === 0) this.deadAtTail = 0;
    else head.deadAhead = 0;
    this.dead -= count;
    return count;
  }

  /** Marks all but the oldest `survivors` of the window dead, and returns how many entries are now dead behind those. */
  squash(survivors: number): number {
    this.arrived = Math.max(0, survivors - this.live);
    this.admit();
    for (; this.live > survivors; this.dead++) this.deadAtTail += 1 + this.window.at(--this.live).deadAhead;
    return this.deadAtTail;
  }
}
