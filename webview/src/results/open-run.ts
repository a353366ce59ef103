import type { Readings } from "../../../server/src/formats/results/figures";
import type { RunFinding } from "../../../server/src/formats/results/types";
import { unpack } from "../../../server/src/protocol/packed";
import type { DumpSummary, RunDetails } from "../../../server/src/protocol/results";
import type { RunSummary } from "../../../server/src/protocol/runs";
import type { Topology } from "../../../server/src/protocol/topology";
import { flattenStats } from "../../../server/src/sim/stats/records";
import type { StatRecord } from "../../../server/src/sim/stats/records";
import type { Origin } from "../../../server/src/sim/system/resolved";
import { host } from "../host";
import { familiesOf } from "./families";
import type { Family } from "./families";
import { meanTraffic, SampleSeries } from "./series";
import type { LinkTraffic } from "./series";
import { namerOf } from "./structure";

/** Reading every statistic holds up a live run, so between readings it gets this many times as long to itself. */
const PAUSE_PER_READING = 100;
const SHORTEST_PAUSE_MS = 1500;
/** Roughly what a reading takes. It sets the pause before the first, which for 64 cores is some seconds. */
const READING_MS_PER_LINK = 0.5;
/** How many of the latest samples show the present state of a live run. */
const RECENT_SAMPLES = 3;

/** A run, live or finished, ours or gem5's, with one of its dumps. */
export class OpenRun {
  summary: RunSummary;
  readonly topology: Topology | null;
  readonly families: Family[];
  readonly nameOf: (path: string) => string;
  readonly dumps: DumpSummary[];
  readonly findings: RunFinding[];
  readonly notes: string[];
  readonly series = new SampleSeries();
  dump: number;
  records: StatRecord[] = [];
  private lines = new Map<string, number>();
  private nextReading = 0;

  private constructor(details: RunDetails) {
    this.summary = details.summary;
    this.topology = details.topology;
    this.families = details.topology ? familiesOf(details.topology) : [];
    this.nameOf = namerOf(details.topology);
    this.dumps = details.dumps;
    this.dump = details.mainDump;
    this.findings = details.findings;
    this.notes = details.notes;
    this.series.apply({ ...details.timeline, from: 0 });
  }

  static async load(folder: string): Promise<OpenRun> {
    const run = new OpenRun(unpack(await host.request("uncore/openRun", { folder })));
    if (!run.isLive && run.dumps.length > 0) await run.loadDump(run.dump);
    return run;
  }

  get isLive(): boolean {
    return this.summary.status === "running";
  }

  /** The chosen dump or, while there is none, all of the run so far. */
  get whole(): Readings {
    const { latest } = this.series;
    return this.dumps.length === 0 && latest ? this.series.read(latest) : this.recorded;
  }

  /** The lines of `records`. */
  get recorded(): Readings {
    return { ticks: this.lines.get("simTicks") ?? 0, line: (name) => this.lines.get(name) };
  }

  /** The last moments of a live run, or else the whole. */
  get recent(): Readings {
    const { samples, latest } = this.series;
    return this.isLive && latest ? this.series.read(latest, samples.at(-1 - RECENT_SAMPLES)) : this.whole;
  }

  /** The traffic on each link, over about the same span as `recent`. Empty if it was not sampled. */
  get traffic(): LinkTraffic[] {
    const { start = 0, end = Infinity } = this.dumps[this.dump] ?? {};
    const inSpan = this.series.samples.filter(({ tick, links }) => links && tick > start && tick <= end);
    return this.isLive ? meanTraffic(inSpan.slice(-1), 0) : meanTraffic(inSpan, start);
  }

  /** Shows where a component or its parameter is written. The text may have moved since the run, so it is sought anew. */
  async revealSetting(path: string, param: string | undefined, asRun: Origin): Promise<void> {
    const file = this.summary.source;
    const now = file?.endsWith(".uncore") ? await host.request("uncore/nodeDetails", { source: { file }, path }) : null;
    host.reveal(now?.params.find(({ name }) => name === param)?.origin ?? now?.origin ?? asRun);
  }

  async loadDump(dump: number): Promise<void> {
    this.dump = dump;
    const records = unpack(await host.request("uncore/readStats", { folder: this.summary.folder, dump }));
    if (dump !== this.dump) return;
    this.records = records;
    this.lines = flattenStats(records);
  }

  /**
   * Brings a live run's `records` up to now, if it is time to. Returns whether it did.
   * A page that shows nothing else gets the first reading at once.
   */
  async refreshRecords(showsNothingElse = false): Promise<boolean> {
    const start = performance.now();
    if (!this.isLive || start < this.nextReading) return false;
    const firstPause = PAUSE_PER_READING * READING_MS_PER_LINK * (this.topology?.links.length ?? 0);
    if (!showsNothingElse && 1000 * (this.summary.hostSeconds ?? 0) < firstPause) return false;
    this.nextReading = Infinity;
    // It fails if the run ends meanwhile, and then the finished run is loaded anyway.
    await this.loadDump(this.dump).catch(() => undefined);
    const now = performance.now();
    this.nextReading = now + Math.max(SHORTEST_PAUSE_MS, PAUSE_PER_READING * (now - start));
    return true;
  }
}
