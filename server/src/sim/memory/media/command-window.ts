import type { Tick } from "../../kernel/events";
import type { Int } from "../../kernel/numbers";

/** The command bus: time is cut into windows, each with room for so many commands. */
export class CommandWindow {
  // A table indexed by the low bits of a window's number. It grows if two windows in use would share an entry.
  private numbers = new Float64Array(16).fill(-Infinity);
  private taken = new Int32Array(16);
  /** The value of `round` when each entry was last used. */
  private usedIn = new Float64Array(16);
  private round = 1;
  private forgottenBefore: Tick = NaN;

  constructor(private readonly length: Tick) {
    this.forgottenBefore = 0;
  }

  /** Forgets windows that began before `now`. As in gem5, that includes the present one. */
  forgetBefore(now: Tick): void {
    this.forgottenBefore = now;
    this.round++;
  }

  /** Books a command for `time`, or for the start of the first later window with room. Returns its time. */
  book(time: Tick, slots: Int): Tick {
    const wanted: Int = Math.floor(time / this.length);
    let window = wanted;
    while (this.takenIn(window) >= slots) window++;
    this.take(window);
    return window === wanted ? time : window * this.length;
  }

  /** Books a command of two halves, the first at most `reach` before the second. Returns the second's time. */
  bookInHalves(time: Tick, slots: Int, reach: Tick): Tick {
    let leading: Int = Math.floor(Math.max(0, time - reach) / this.length);
    let trailing: Int = Math.floor(time / this.length);
    for (;;) {
      const shareWindow = leading === trailing;
      const firstFits = this.takenIn(leading) < slots;
      const secondFits = this.takenIn(trailing) + (shareWindow ? 1 : 0) < slots;
      if (firstFits && secondFits) break;
      if (!secondFits) time = ++trailing * this.length;
      const isDragged = !secondFits && !shareWindow && (trailing - leading) * this.length > reach;
      if (!firstFits || isDragged) leading++;
    }
    this.take(leading);
    this.take(trailing);
    return time;
  }

  /** Also gives the window an entry. */
  private takenIn(window: number): number {
    const entry = window & (this.taken.length - 1);
    if (this.isInUse(entry)) {
      if (this.numbers[entry] === window) return this.taken[entry];
      this.grow();
      return this.takenIn(window);
    }
    this.numbers[entry] = window;
    this.usedIn[entry] = this.round;
    return (this.taken[entry] = 0);
  }

  private take(window: number): void {
    this.taken[window & (this.taken.length - 1)]++;
  }

  private isInUse(entry: number): boolean {
    return this.numbers[entry] * this.length >= this.forgottenBefore || this.usedIn[entry] === this.round;
  }

  private grow(): void {
    const { numbers, taken, usedIn } = this;
    const size = 2 * taken.length;
    this.numbers = new Float64Array(size).fill(-Infinity);
    this.taken = new Int32Array(size);
    this.usedIn = new Float64Array(size);
    numbers.forEach((window, old) => {
      const entry = Number.isFinite(window) ? window & (size - 1) : old;
      this.numbers[entry] = window;
      this.taken[entry] = taken[old];
      this.usedIn[entry] = usedIn[old];
    });
  }
}
