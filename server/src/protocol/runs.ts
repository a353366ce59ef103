import type { Sample } from "../formats/results/types";
import type { FilePlace } from "../sim/kernel/errors";
import type { Packed } from "./packed";

export type RunStatus = "running" | "finished" | "stopped" | "failed" | "interrupted";

/** A run is named by the path of its folder. */
export interface RunSummary {
  folder: string;
  /** The folder's name. */
  name: string;
  simulator: "uncore" | "gem5";
  /** The description or config that was run. */
  source?: string;
  status: RunStatus;
  /** Why it ended, or what went wrong. */
  reason?: string;
  place?: FilePlace;
  /** Milliseconds since 1970. */
  startedAt: number;
  simulatedTicks?: number;
  hostSeconds?: number;
  /** From 0 to 1, while running, if the workload can tell. */
  progress?: number;
}

/** Replaces a timeline's samples from index `from` on. `lines` comes with the first update, and when it has grown. */
export interface TimelineUpdate {
  lines?: string[];
  from: number;
  samples: Sample[];
}

export interface RunRequests {
  /** Fails, with the first problem as its message, if the system has errors. */
  "uncore/startRun": (params: { file: string; watch: string[] }) => RunSummary;
  /** Answers once the run is over. */
  "uncore/stopRun": (params: { folder: string }) => null;
  /** Adds lines of stats.txt to those that a live run samples. */
  "uncore/watchLines": (params: { folder: string; lines: string[] }) => null;
  /** Newest first: live runs, the runs of these descriptions, and these folders. */
  "uncore/listRuns": (params: { files: string[]; folders: string[] }) => RunSummary[];
}

export interface RunNotifications {
  /** A run has begun, moved on or ended. */
  runChanged: RunSummary;
  runSampled: { folder: string; update: Packed<TimelineUpdate> };
  runOutput: { folder: string; text: string };
  runWarning: { folder: string; message: string };
}
