import type { Sample } from "../formats/results/types";
import { TICKS_PER_SECOND } from "../sim/declare/units";
import type { Simulation } from "../sim/kernel/simulation";
import type { Tap, Transfer } from "../sim/ports/port";

class PacketCounter implements Tap {
  accepted = 0;
  refused = 0;

  after(_transfer: Transfer, _packet: unknown, accepted: boolean): void {
    if (accepted) this.accepted++;
    else this.refused++;
  }
}

/** Counts the packets on every link while `run` advances the simulation. Taps are slow, so keep it brief. */
export function measureLinks(sim: Simulation, run: () => void): Pick<Sample, "links" | "refused"> {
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
