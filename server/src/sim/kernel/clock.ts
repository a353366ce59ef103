import type { EventQueue, Tick } from "./events";

/** A clock domain. Its edges are the multiples of its period. */
export class Clock {
  /** The period again, stored as a double so that V8 never works out ticks as integers, which overflow at 2 ms. */
  private readonly step: Tick = NaN;

  constructor(
    private readonly events: EventQueue,
    readonly period: Tick,
  ) {
    this.step = period;
  }

  /** The edge `cycles` after the next one. On an edge, `edge(0)` is now. */
  edge(cycles: number): Tick {
    return (Math.ceil(this.events.now / this.step) + cycles) * this.step;
  }

  /** The same as `edge(0)`. */
  get nextEdge(): Tick {
    return Math.ceil(this.events.now / this.step) * this.step;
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
