import { formatTime, ms } from "../declare/units";
import { SimulationError } from "./errors";
import type { Tick } from "./events";
import type { Requestor } from "./requestors";
import type { Simulation } from "./simulation";
import { describeWaits, heldEverywhere } from "./wait-chain";

/** Checks fall on fixed event counts, so that a verdict does not depend on how the run is watched. */
const EVENTS_BETWEEN_LOOKS = 2 ** 16;
const EVENTS_BETWEEN_CHECKS = 2 ** 22;

/** While others make progress, a requestor may be kept waiting this long. */
const STARVATION: Tick = ms(1);

/**
 * Ends a run in which a request is outstanding and will never be answered.
 * @interpreted
 */
export class Watchdog {
  private checkedAt = 0;
  private completedByAll = 0;
  /** For each requestor that was waiting at the last check: its completions, and since when they have stood still. */
  private readonly waits = new Map<Requestor, { completed: number; since: Tick }>();
  /** The furthest tick for which some packet was due at the last check. */
  private promised: Tick = 0;

  constructor(private readonly sim: Simulation) {}

  get eventsUntilCheck(): number {
    return EVENTS_BETWEEN_LOOKS - (this.sim.events.count % EVENTS_BETWEEN_LOOKS);
  }

  /** Throws on a deadlock. Returns whether the system has come to rest with nothing outstanding. */
  check(): boolean {
    const { events, requestors } = this.sim;
    if (!events.isEmpty && events.count % EVENTS_BETWEEN_LOOKS !== 0) return false;
    if (!events.isIdle) {
      if (events.count % EVENTS_BETWEEN_CHECKS === 0) this.checkProgress();
      return false;
    }
    const waiting = requestors.find(isWaiting);
    if (waiting !== undefined) throw this.deadlock(waiting, "nothing more can happen");
    return true;
  }

  private checkProgress(): void {
    const { events, requestors } = this.sim;
    if (events.count === this.checkedAt) return;
    this.checkedAt = events.count;
    const completedByAll = requestors.reduce((sum, requestor) => sum + requestor.completed, 0);
    const allStandStill = completedByAll === this.completedByAll;
    // A packet that has been waiting for its time since the last check shows a long latency, not a deadlock.
    const isLatency = this.promised >= events.now;
    this.completedByAll = completedByAll;
    this.promised = heldEverywhere(this.sim).reduce(
      (latest, { due = 0 }) => (due > events.now ? Math.max(latest, due) : latest),
      -1,
    );
    for (const requestor of requestors) {
      const wait = this.waits.get(requestor);
      if (!isWaiting(requestor)) {
        this.waits.delete(requestor);
      } else if (wait?.completed !== requestor.completed || isLatency) {
        this.waits.set(requestor, { completed: requestor.completed, since: events.now });
      } else if (allStandStill || events.now - wait.since >= STARVATION) {
        throw this.deadlock(
          requestor,
          `events go on, but it has had no response for ${formatTime(events.now - wait.since)}`,
        );
      }
    }
  }

  private deadlock(requestor: Requestor, why: string): SimulationError {
    const head = `no progress at ${formatTime(this.sim.events.now)}: ${requestor.name} is waiting, and ${why}.`;
    return new SimulationError(
      "deadlock",
      [head, ...describeWaits(this.sim, requestor)].join("\n  "),
      requestor.component?.path,
    );
  }
}

function isWaiting(requestor: Requestor): boolean {
  return requestor.issued > requestor.completed;
}
