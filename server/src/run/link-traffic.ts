import type { Sample } from "../formats/results/types";
import { TICKS_PER_SECOND } from "../sim/declare/units";
import type { Simulation } from "../sim/kernel/simulation";
import type { Tap, Transfer } from "../sim/ports/port";
import type { Pacer } from "./pacer";
import { TimeBudget } from "./time-budget";

type Traffic = Pick<Sample, "links" | "refused">;

const WINDOW_MS = 2;
const SHORTEST_WAIT_MS = 100;
/** Of a run's time. All of a window counts as lost, since a tapped simulation may be many times slower. */
const SHARE_OF_TIME = 0.005;

class PacketCounter implements Tap {
  accepted = 0;
  refused = 0;

  after(_transfer: Transfer, _packet: unknown, accepted: boolean): void {
    if (accepted) this.accepted++;
    else this.refused++;
  }
}

/** Estimates the traffic on links from brief windows of a run. */
export class LinkMeter {
  private readonly budget = new TimeBudget(SHARE_OF_TIME);
  private dueAt = 0;

  constructor(
    private readonly sim: Simulation,
    private readonly pacer: Pick<Pacer, "runUntil">,
  ) {}

  /** Advances the simulation by a window, unless it is too soon for another. */
  measureIfDue(): Traffic {
    const began = performance.now();
    if (began < this.dueAt) return {};
    const traffic = countPackets(this.sim, () => this.pacer.runUntil(performance.now() + WINDOW_MS));
    const now = performance.now();
    this.dueAt = now + Math.max(SHORTEST_WAIT_MS, this.budget.waitAfter(now - began));
    return traffic;
  }
}

function countPackets(sim: Simulation, run: () => void): Traffic {
  const start = sim.events.now;
  const counters = sim.connections.map(() => new PacketCounter());
  sim.connections.forEach((connection, index) => connection.addTap(counters[index]));
  try {
    run();
  } finally {
    sim.connections.forEach((connection, index) => connection.removeTap(counters[index]));
  }
  const seconds = (sim.events.now - start) / TICKS_PER_SECOND;
  if (seconds === 0) return {};
  return {
    links: counters.map(({ accepted }) => Math.round(accepted / seconds)),
    refused: counters.map(({ accepted, refused }) => Number((refused / (accepted + refused || 1)).toFixed(3))),
  };
}
