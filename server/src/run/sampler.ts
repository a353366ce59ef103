import { figureInputs, lineName } from "../formats/results/figures";
import type { Sample, Timeline } from "../formats/results/types";
import type { TimelineUpdate } from "../protocol/runs";
import type { Component } from "../sim/kernel/component";
import type { Simulation } from "../sim/kernel/simulation";
import { lineReader } from "./line-reader";
import { TimeBudget } from "./time-budget";

const MOST_SAMPLES = 400;
const FIRST_INTERVAL_MS = 4;
/** The longest wait for a sample, for someone who is watching. */
const LIVE_INTERVAL_MS = 250;
const SHORTEST_NEWS_MS = 100;
/** Shares of a run's time. */
const SAMPLING_SHARE = 0.01;
const NEWS_SHARE = 0.005;

/** Keeps a bounded series of the lines that figures read. When it samples depends on the host; what the run does, never. */
export class Sampler {
  readonly timeline: Timeline = { lines: [], samples: [] };
  /** Host times are milliseconds since the run began. */
  dueAt = FIRST_INTERVAL_MS;
  private readonly sources = new Set<Component>();
  /** By line, in the timeline's order. */
  private readonly readers = new Map<string, () => number>();
  private interval = FIRST_INTERVAL_MS;
  private keptAt = 0;
  /** The last sample came sooner than the interval, only to keep a watcher up to date. */
  private lastIsProvisional = false;
  private readonly samplingBudget = new TimeBudget(SAMPLING_SHARE);
  private readonly newsBudget = new TimeBudget(NEWS_SHARE);
  private newsDueAt = 0;
  private firstUnsent = 0;
  private linesSent = -1;

  constructor(
    private readonly sim: Simulation,
    private readonly watcher?: (update: TimelineUpdate) => void,
  ) {
    for (const component of sim.components) {
      const figures = sim.graph.spec(component.node).figures ?? [];
      for (const name of figures.flatMap(figureInputs)) this.addLine(component, name);
    }
  }

  /** Adds a line of stats.txt to all later samples. */
  watch(line: string): void {
    const owners = this.sim.components.filter(({ node }) => line.startsWith(lineName(node, "")));
    const owner = owners.reduce((best, next) => (next.path.length > best.path.length ? next : best));
    this.addLine(owner, line.slice(lineName(owner.node, "").length));
  }

  /** Takes a sample at host time `now`. */
  take(now: number, extras?: Pick<Sample, "links" | "refused">): void {
    const began = performance.now();
    const { samples } = this.timeline;
    const sample = { ...this.read(), ...extras };
    if (this.lastIsProvisional || samples.at(-1)?.tick === sample.tick) samples.pop();
    this.firstUnsent = Math.min(this.firstUnsent, samples.push(sample) - 1);
    this.lastIsProvisional = now - this.keptAt < this.interval;
    if (!this.lastIsProvisional) this.keptAt = now;
    if (samples.length > MOST_SAMPLES) {
      this.timeline.samples = samples.filter((_, index) => (samples.length - index) % 2 === 1);
      this.interval = now / this.timeline.samples.length;
      this.firstUnsent = 0;
    }
    const wanted = this.watcher ? Math.min(this.interval, LIVE_INTERVAL_MS) : this.interval;
    this.dueAt = now + Math.max(wanted, this.samplingBudget.waitAfter(performance.now() - began));
    if (now >= this.newsDueAt) this.tellWatcher(now);
  }

  /** Takes the last sample, and leaves the watcher with the whole timeline. */
  finish(now: number): void {
    this.newsDueAt = 0;
    this.take(now);
  }

  private tellWatcher(now: number): void {
    if (this.watcher === undefined) return;
    const began = performance.now();
    const { lines, samples } = this.timeline;
    const from = this.firstUnsent;
    this.watcher({ ...(lines.length !== this.linesSent && { lines: [...lines] }), from, samples: samples.slice(from) });
    this.linesSent = lines.length;
    this.firstUnsent = samples.length;
    this.newsDueAt = now + Math.max(SHORTEST_NEWS_MS, this.newsBudget.waitAfter(performance.now() - began));
  }

  private read(): Sample {
    for (const component of this.sources) component.updateStats();
    const values = [...this.readers.values()].map((read) => read());
    return { tick: this.sim.events.now, statsStart: this.sim.statsStart, values };
  }

  private addLine(component: Component, name: string): void {
    const line = lineName(component.node, name);
    if (this.readers.has(line)) return;
    this.sources.add(component);
    this.readers.set(line, lineReader(component, name));
    this.timeline.lines.push(line);
  }
}
