// What a run leaves behind, as plain data. docs/command-line.md describes the files.
import type { StatDump } from "../../sim/stats/records";
import type { Origin, Problem, ResolvedSystem } from "../../sim/system/resolved";

/** Stored in every JSON file of a run's folder. It rises only when an older reader would misread them. */
export const RESULTS_VERSION = 1;

/** `partial` means stopped by the user; the statistics of both it and `failed` are those so far. */
export type StoredStatus = "complete" | "partial" | "failed";

/** Some lines of stats.txt at one moment. An interval's values are the differences between two samples. */
export interface Sample {
  tick: number;
  /** The tick of the latest reset, from which the values count. */
  statsStart: number;
  /** In the order of the timeline's `lines`. It ends early if lines were added after it was taken. */
  values: number[];
  /** Packets a simulated second on each of the system's links, over a short window. Only if asked for. */
  links?: number[];
  /** The share of each link's packets that were refused, over the same window. */
  refused?: number[];
}

export interface Timeline {
  /** Every line that a declared figure reads, then any that were watched. */
  lines: string[];
  /** Bounded in number: they are thinned as the run grows. */
  samples: Sample[];
}

export interface RunFinding {
  node: string;
  message: string;
  param?: string;
  weight: number;
  /** Where the parameter is set, or else where the component is declared. */
  origin?: Origin;
  /** Other components of which the same could be said. */
  alike: string[];
}

export interface QueuedPackets {
  node: string;
  place: string;
  count: number;
}

export interface RunReport {
  /** The version of Uncore. */
  simulator: string;
  source: string;
  overrides: [name: string, value: string][];
  status: StoredStatus;
  /** Why the run ended, as a clause: "max_time (1ms) was reached". */
  reason: string;
  /** For a failed run. Its `code` is a `FailureKind`, `input` or `internal`. */
  failure?: Problem;
  /** ISO 8601. */
  startedAt: string;
  hostSeconds: number;
  ticks: number;
  queued: QueuedPackets[];
  /** Weightiest first. */
  findings: RunFinding[];
  warnings: string[];
  /** Every file that the run wrote, by name. */
  files: string[];
}

/** A run's folder, ours or gem5's. Whatever the folder lacks is absent or empty. */
export interface RunResults {
  folder: string;
  producer: "uncore" | "gem5";
  /** From gem5, it may hold types that are in no catalog, with their parameters as text. */
  system?: ResolvedSystem;
  /** Under today's names, whichever version wrote them. */
  dumps: StatDump[];
  timeline?: Timeline;
  report?: RunReport;
  /** What a reader should be told, such as that the last dump is cut short. */
  notes: string[];
}
