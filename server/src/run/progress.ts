import type { Simulation } from "../sim/kernel/simulation";
import type { InstructionCounter, SystemParams } from "../sim/kernel/system";

export interface Progress {
  tick: number;
  hostSeconds: number;
  /** From 0 to 1, or null where nothing tells how long the run will be. */
  fraction: number | null;
  instructions: number;
  /** Timing requests that have been answered. */
  accesses: number;
}

/** A workload that knows how far it has come, from 0 to 1, has this property. */
interface Measured {
  readonly progress: number | null;
}

export function progressOf(sim: Simulation, hostSeconds: number): Progress {
  const components = sim.components as Partial<InstructionCounter & Measured>[];
  const workloads = components.flatMap(({ progress }) => (typeof progress === "number" ? progress : []));
  const limit = (sim.graph.root.params as SystemParams).max_time;
  // The run ends with its slowest workload or at its time limit, whichever is first.
  const estimates = [
    ...(workloads.length > 0 ? [Math.min(...workloads)] : []),
    ...(limit === null ? [] : [sim.events.now / limit]),
  ];
  return {
    tick: sim.events.now,
    hostSeconds,
    fraction: estimates.length > 0 ? Math.min(1, Math.max(...estimates)) : null,
    instructions: components.reduce((sum, { totalInstructions = 0 }) => sum + totalInstructions, 0),
    accesses: sim.requestors.reduce((sum, { completed }) => sum + completed, 0),
  };
}
