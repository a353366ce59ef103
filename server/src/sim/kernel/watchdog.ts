import { SimulationError } from "./errors";
import type { Simulation } from "./simulation";

/** Ends a run in which requests are outstanding and none can complete. */
export class Watchdog {
  constructor(private readonly sim: Simulation) {}

  check(): void {
    const waiting = this.sim.requestors.find((requestor) => requestor.issued > requestor.completed);
    if (waiting !== undefined && this.sim.events.isEmpty) {
      throw new SimulationError("deadlock", `${waiting.name} waits for a response`, waiting.component?.path);
    }
  }
}
