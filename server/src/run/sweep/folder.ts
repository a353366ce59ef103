// What a sweep keeps on disk. docs/sweeps.md describes the files.
import { mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { writeWhole, writing } from "../../formats/results/disk";
import { RUNS_FOLDER } from "../../formats/results/folder";
import { toJson } from "../../formats/results/json";
import { readVersioned } from "../../formats/results/versioned";
import type { SweepColumn, SweepResults } from "../../protocol/sweeps";
import type { Digests } from "./key";

export const MANIFEST = "sweep.json";
export const TABLE = "results.csv";

const OUTCOME = "point.json";
const VERSION = 1;

/** The points that were asked for last. Others stay in the folder, in case they are asked for again. */
export interface SweepManifest {
  source: string;
  axes: SweepResults["axes"];
  /** A point has a key or, if it is invalid, the reason. */
  points: { choices: number[]; key?: string; reason?: string }[];
}

export interface PointOutcome {
  status: "complete" | "failed";
  reason: string;
  /** False for a failure that need not happen again, such as a full disk. */
  isFinal: boolean;
  /** Whether the point's folder holds this run's results. */
  hasRun: boolean;
  /** The files that its programs looked for, from the description's folder. */
  read: Digests;
  /** Spelt as in stats.json. */
  values: (SweepColumn & { value: number | string })[];
}

export function mishap(reason: string): PointOutcome {
  return { status: "failed", reason, isFinal: false, hasRun: false, read: [], values: [] };
}

/** Always the same for one description, so that a sweep goes on from where it was. */
export const defaultSweepFolder = (parent: string, source: string): string =>
  join(parent, RUNS_FOLDER, `${basename(source, extname(source))}-sweep`);

export const pointFolder = (sweep: string, key: string): string => join(sweep, "points", key);

export function describePoint({ axes }: SweepManifest, choices: number[]): string {
  return axes.map(({ name, labels }, axis) => `${name} = ${labels[choices[axis]]}`).join(", ");
}

export function writeManifest(sweep: string, manifest: SweepManifest): void {
  writeWhole(join(sweep, MANIFEST), `${toJson({ version: VERSION, ...manifest })}\n`);
}

export function readManifest(sweep: string): SweepManifest {
  return readVersioned(join(sweep, MANIFEST), VERSION, ({ source, axes, points }: SweepManifest) => {
    const isPoint = ({ choices, key = "0" }: SweepManifest["points"][0]): boolean =>
      /^[0-9a-f]+$/.test(key) && axes.every(({ labels }, axis) => typeof labels[choices[axis]] === "string");
    const hasNames =
      axes.length > 0 && [source, ...axes.map(({ name }) => name)].every((name) => typeof name === "string");
    return hasNames && points.length > 0 && points.every(isPoint) ? { source, axes, points } : undefined;
  });
}

export function writeOutcome(point: string, outcome: PointOutcome): void {
  writing(point, () => mkdirSync(point, { recursive: true }));
  writeWhole(join(point, OUTCOME), `${toJson({ version: VERSION, ...outcome })}\n`);
}

/** A damaged outcome counts as none, so the point runs again. */
export function readOutcome(point: string): PointOutcome | undefined {
  try {
    // Listing the folder makes a network file system look again for a file that it has found missing before.
    if (!readdirSync(point).includes(OUTCOME)) return undefined;
    const outcome = JSON.parse(readFileSync(join(point, OUTCOME), "utf8")) as PointOutcome & { version: number };
    const isWhole =
      ["complete", "failed"].includes(outcome.status) &&
      outcome.read.every(([file]) => typeof file === "string") &&
      outcome.values.every(({ name }) => typeof name === "string");
    return outcome.version === VERSION && isWhole ? outcome : undefined;
  } catch {
    return undefined;
  }
}

export function forgetOutcome(point: string): void {
  writing(point, () => rmSync(join(point, OUTCOME), { force: true }));
}
