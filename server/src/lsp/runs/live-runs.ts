import { basename } from "node:path";
import type { Timeline } from "../../formats/results/types";
import { pack } from "../../protocol/packed";
import type { RunDetails } from "../../protocol/results";
import type { RunSummary, TimelineUpdate } from "../../protocol/runs";
import { OutputBatch } from "../../run/output-batch";
import { throwFirstError } from "../../run/problems";
import type { Progress } from "../../run/progress";
import { startRun } from "../../run/start-run";
import type { WorkerRun } from "../../run/start-run";
import type { RunEnd } from "../../run/worker-messages";
import { InputError } from "../../sim/kernel/errors";
import type { StatRecord } from "../../sim/stats/records";
import type { Workspace } from "../workspace";
import type { Messenger } from "./messenger";
import { placeOf, summaryOf } from "./summaries";
import { topologyOf } from "./topology";
import type { ShownSystem } from "./topology";

/** News of a run goes out in batches this far apart, however fast the run makes it. */
const BATCH_MS = 200;
/** Of a program's output in one batch. The whole of it is in the run's folder. */
const MOST_OUTPUT = 64 * 1024;

/** The runs that are going on, each in a process of its own. */
export class LiveRuns {
  private readonly live = new Map<string, LiveRun>();

  constructor(
    private readonly messenger: Messenger,
    private readonly workspace: Workspace,
    private readonly onEnd: () => void,
  ) {}

  get summaries(): RunSummary[] {
    return [...this.live.values()].map(({ summary }) => summary);
  }

  find(folder: string): LiveRun | undefined {
    return this.live.get(folder);
  }

  async stopAll(): Promise<void> {
    await Promise.all([...this.live.values()].map((run) => run.stop("the editor was closed")));
  }

  start(file: string, watch: string[]): RunSummary {
    if (!this.workspace.trusted) throw new InputError("nothing runs in an untrusted workspace");
    const { graph, problems } = this.workspace.analysisOf(this.workspace.uriOf(file));
    throwFirstError(problems);
    if (!graph) throw new InputError("it has no system block");
    const run = new LiveRun({ graph, problems }, this.messenger, watch, () => {
      this.live.delete(run.summary.folder);
      this.onEnd();
    });
    this.live.set(run.summary.folder, run);
    this.messenger.notify("runChanged", run.summary);
    return run.summary;
  }
}

class LiveRun {
  summary: RunSummary;
  private readonly worker: WorkerRun;
  private readonly ended: Promise<void>;
  private readonly timer: NodeJS.Timeout;
  private readonly timeline: Timeline = { lines: [], samples: [] };
  /** What of the timeline has changed since the last batch. */
  private unsent: { from: number; lines: boolean } | undefined;
  private readonly output = new OutputBatch(MOST_OUTPUT);

  constructor(
    readonly system: ShownSystem,
    private readonly messenger: Messenger,
    watch: string[],
    forget: () => void,
  ) {
    const { source } = system.graph.system;
    this.worker = startRun(system.graph.system, {
      watch,
      watchLinks: true,
      givesWay: true,
      onProgress: (progress) => this.takeProgress(progress),
      onSamples: (update) => this.takeSamples(update),
      onOutput: (text) => this.output.add(text),
      onWarning: (message) => messenger.notify("runWarning", { folder, message }),
    });
    this.timer = setInterval(() => this.flush(), BATCH_MS);
    const { folder } = this.worker;
    this.summary = {
      folder,
      name: basename(folder),
      simulator: "uncore",
      source,
      status: "running",
      startedAt: Date.now(),
    };
    this.ended = this.worker.done.then((end) => {
      forget();
      this.finish(end);
    });
  }

  get details(): RunDetails {
    const { summary, timeline } = this;
    return { summary, timeline, topology: topologyOf(this.system), dumps: [], mainDump: 0, findings: [], notes: [] };
  }

  stop(reason?: string): Promise<void> {
    this.worker.stop(reason);
    return this.ended;
  }

  watch(lines: string[]): void {
    this.worker.watch(lines);
  }

  readStats(): Promise<StatRecord[]> {
    return this.worker.readStats();
  }

  private takeProgress({ tick, hostSeconds, fraction }: Progress): void {
    this.summary = { ...this.summary, simulatedTicks: tick, hostSeconds, progress: fraction ?? undefined };
  }

  private takeSamples({ lines, from, samples }: TimelineUpdate): void {
    if (lines) this.timeline.lines = lines;
    this.timeline.samples.splice(from, Infinity, ...samples);
    this.unsent = {
      from: Math.min(from, this.unsent?.from ?? from),
      lines: lines !== undefined || !!this.unsent?.lines,
    };
  }

  private flush(): void {
    const { messenger, summary, timeline, unsent } = this;
    const output = this.output.take();
    const { folder } = summary;
    if (unsent) {
      const update = {
        lines: unsent.lines ? timeline.lines : undefined,
        from: unsent.from,
        samples: timeline.samples.slice(unsent.from),
      };
      messenger.notify("runSampled", { folder, update: pack(update) });
    }
    if (output !== "") messenger.notify("runOutput", { folder, text: output });
    messenger.notify("runChanged", summary);
    this.unsent = undefined;
  }

  private finish({ report, failure }: RunEnd): void {
    clearInterval(this.timer);
    this.summary = report
      ? summaryOf(this.summary.folder, report)
      : { ...this.summary, status: "failed", reason: failure?.message, place: placeOf(failure) };
    this.flush();
  }
}
