import { intervalReadings } from "../../../server/src/formats/results/figures";
import type { Readings } from "../../../server/src/formats/results/figures";
import type { Sample } from "../../../server/src/formats/results/types";
import type { TimelineUpdate } from "../../../server/src/protocol/runs";

export interface Interval {
  end: Sample;
  readings: Readings;
}

/** A copy of a run's timeline. The run thins that as it grows, so this stays small however long the run is. */
export class SampleSeries {
  readonly samples: Sample[] = [];
  private columns = new Map<string, number>();

  apply({ lines, from, samples }: TimelineUpdate): void {
    if (lines) this.columns = new Map(lines.map((line, index) => [line, index]));
    this.samples.splice(from, Infinity, ...samples);
  }

  get latest(): Sample | undefined {
    return this.samples.at(-1);
  }

  /** The ticks at which statistics were reset, as at the end of a warm-up. */
  get resets(): number[] {
    return [...new Set(this.samples.map(({ statsStart }) => statsStart))].filter((tick) => tick > 0);
  }

  has(line: string): boolean {
    return this.columns.has(line);
  }

  /** From the sample `since`, or from the latest reset if that is later, up to `sample`. */
  read(sample: Sample, since?: Sample): Readings {
    return intervalReadings(this.columns, sample, since);
  }

  /** At most `count` intervals that together cover the run. Short ones are merged, since they hold mostly noise. */
  intervals(count: number): Interval[] {
    const shortest = (this.latest?.tick ?? 0) / count;
    const ends: Sample[] = [];
    for (const sample of this.samples) if (sample.tick - (ends.at(-1)?.tick ?? 0) >= shortest) ends.push(sample);
    if (this.latest) ends[Math.max(0, ends.length - 1)] = this.latest;
    return ends.map((end, index) => ({ end, readings: this.read(end, ends[index - 1]) }));
  }
}

export interface LinkTraffic {
  /** Packets a simulated second. */
  rate: number;
  /** The share of packets that were refused. */
  refused: number;
}

/** The mean over samples that have link figures. Each stands for the time since the one before it. */
export function meanTraffic(samples: Sample[], start: number): LinkTraffic[] {
  const spans = samples.map(({ tick }, index) => tick - (samples[index - 1]?.tick ?? start));
  const total = spans.reduce((sum, span) => sum + span, 0);
  const mean = (of: (sample: Sample) => number | undefined): number =>
    samples.reduce((sum, sample, index) => sum + (of(sample) ?? 0) * spans[index], 0) / total;
  return (samples[0]?.links ?? []).map((_, link) => ({
    rate: mean(({ links }) => links?.[link]),
    refused: mean(({ refused }) => refused?.[link]),
  }));
}
