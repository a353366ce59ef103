import { dirname, join, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import { claimFolder, clearUnfinished, newRunFolder, removeIfEmpty, RUNS_FOLDER } from "../formats/results/folder";
import type { StatRecord } from "../sim/stats/records";
import type { ResolvedSystem } from "../sim/system/resolved";
import type { RunListener, SessionOptions } from "./session";
import type { FromWorker, RunEnd, ToWorker, WorkerJob } from "./worker-messages";
import { WorkerProcess } from "./worker-process";

export interface RunOptions extends Partial<SessionOptions>, RunListener, Pick<WorkerJob, "trace"> {
  /** Where a new folder is made if `folder` names none. By default, `uncore-runs` beside the system's file. */
  runsFolder?: string;
  /** Runs in a process of lower priority, for a caller that must stay quick. */
  givesWay?: boolean;
  /** Where the bundles are. By default, beside the running one. */
  dist?: string;
  /** What the run's thread runs, if not run-worker.js. */
  workerFile?: string;
  /** How long `stop` waits for a sign of life before it ends the worker. */
  graceMs?: number;
}

const GRACE_MS = 10_000;

/** Runs a complete, checked system in a worker. Throws an `InputError` if its folder cannot be had. */
export function startRun(system: ResolvedSystem, options: RunOptions = {}): WorkerRun {
  const parent = options.runsFolder ?? join(dirname(system.source), RUNS_FOLDER);
  const folder = resolve(options.folder ?? newRunFolder(parent, system.source));
  claimFolder(folder);
  try {
    return new WorkerRun(system, folder, options);
  } catch (error) {
    clearUnfinished(folder);
    if (options.folder === undefined) removeIfEmpty(folder);
    throw error;
  }
}

export class WorkerRun {
  /** Settles once the worker is gone and the folder is free. It never rejects. */
  readonly done: Promise<RunEnd>;
  private readonly worker: Worker | WorkerProcess;
  private readonly readers: ((stats: StatRecord[]) => void)[] = [];
  private end: RunEnd | undefined;
  private lastStats: StatRecord[] = [];
  private hasExited = false;
  private graceTimer: NodeJS.Timeout | undefined;

  constructor(
    system: ResolvedSystem,
    readonly folder: string,
    private readonly options: RunOptions,
  ) {
    const { overrides, watch, watchLinks, inheritsStdin, trace } = options;
    const { givesWay, dist = __dirname, workerFile = join(dist, "run-worker.js") } = options;
    const job: WorkerJob = { system, folder, overrides, watch, watchLinks, inheritsStdin, trace };
    this.worker = givesWay
      ? new WorkerProcess(join(dist, "worker-process.js"), workerFile, job)
      : new Worker(workerFile, { workerData: job });
    this.worker.on("message", (message: FromWorker) => this.receive(message));
    this.worker.on("error", (error: Error) => this.fail(`the run's thread died: ${error.message}`));
    this.done = new Promise((settle) => this.worker.once("exit", () => settle(this.tidyUp())));
  }

  /** Ends the run with the statistics so far. One that does not answer in time is killed. */
  stop(reason = "it was stopped"): void {
    if (this.hasExited) return;
    this.send({ kind: "stop", reason });
    this.graceTimer ??= setTimeout(() => this.kill(), this.options.graceMs ?? GRACE_MS);
  }

  /** Ends the worker at once, with no results. */
  kill(): void {
    this.fail("the run did not answer, so it was ended without results");
    void this.worker.terminate();
  }

  /** Adds lines of stats.txt to all later samples. */
  watch(lines: string[]): void {
    this.send({ kind: "watch", lines });
  }

  /** Every statistic as it is now or, once the run is over, as it ended. */
  readStats(): Promise<StatRecord[]> {
    if (this.hasExited) return Promise.resolve(this.lastStats);
    this.send({ kind: "readStats" });
    return new Promise((settle) => this.readers.push(settle));
  }

  private send(message: ToWorker): void {
    this.worker.postMessage(message);
  }

  private receive(message: FromWorker): void {
    this.graceTimer?.refresh();
    switch (message.kind) {
      case "progress":
        return this.options.onProgress?.(message.progress);
      case "samples":
        return this.options.onSamples?.(message.update);
      case "output":
        return this.options.onOutput?.(message.text, "stdout");
      case "warning":
        return this.options.onWarning?.(message.message);
      case "stats":
        return this.readers.shift()?.(message.stats);
      case "end":
        this.end = message.end;
        this.lastStats = message.stats;
        void this.worker.terminate();
    }
  }

  private fail(message: string): void {
    this.end ??= { failure: { code: "internal", severity: "error", message } };
  }

  private tidyUp(): RunEnd {
    this.hasExited = true;
    clearTimeout(this.graceTimer);
    this.fail("the run's thread ended without results");
    for (const reader of this.readers.splice(0)) reader(this.lastStats);
    try {
      if (this.end!.report === undefined) clearUnfinished(this.folder);
      if (this.options.folder === undefined) removeIfEmpty(this.folder);
    } catch {
      // The folder is gone or read-only, which the failure already says.
    }
    return this.end!;
  }
}
