import type { EventQueue, Tick } from "../kernel/events";

/** Several levels that rise and fall, each averaged over simulated time as `TimeAverage` does. */
export class LevelsOverTime {
  /** @settled */
  levels = new Float64Array(0);
  /** The sum of each change times its tick. The area under a level follows from it, so a change is two additions. @settled */
  private moments = new Float64Array(0);
  private start: Tick = 0;

  constructor(private readonly events: EventQueue) {}

  resize(count: number): void {
    this.levels = new Float64Array(count);
    this.moments = new Float64Array(count);
  }

  add(index: number, change: number): void {
    this.levels[index] += change;
    this.moments[index] += change * (this.events.now - this.start);
  }

  writeAverages(target: Float64Array): void {
    const { levels, moments } = this;
    const span = this.events.now - this.start + 1;
    for (let index = 0; index < target.length; index++) target[index] = levels[index] - moments[index] / span;
  }

  reset(): void {
    this.moments.fill(0);
    this.start = this.events.now;
  }
}
