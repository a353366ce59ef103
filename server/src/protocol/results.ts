import type { LinePair, SystemChange } from "../formats/results/compare";
import type { RunFinding, Timeline } from "../formats/results/types";
import type { StatDump, StatRecord } from "../sim/stats/records";
import type { Packed } from "./packed";
import type { RunSummary } from "./runs";
import type { Topology } from "./topology";

export type DumpSummary = Omit<StatDump, "stats">;

/** All that is known of a run but its dumps' statistics, which are large and fetched one dump at a time. */
export interface RunDetails {
  summary: RunSummary;
  /** Null for a folder that has statistics alone. */
  topology: Topology | null;
  dumps: DumpSummary[];
  /** The dump that best stands for the run. */
  mainDump: number;
  findings: RunFinding[];
  timeline: Timeline;
  /** What a reader should be told: the run's warnings, and any damage to its files. */
  notes: string[];
}

export interface RunDifferences {
  changes: SystemChange[];
  /** The lines of the two main dumps that differ. */
  lines: LinePair[];
  linesCompared: number;
}

export interface ResultRequests {
  "uncore/openRun": (params: { folder: string }) => Packed<RunDetails>;
  /** Of a live run, the statistics as they are now. */
  "uncore/readStats": (params: { folder: string; dump: number }) => Packed<StatRecord[]>;
  "uncore/compareRuns": (params: { before: string; after: string }) => Packed<RunDifferences>;
}
