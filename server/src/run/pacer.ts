import type { Simulation } from "../sim/kernel/simulation";
import type { Tuner } from "./tuner";

const FEWEST_EVENTS = 1;
const MOST_EVENTS = 65536;
const BATCH_MS = 3;

/** Advances a simulation by host time. An event may take 50 ns or, for a fast-forwarding core, milliseconds. */
export class Pacer {
  private events = FEWEST_EVENTS;

  constructor(private readonly sim: Simulation) {}

  /**
   * Runs at least one batch, and on until `performance.now()` passes the deadline. Returns whether the run goes on.
   * A tuner is given its turn after each batch.
   */
  runUntil(deadline: number, tuner?: Tuner): boolean {
    for (let before = performance.now(); this.sim.advance(this.events);) {
      const now = performance.now();
      // What follows a drain may be another kind of core, with far longer events.
      if (this.sim.isDraining) this.events = FEWEST_EVENTS;
      else if (now - before < BATCH_MS) this.events = Math.min(MOST_EVENTS, this.events * 2);
      else this.events = Math.ceil(this.events / 2);
      tuner?.tune(now - before);
      before = performance.now();
      if (before >= deadline) return true;
    }
    return false;
  }
}
