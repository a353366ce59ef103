// The work on one point. It runs in a pool's thread or as a Slurm task, so the user's own code never runs in the caller.
import { dirname, relative, resolve } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { clearUnfinished } from "../../formats/results/folder";
import type { Override, SweepAxis } from "../../language";
import { pack, unpack } from "../../protocol/packed";
import { catalogOf } from "../../plugins/load";
import { InputError } from "../../sim/kernel/errors";
import { SystemGraph } from "../../sim/system/graph";
import type { Problem, ResolvedSystem } from "../../sim/system/resolved";
import { loadSystem } from "../load";
import { hasErrors, problemOf } from "../problems";
import { RunSession } from "../session";
import { valuesOf } from "./columns";
import { mishap, pointFolder, readOutcome, writeOutcome } from "./folder";
import type { PointOutcome } from "./folder";
import { digestOf, firstChanged, keyOf } from "./key";
import type { Digests } from "./key";

/** All that running a point takes, so that its description may be edited meanwhile. */
interface Job {
  system: ResolvedSystem;
  overrides: Override[];
  inputs: Digests;
}

export interface PointToRun {
  sweep: string;
  key: string;
  /** A `Job`, compressed since thousands may wait at once. */
  job: Uint8Array;
}

export interface CheckedPoint {
  problems: Problem[];
  /** Absent if the point is invalid. */
  key?: string;
  /** Absent too if its results are there already. */
  job?: Uint8Array;
  /** Its folder has an outcome that no longer holds. */
  isStale?: boolean;
}

/** These have causes outside the simulated system. */
const PASSING_FAILURES = ["input", "internal", "limit"];

export function readAxes(task: { file: string; overrides: Override[] }): { axes: SweepAxis[]; problems: Problem[] } {
  const { sweep = [], problems } = loadSystem(task.file, task.overrides);
  return { axes: sweep, problems };
}

export function checkPoint({
  file,
  overrides,
  sweep,
}: {
  file: string;
  overrides: Override[];
  sweep: string;
}): CheckedPoint {
  const { graph, problems: all } = loadSystem(file, overrides);
  const problems = all.filter(({ severity }) => severity !== "hint");
  if (graph === undefined || hasErrors(problems)) return { problems };
  const { system } = graph;
  const { key, inputs } = keyOf(graph, __filename);
  const earlier = readOutcome(pointFolder(sweep, key));
  const read = earlier?.read.map(([name, digest]): Digests[0] => [resolve(dirname(system.source), name), digest]);
  if (earlier?.isFinal && firstChanged(read!) === undefined) return { problems, key };
  return { problems, key, job: gzipSync(pack<Job>({ system, overrides, inputs })), isStale: earlier !== undefined };
}

/** The point's folder is already claimed. Throws only if it cannot be written. `onProgress` hears a share from 0 to 1. */
export async function runPoint(
  { sweep, key, job }: PointToRun,
  onProgress?: (fraction: number) => void,
): Promise<PointOutcome["status"]> {
  const folder = pointFolder(sweep, key);
  const unpacked = unpack<Job>(gunzipSync(job).toString());
  const outcome = await simulate(unpacked, folder, onProgress).catch((error) => {
    clearUnfinished(folder);
    const { origin, message } = problemOf(error, unpacked.system);
    return mishap(origin === undefined ? message : `${origin.file}: ${message}`);
  });
  writeOutcome(folder, outcome);
  return outcome.status;
}

async function simulate(
  { system, overrides, inputs }: Job,
  folder: string,
  onProgress?: (fraction: number) => void,
): Promise<PointOutcome> {
  const read = new Map<string, string>();
  requireUnchanged(inputs);
  const graph = new SystemGraph(system, catalogOf(system));
  const session = new RunSession(
    graph,
    { folder, overrides: overrides.map(({ name, value }) => [name, value]) },
    {
      onProgress: ({ fraction }) => onProgress?.(fraction ?? 0),
      onInput: (file) => read.set(file, read.get(file) ?? digestOf(file)),
    },
  );
  const { report, dump } = await session.run();
  requireUnchanged([...inputs, ...read]);
  const { failure } = report;
  return {
    status: failure ? "failed" : "complete",
    reason: report.reason,
    isFinal: !PASSING_FAILURES.includes(failure?.code ?? ""),
    hasRun: true,
    read: [...read].map(([file, digest]) => [relative(dirname(system.source), file), digest]),
    values: failure ? [] : valuesOf(graph, dump),
  };
}

/** Results must never be kept under the key of other inputs than those that gave them. */
function requireUnchanged(inputs: Digests): void {
  const file = firstChanged(inputs);
  if (file !== undefined) throw new InputError("it has changed since the sweep began. Run the sweep again", { file });
}
