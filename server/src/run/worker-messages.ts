import type { PacketLogOptions } from "../debug/trace/packet-trace";
import type { RunReport } from "../formats/results/types";
import type { StatRecord } from "../sim/stats/records";
import type { Problem, ResolvedSystem } from "../sim/system/resolved";
import type { Progress } from "./progress";
import type { SessionOptions, TimelineUpdate } from "./session";

export interface WorkerJob extends SessionOptions {
  system: ResolvedSystem;
  /** Logs packets to a file in the folder. */
  trace?: PacketLogOptions;
}

export type ToWorker = { kind: "stop"; reason: string } | { kind: "watch"; lines: string[] } | { kind: "readStats" };

/** How a run ended. Without a report, no results were written, and `failure` says why. */
export interface RunEnd {
  report?: RunReport;
  failure?: Problem;
}

export type FromWorker =
  | { kind: "progress"; progress: Progress }
  | { kind: "samples"; update: TimelineUpdate }
  | { kind: "output"; text: string }
  | { kind: "warning"; message: string }
  | { kind: "stats"; stats: StatRecord[] }
  | { kind: "end"; end: RunEnd; stats: StatRecord[] };
