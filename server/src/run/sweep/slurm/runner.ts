import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { clearUnfinished } from "../../../formats/results/folder";
import { splitLines } from "../../../formats/text";
import { mishap, pointFolder, readOutcome, writeOutcome } from "../folder";
import type { PointToRun } from "../point";
import type { Tally } from "../tally";
import { Batches, logName, logPattern } from "./batches";
import { arrayLimit, submit } from "./commands";

export interface SlurmOptions {
  /** Passed to sbatch under these names. */
  resources: { partition?: string; account?: string; time?: string; mem?: string };
  /** Whether to stay until every point has ended. */
  waits: boolean;
}

interface RunnerOptions extends SlurmOptions {
  workerFile: string;
  jobs?: number;
  signal?: AbortSignal;
  onNote?(message: string): void;
}

/** A point that is out of time or memory would only die again, so one command tries it no more than twice. */
const MOST_TRIES = 2;
/** Asking often burdens the controller, so the pause grows with the time waited. */
const SHORTEST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
const PAUSE_SHARE = 0.1;
/** A busy controller may fail to answer now and then. */
const MOST_SILENCES = 5;

/** Keeps a task in Slurm's queue for each point that has no outcome. */
export class SlurmRunner {
  private readonly batches: Batches;
  /** The logs of each point's tasks so far. */
  private readonly tries = new Map<string, string[]>();
  private limit: number | undefined;

  constructor(
    private readonly sweep: string,
    private readonly options: RunnerOptions,
    private readonly tally: Tally,
  ) {
    this.batches = new Batches(sweep);
  }

  async run(points: PointToRun[]): Promise<void> {
    const { signal, waits } = this.options;
    const began = performance.now();
    this.batches.resume();
    try {
      // The queue is read before the outcomes: a task that ends in between is then not taken for dead.
      for (let queued = await this.queuedKeys(1); ; queued = await this.queuedKeys(MOST_SILENCES)) {
        points = points.filter(({ key }) => !this.collect(key, queued.has(key)));
        if (points.length === 0) return;
        if (this.batches.isCancelled) return this.options.onNote?.("The sweep was cancelled.");
        await this.submitAll(
          points.filter(({ key }) => !queued.has(key)),
          queued.size > 0,
        );
        if (!waits) return;
        const pause = Math.max(SHORTEST_PAUSE_MS, PAUSE_SHARE * (performance.now() - began));
        await setTimeout(Math.min(pause, LONGEST_PAUSE_MS), undefined, { signal });
      }
    } catch (error) {
      if (!signal?.aborted) throw error;
    }
  }

  private async queuedKeys(attempts: number): Promise<Set<string>> {
    try {
      return new Set((await this.batches.queued()).map(({ key }) => key));
    } catch (error) {
      if (attempts === 1) throw error;
      await setTimeout(LONGEST_PAUSE_MS / attempts, undefined, { signal: this.options.signal });
      return this.queuedKeys(attempts - 1);
    }
  }

  /** Whether the point has come to an end. */
  private collect(key: string, isQueued: boolean): boolean {
    const folder = pointFolder(this.sweep, key);
    let outcome = readOutcome(folder);
    if (outcome === undefined && !isQueued) {
      clearUnfinished(folder);
      const logs = this.tries.get(key) ?? [];
      if (logs.length < MOST_TRIES || this.batches.isCancelled) return false;
      outcome = mishap(`its Slurm task died twice. ${this.lastWords(logs.at(-1)!)}`);
      writeOutcome(folder, outcome);
    }
    if (outcome) this.tally.end(key, outcome.status);
    return outcome !== undefined;
  }

  private lastWords(log: string): string {
    try {
      return `${log} ends: ${splitLines(readFileSync(join(this.sweep, log), "utf8").trim()).at(-1) || "(it is empty)"}`;
    } catch {
      return "It left no log: it never started, or its node cannot write to the sweep's folder";
    }
  }

  /** Past a limit on a user's jobs, submits what fits and leaves the rest until some tasks have ended. */
  private async submitAll(points: PointToRun[], hasTasks: boolean): Promise<void> {
    if (points.length === 0) return;
    let size = (this.limit ??= await arrayLimit());
    for (let from = 0; from < points.length && !this.options.signal?.aborted;) {
      const batch = points.slice(from, from + size);
      try {
        await this.submitBatch(batch);
        from += batch.length;
      } catch (error) {
        if (!/MaxSubmit/.test((error as Error).message)) throw error;
        if (hasTasks || from > 0) return;
        size = batch.length >> 1;
        if (size === 0) throw error;
        this.limit = size;
      }
    }
  }

  private async submitBatch(points: PointToRun[]): Promise<void> {
    const { resources, jobs, workerFile, onNote } = this.options;
    const name = this.batches.write(points);
    const options = {
      ...resources,
      "job-name": name,
      array: `0-${points.length - 1}${jobs === undefined ? "" : `%${jobs}`}`,
      ntasks: "1",
      chdir: this.sweep,
      output: logPattern(this.sweep, name),
    };
    const flags = Object.entries(options).flatMap(([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`));
    const jobId = await submit(flags, [process.execPath, workerFile, this.sweep, name]);
    const again = points.some(({ key }) => this.tries.has(key)) ? ", since some tasks died" : "";
    points.forEach(({ key }, index) => this.tries.set(key, [...(this.tries.get(key) ?? []), logName(name, index)]));
    onNote?.(`Submitted ${points.length} ${points.length === 1 ? "point" : "points"} as Slurm job ${jobId}${again}.`);
  }
}
