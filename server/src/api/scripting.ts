// Loading, running and reading results, for scripts. These types are narrower than the ones inside, which may change.
import { resolve } from "node:path";
import { mainDump } from "../formats/results/compare";
import { claimFolder, clearUnfinished, newRunFolder, removeIfEmpty, RUNS_FOLDER } from "../formats/results/folder";
import { readRunFolder } from "../formats/results/read";
import { entriesIn } from "../plugins/entries";
import { loadSystem } from "../run/load";
import type { OverridePair } from "../run/load";
import { problemOf } from "../run/problems";
import { RunSession } from "../run/session";
import { builtIns } from "../sim/built-ins";
import type { CatalogEntry } from "../sim/declare/catalog";
import { flattenStats } from "../sim/stats/records";
import type { SystemGraph } from "../sim/system/graph";
import type { Problem as PlacedProblem } from "../sim/system/resolved";

export interface LoadOptions {
  /** As with `--set`: a description's `param`, or a path such as `l2.size`, to a value written as in a description. */
  set?: Record<string, string | number | boolean>;
  /** Classes and presets that the description may use without importing them. */
  components?: readonly CatalogEntry[];
}

export interface Problem {
  code: string;
  severity: "error" | "warning" | "hint";
  message: string;
  file?: string;
  /** From 1. */
  line?: number;
}

export interface System {
  readonly file: string;
  /** It can be run if none of these is an error. */
  readonly problems: readonly Problem[];
}

export interface RunOptions {
  /** The folder for the results. By default, a new one in `uncore-runs`. */
  out?: string;
  /** Ends the run early, with the statistics so far. */
  signal?: AbortSignal;
}

export interface Results {
  folder: string;
  /** Absent for a run of gem5's. */
  status?: "complete" | "partial" | "failed";
  /** The lines of stats.txt by name, for the whole run or its measured part. */
  stats: ReadonlyMap<string, number>;
  /** The same for every dump, in order. */
  dumps: readonly ReadonlyMap<string, number>[];
  /** Sentences on bottlenecks, weightiest first. */
  findings: readonly { component: string; message: string }[];
}

const loaded = new WeakMap<System, { graph?: SystemGraph; overrides: OverridePair[] }>();

function flatten({ code, severity, message, origin }: PlacedProblem): Problem {
  return { code, severity, message, file: origin?.file, line: origin?.line || undefined };
}

function errorOf({ file, line, message }: Problem, cause?: unknown): Error {
  const place = [file, line].filter(Boolean).join(":");
  return new Error(place ? `${place}: ${message}` : message, { cause });
}

/** Reads and checks a description or a gem5 config. Mistakes in it are listed, not thrown. */
export function load(file: string, { set = {}, components = [] }: LoadOptions = {}): System {
  const overrides = Object.entries(set).map(([name, value]): OverridePair => [name, String(value)]);
  const entries = components.length === 0 ? [] : entriesIn(components);
  const { graph, problems } = loadSystem(file, overrides, { catalog: builtIns.with(entries) });
  const system = { file: resolve(file), problems: problems.map(flatten) };
  loaded.set(system, { graph, overrides });
  return system;
}

/** Simulates on the calling thread. Rejects, with the place and the cause, if the system is wrong or the run fails. */
export async function run(system: System, { out, signal }: RunOptions = {}): Promise<Results> {
  if (!loaded.has(system)) throw new TypeError("run takes what load returns");
  const { graph, overrides } = loaded.get(system)!;
  const mistake = system.problems.find(({ severity }) => severity === "error");
  if (mistake) throw errorOf(mistake);
  signal?.throwIfAborted();
  const folder = resolve(out ?? newRunFolder(RUNS_FOLDER, system.file));
  claimFolder(folder);
  let session: RunSession;
  const stop = (): void => session.stop("it was aborted");
  let failure: PlacedProblem | undefined;
  try {
    session = new RunSession(graph!, { folder, overrides });
    signal?.addEventListener("abort", stop);
    ({ failure } = (await session.run()).report);
  } catch (error) {
    clearUnfinished(folder);
    if (out === undefined) removeIfEmpty(folder);
    throw errorOf(flatten(problemOf(error, graph!.system)), error);
  } finally {
    signal?.removeEventListener("abort", stop);
  }
  if (failure) throw errorOf(flatten(failure));
  return readResults(folder);
}

/** Reads the folder of a finished run, Uncore's or gem5's. */
export function readResults(folder: string): Results {
  const results = readRunFolder(folder);
  const dumps = results.dumps.map(({ stats }) => flattenStats(stats));
  return {
    folder: results.folder,
    status: results.report?.status,
    stats: dumps[mainDump(results)] ?? new Map(),
    dumps,
    findings: (results.report?.findings ?? []).map(({ node, message }) => ({ component: node, message })),
  };
}
