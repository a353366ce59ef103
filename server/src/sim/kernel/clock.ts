import type { EventQueue, Tick } from "./events";

/** A clock domain. Its edges are the multiples of its period. */
export class Clock {
  constructor(
    private readonly events: EventQueue,
    readonly period: Tick,
  ) {}

  /** The edge `cycles` after the next one. On an edge, `edge(0)` is now. */
  edge(cycles: number): Tick {
    return (Math.ceil(this.events.now / this.period) + cycles) * this.period;
  }

  /** A duration in whole cycles, rounded up. */
  cycles(ticks: Tick): number {
    return Math.ceil(ticks / this.period);
  }

  /** The number of the edge that `edge(0)` gives. */
  get cycle(): number {
    return Math.ceil(this.events.now / this.period);
  }
}
