import type { SweepChoice } from "../language/editor/sweep-choices";
import type { FigureFormat } from "../sim/declare/spec";
import type { Packed } from "./packed";

/** `missing` is a point that has not run yet, or whose run was cut short. */
export type PointStatus = "complete" | "failed" | "invalid" | "missing";

/** A line of stats.txt with its unit, or a component's headline figure with its format. */
export interface SweepColumn {
  name: string;
  unit?: string;
  format?: FigureFormat;
}

export interface SweepProgress {
  stage: "checking" | "running";
  /** Points that are through this stage, of `total`. */
  done: number;
  total: number;
  failed: number;
  secondsLeft?: number;
}

export interface SweepRow {
  /** For each axis, an index into its labels. */
  choices: number[];
  status: PointStatus;
  reason: string;
  /** The point's run, if it has results. */
  folder?: string;
}

export interface SweepResults {
  folder: string;
  source: string;
  axes: { name: string; labels: string[] }[];
  rows: SweepRow[];
  columns: SweepColumn[];
  /** For the headline figures and the columns asked for, a value for each row: NaN where it has none. */
  values: Record<string, number[]>;
}

export interface SweepEnd {
  /** `refused` means that nothing ran, since some points are invalid. */
  outcome: "finished" | "stopped" | "refused";
  counts: Record<PointStatus, number>;
  /** The first point that failed or else is invalid, with the reason. */
  fault?: string;
}

/** A folder of a sweep's results, or the description whose own folder is meant. */
export type SweepPlace = { folder: string } | { file: string };

export interface SweepRequests {
  /** Null if the description has a sweep block already, or cannot run. */
  "uncore/sweepChoices": (params: { file: string }) => SweepChoice[] | null;
  /** Answers once the sweep is over. */
  "uncore/runSweep": (params: { file: string; skipInvalid: boolean; jobs?: number }) => SweepEnd;
  "uncore/stopSweep": (params: { file: string }) => null;
  /** Null if the description has not been swept yet. */
  "uncore/readSweep": (params: { place: SweepPlace; columns: string[] }) => Packed<SweepResults> | null;
}

export interface SweepNotifications {
  /** Without `progress`, the sweep is over. */
  sweepChanged: { file: string; progress?: SweepProgress };
}
