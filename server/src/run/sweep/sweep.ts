import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { claimFolder, clearUnfinished } from "../../formats/results/folder";
import type { Override, SweepAxis } from "../../language";
import type { SweepEnd, SweepProgress } from "../../protocol/sweeps";
import { InputError } from "../../sim/kernel/errors";
import type { Problem } from "../../sim/system/resolved";
import { throwFirstError } from "../problems";
import { combineAxes, everyChoice } from "./axes";
import { writeCsv } from "./csv";
import { describePoint, forgetOutcome, mishap, pointFolder, writeManifest, writeOutcome } from "./folder";
import type { SweepManifest } from "./folder";
import type { CheckedPoint, PointToRun } from "./point";
import { Pool } from "./pool";
import { SlurmRunner } from "./slurm/runner";
import type { SlurmOptions } from "./slurm/runner";
import { SweepTable } from "./table";
import { Tally } from "./tally";

export interface SweepOptions {
  file: string;
  folder: string;
  /** For every point. */
  set?: Override[];
  /** Axes besides those of the description's sweep block. */
  vary?: SweepAxis[];
  /** How many points run at once. By default, one on each core, or all that Slurm allows. */
  jobs?: number;
  /** Runs the valid points even if others are invalid. */
  skipInvalid?: boolean;
  /** Patterns for the table's columns. By default it has all. */
  stats?: string[];
  slurm?: SlurmOptions;
  /** Ends the sweep, keeping the points that are done. Slurm's tasks go on. */
  signal?: AbortSignal;
  onProgress?(progress: SweepProgress): void;
  /** Each problem that checking found, once, with the points that have it: none are named if all do. */
  onProblem?(problem: Problem, points: string[]): void;
  onNote?(message: string): void;
}

export interface SweepOutcome extends SweepEnd {
  /** Absent if the sweep ended before anything was written. */
  table?: SweepTable;
  /** Points whose results were there at the start. */
  reused: number;
}

/** Checks every point, runs those that have no results yet, and writes the table. */
export async function runSweep(options: SweepOptions): Promise<SweepOutcome> {
  const { slurm, signal } = options;
  const workerFile = join(__dirname, "sweep-worker.js");
  // A cluster's login node is shared, so checking takes only one of its cores.
  const pool = await Pool.open(workerFile, slurm ? 1 : (options.jobs ?? availableParallelism()));
  const stop = (): void => void pool.close();
  signal?.addEventListener("abort", stop);
  try {
    if (signal?.aborted) stop();
    return await new Sweep(
      { ...options, file: resolve(options.file), folder: resolve(options.folder) },
      pool,
      workerFile,
    ).run();
  } finally {
    signal?.removeEventListener("abort", stop);
    await pool.close();
  }
}

const NO_POINTS = { complete: 0, failed: 0, invalid: 0, missing: 0 };

class Sweep {
  constructor(
    private readonly options: SweepOptions,
    private readonly pool: Pool,
    private readonly workerFile: string,
  ) {}

  async run(): Promise<SweepOutcome> {
    const { folder, signal, skipInvalid, stats, onNote } = this.options;
    const plan = await this.check().catch((error) => (signal?.aborted ? undefined : Promise.reject(error)));
    if (plan === undefined || signal?.aborted) return { outcome: "stopped", counts: NO_POINTS, reused: 0 };
    const { manifest, checked } = plan;
    const table = new SweepTable(folder, manifest);
    const invalid = checked.filter(({ key }) => key === undefined).length;
    if (invalid > 0 && (!skipInvalid || invalid === checked.length)) {
      return { outcome: "refused", ...table.summary(), reused: 0 };
    }
    claimFolder(folder);
    try {
      writeManifest(folder, manifest);
      await this.runMissing(checked);
      // The threads wind down while the table is written.
      void this.pool.close();
      await table.refresh();
      await writeCsv(table, stats, onNote);
    } finally {
      await this.pool.close();
      clearUnfinished(folder);
    }
    const summary = table.summary();
    const reused = checked.filter(({ key, job }) => key !== undefined && job === undefined).length;
    return { outcome: summary.counts.missing > 0 ? "stopped" : "finished", ...summary, table, reused };
  }

  private async check(): Promise<{ manifest: SweepManifest; checked: CheckedPoint[] }> {
    const { file, folder, set = [], onProgress } = this.options;
    const axes = await this.axes();
    const choices = everyChoice(axes);
    const checked: CheckedPoint[] = [];
    let done = 0;
    await this.pool.forEach(choices, async (choice, index) => {
      const overrides = [...set, ...axes.map(({ values }, axis) => values[choice[axis]].override)];
      checked[index] = await this.pool.run("checkPoint", { file, overrides, sweep: folder });
      onProgress?.({ stage: "checking", done: ++done, total: choices.length, failed: 0 });
    });
    const manifest = {
      source: file,
      axes: axes.map(({ name, values }) => ({ name, labels: values.map(({ label }) => label) })),
      points: checked.map(({ key, problems }, index) => ({
        choices: choices[index],
        key,
        reason: problems.find(({ severity }) => severity === "error")?.message,
      })),
    };
    this.reportProblems(manifest, checked);
    return { manifest, checked };
  }

  private async axes(): Promise<SweepAxis[]> {
    const { file, set = [], vary = [] } = this.options;
    const block = await this.pool.run("readAxes", { file, overrides: set });
    const axes = combineAxes(block.axes, vary, set);
    if (axes.length > 0) return axes;
    throwFirstError(block.problems);
    throw new InputError("nothing is varied. Add a block such as sweep { l2.size = [256KiB, 1MiB] }, or use --vary", {
      file,
    });
  }

  private reportProblems(manifest: SweepManifest, checked: CheckedPoint[]): void {
    const found = new Map<string, { problem: Problem; points: Set<number> }>();
    checked.forEach(({ problems }, index) => {
      for (const problem of problems) {
        const identity = JSON.stringify([problem.message, problem.origin]);
        if (!found.has(identity)) found.set(identity, { problem, points: new Set() });
        found.get(identity)!.points.add(index);
      }
    });
    for (const { problem, points } of found.values()) {
      const named = points.size === checked.length ? [] : [...points];
      this.options.onProblem?.(
        problem,
        named.map((index) => describePoint(manifest, manifest.points[index].choices)),
      );
    }
  }

  private async runMissing(checked: CheckedPoint[]): Promise<void> {
    const { folder, slurm, jobs, signal, onNote, onProgress = () => undefined } = this.options;
    // Points that resolve to the same system share one run.
    const missing = new Map<string, PointToRun>();
    for (const { key, job, isStale } of checked) {
      if (isStale) forgetOutcome(pointFolder(folder, key!));
      if (job) missing.set(key!, { sweep: folder, key: key!, job });
    }
    const points = [...missing.values()];
    if (points.length === 0) return;
    const tally = new Tally(checked.filter(({ key }) => key).length, points.length, onProgress);
    if (slurm === undefined) return this.runHere(points, tally);
    await this.pool.close();
    await new SlurmRunner(folder, { ...slurm, workerFile: this.workerFile, jobs, signal, onNote }, tally).run(points);
  }

  private runHere(points: PointToRun[], tally: Tally): Promise<void> {
    const { pool } = this;
    pool.onProgress = ({ key, fraction }) => tally.advance(key, fraction);
    return pool.forEach(points, async (point) => {
      const folder = pointFolder(point.sweep, point.key);
      claimFolder(folder);
      tally.begin(point.key);
      try {
        tally.end(point.key, await pool.run("runAndReport", point));
      } catch (error) {
        if (pool.isClosed) return pool.close().then(() => clearUnfinished(folder));
        clearUnfinished(folder);
        // This throws if the disk is at fault, and ends the sweep: the other points would fare no better.
        writeOutcome(folder, mishap(`its thread died: ${(error as Error).message}`));
        tally.end(point.key, "failed");
      }
    });
  }
}
