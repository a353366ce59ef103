import type { Tick } from "../../kernel/events";

/** The command bus: time is cut into windows, each with room for so many commands. */
export class CommandWindow {
  // Only a handful of windows hold commands at a time, so a short unsorted list beats a map.
  private windows = new Float64Array(16);
  private taken = new Int32Array(16);
  private count = 0;

  constructor(private readonly length: Tick) {}

  /** Forgets windows that began before `now`. As in gem5, that includes the present one. */
  forgetBefore(now: Tick): void {
    const { windows, taken } = this;
    let kept = 0;
    for (let index = 0; index < this.count; index++) {
      if (windows[index] < now) continue;
      windows[kept] = windows[index];
      taken[kept++] = taken[index];
    }
    this.count = kept;
  }

  /** Books a command for `time`, or for the start of the first later window with room. Returns its time. */
  book(time: Tick, slots: number): Tick {
    let start = this.startOf(time);
    let entry = this.entryFor(start);
    while (this.taken[entry] >= slots) {
      time = start += this.length;
      entry = this.entryFor(start);
    }
    this.taken[entry]++;
    return time;
  }

  /** Books a command of two halves, the first at most `reach` before the second. Returns the second's time. */
  bookInHalves(time: Tick, slots: number, reach: Tick): Tick {
    let leading = this.startOf(Math.max(0, time - reach));
    let trailing = this.startOf(time);
    for (;;) {
      const shareWindow = leading === trailing;
      const first = this.entryFor(leading);
      const second = this.entryFor(trailing);
      const firstFits = this.taken[first] < slots;
      const secondFits = this.taken[second] + (shareWindow ? 1 : 0) < slots;
      if (firstFits && secondFits) {
        this.taken[first]++;
        this.taken[second]++;
        return time;
      }
      if (!secondFits) time = trailing += this.length;
      const isDragged = !secondFits && !shareWindow && trailing - leading > reach;
      if (!firstFits || isDragged) leading += this.length;
    }
  }

  private startOf(time: Tick): Tick {
    return Math.floor(time / this.length) * this.length;
  }

  private entryFor(start: Tick): number {
    for (let index = this.count - 1; index >= 0; index--) if (this.windows[index] === start) return index;
    if (this.count === this.windows.length) this.grow();
    this.windows[this.count] = start;
    this.taken[this.count] = 0;
    return this.count++;
  }

  private grow(): void {
    const { windows, taken } = this;
    this.windows = new Float64Array(2 * windows.length);
    this.taken = new Int32Array(2 * taken.length);
    this.windows.set(windows);
    this.taken.set(taken);
  }
}
