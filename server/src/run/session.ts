import { version } from "../../../package.json";
import { dumpReadings } from "../formats/results/figures";
import { findingsOf } from "../formats/results/findings";
import type { QueuedPackets, RunReport, StoredStatus } from "../formats/results/types";
import { ResultsWriter } from "../formats/results/writer";
import type { TimelineUpdate } from "../protocol/runs";
import type { OutputStream } from "../sim/cpu/program-host";
import { Simulation } from "../sim/kernel/simulation";
import type { StatDump, StatRecord } from "../sim/stats/records";
import type { SystemGraph } from "../sim/system/graph";
import type { Problem } from "../sim/system/resolved";
import { createHost } from "./host";
import type { RunHost } from "./host";
import { LinkMeter } from "./link-traffic";
import { Pacer } from "./pacer";
import { problemOf } from "./problems";
import { progressOf } from "./progress";
import type { Progress } from "./progress";
import { Sampler } from "./sampler";
import { Tuner } from "./tuner";

export type { TimelineUpdate };

export interface SessionOptions {
  /** Already claimed, with `claimFolder`. The session gives it up. */
  folder: string;
  /** Only for the record: the graph has them applied. */
  overrides?: RunReport["overrides"];
  /** Lines of stats.txt to sample, besides those that figures read. */
  watch?: string[];
  /** Whether samples tell the traffic on links. */
  watchLinks?: boolean;
  /** Whether programs may read this process's standard input. */
  inheritsStdin?: boolean;
  /** Sets up something that follows the run and writes to its folder, such as a packet log. */
  attach?: (sim: Simulation) => { finish(): void };
}

export interface RunListener {
  /** About twenty times a second. */
  onProgress?(progress: Progress): void;
  onSamples?(update: TimelineUpdate): void;
  /** What the simulated program prints. */
  onOutput?(text: string, stream: OutputStream): void;
  onWarning?(message: string): void;
  /** A file that a simulated program has looked for. Only a `RunSession` tells of it. */
  onInput?(file: string): void;
}

export interface RunOutcome {
  report: RunReport;
  /** The last dump. */
  dump: StatDump;
}

const SLICE_MS = 50;
const MOST_WARNINGS = 100;

/** One run on the present thread, from building the system to writing its results. */
export class RunSession {
  readonly sim: Simulation;
  private readonly writer: ResultsWriter;
  private readonly host: RunHost;
  private readonly sampler: Sampler;
  private readonly pacer: Pacer;
  private readonly tuner: Tuner | undefined;
  private readonly links: LinkMeter | undefined;
  private readonly attached: { finish(): void } | undefined;
  private readonly warnings = new Set<string>();
  private readonly startedAt = new Date();
  private readonly began = performance.now();
  private stopReason: string | null = null;

  /** Throws, leaving nothing behind in the folder, if the system cannot be built. */
  constructor(
    graph: SystemGraph,
    private readonly options: SessionOptions,
    private readonly listener: RunListener = {},
  ) {
    this.writer = new ResultsWriter(options.folder, graph.system);
    this.host = createHost({
      source: graph.system.source,
      runFolder: options.folder,
      inheritsStdin: options.inheritsStdin,
      streamFile: (stream) => this.writer.pendingPath(`${stream}.txt`),
      onOutput: listener.onOutput,
      onInput: listener.onInput,
      createOutput: (name) => this.writer.create(name),
      warn: (message) => this.warn(message),
    });
    try {
      this.sim = new Simulation(graph, this.host);
      this.sampler = new Sampler(this.sim, listener.onSamples?.bind(listener));
      this.watch(options.watch ?? []);
      this.attached = options.attach?.(this.sim);
    } catch (error) {
      this.release();
      throw error;
    }
    this.pacer = new Pacer(this.sim);
    // What follows every packet from JavaScript would be slowed by compiled code.
    this.tuner = this.attached ? undefined : new Tuner(this.sim);
    this.links = options.watchLinks ? new LinkMeter(this.sim, new Pacer(this.sim)) : undefined;
  }

  /** Runs to the end, yielding to the event loop often. Rejects only if the results cannot be written. */
  async run(): Promise<RunOutcome> {
    try {
      return this.conclude(await this.simulate());
    } finally {
      this.release();
    }
  }

  /** Ends the run soon, with the statistics so far. */
  stop(reason: string): void {
    this.stopReason ??= reason;
  }

  watch(lines: readonly string[]): void {
    for (const line of lines) this.sampler.watch(line);
  }

  readStats(): StatRecord[] {
    return this.sim.readStats();
  }

  private async simulate(): Promise<Problem | undefined> {
    try {
      this.sim.start();
      while (this.stopReason === null && this.runSlice()) {
        this.writer.flush();
        this.listener.onProgress?.(progressOf(this.sim, this.hostSeconds));
        await new Promise(setImmediate);
      }
      return undefined;
    } catch (error) {
      return problemOf(error, this.sim.graph.system);
    }
  }

  private runSlice(): boolean {
    const { sim, sampler, pacer } = this;
    const deadline = performance.now() + SLICE_MS;
    while (pacer.runUntil(Math.min(deadline, this.began + sampler.dueAt), this.tuner)) {
      const now = performance.now();
      if (now >= this.began + sampler.dueAt) sampler.take(now - this.began, this.links?.measureIfDue());
      if (now >= deadline) break;
    }
    this.storeDumps();
    return sim.exitReason === null;
  }

  private storeDumps(): void {
    for (const dump of this.sim.dumps.splice(0)) this.writer.addDump(dump);
  }

  private conclude(earlierFailure: Problem | undefined): RunOutcome {
    const { sim } = this;
    let failure = earlierFailure;
    try {
      this.attached?.finish();
      sim.finish();
    } catch (error) {
      failure ??= problemOf(error, sim.graph.system);
    }
    const status: StoredStatus = failure ? "failed" : sim.exitReason === null ? "partial" : "complete";
    const label = { complete: "", partial: "partial, stopped early", failed: "partial, the run failed" }[status];
    const dump = { label, start: sim.statsStart, end: sim.events.now, stats: sim.readStats() };
    this.host.close();
    this.storeDumps();
    this.writer.addDump(dump);
    this.sampler.finish(performance.now() - this.began);
    const report = {
      simulator: version,
      source: sim.graph.system.source,
      overrides: this.options.overrides ?? [],
      status,
      reason: failure?.message ?? sim.exitReason ?? this.stopReason!,
      failure,
      startedAt: this.startedAt.toISOString(),
      hostSeconds: Number(this.hostSeconds.toFixed(3)),
      ticks: sim.events.now,
      queued: this.unlessFaulty(() => queuedPackets(sim)),
      findings: failure ? [] : this.unlessFaulty(() => findingsOf(sim.graph, dumpReadings(dump))),
      warnings: [...this.warnings],
    };
    return { report: this.writer.commit(report, this.sampler.timeline), dump };
  }

  /** A fault in a component's remarks on a run must not cost the run's statistics. */
  private unlessFaulty<T>(list: () => T[]): T[] {
    try {
      return list();
    } catch (error) {
      this.warn(problemOf(error).message);
      return [];
    }
  }

  private get hostSeconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  private release(): void {
    this.host.close();
    this.writer.release();
  }

  private warn(message: string): void {
    if (this.warnings.has(message) || this.warnings.size === MOST_WARNINGS) return;
    this.warnings.add(message);
    this.listener.onWarning?.(message);
  }
}

function queuedPackets(sim: Simulation): QueuedPackets[] {
  return sim.components.flatMap((component) => {
    const counts = new Map<string, number>();
    for (const held of component.heldPackets()) {
      // "MSHR 3" and "MSHR 4" are one kind of place.
      const place = held.place.replace(/ \d+\b/g, "");
      counts.set(place, (counts.get(place) ?? 0) + 1);
    }
    return [...counts].map(([place, count]) => ({ node: component.path, place, count }));
  });
}
