import type { Sample } from "../../../server/src/formats/results/types";
import { breakable, h, setChildren } from "../dom";
import type { Child } from "../dom";
import type { Family } from "../results/families";
import type { SharedFigure } from "../results/figures";
import { brief, compact, shortName } from "../results/format";
import type { OpenRun } from "../results/open-run";
import type { Interval } from "../results/series";
import type { Store } from "../shell/store";
import { iconButton } from "../toolkit";
import { card, segmented } from "../widgets/parts";
import { TimeChart } from "../widgets/time-chart";
import type { ChartSeries } from "../widgets/time-chart";

const MOST_POINTS = 120;
const MOST_SERIES = 8;

interface Plotted {
  family: Family;
  figure: SharedFigure;
  colour: number;
}

/** Cards that are kept from one redraw to the next, since a chart is costly to make. */
class ChartCards {
  readonly element = h("div", { class: "cards" });
  private cards = new Map<string, { chart: TimeChart; element: HTMLElement }>();

  /** Keeps the cards with these keys, makes those that are new, and disposes of the rest. */
  arrange(keys: string[], make: (key: string) => { chart: TimeChart; element: HTMLElement }): TimeChart[] {
    const before = this.cards;
    if (keys.join("\n") !== [...before.keys()].join("\n")) {
      this.cards = new Map(keys.map((key) => [key, before.get(key) ?? make(key)]));
      for (const [key, { chart }] of before) if (!this.cards.has(key)) chart.dispose();
      setChildren(
        this.element,
        [...this.cards.values()].map(({ element }) => element),
      );
    }
    return [...this.cards.values()].map(({ chart }) => chart);
  }
}

/** A chart for each kind of figure, with a line for each component or array that has it. */
export class FigureCharts extends ChartCards {
  draw(run: OpenRun): void {
    const intervals = run.series.intervals(MOST_POINTS);
    const groups = intervals.length < 2 ? new Map<string, Plotted[]>() : groupFigures(run);
    const charts = this.arrange([...groups.keys()], (key) => {
      const [{ figure }] = groups.get(key)!;
      const isBinary = figure.declared.format === "bandwidth";
      const chart = new TimeChart(figure.label, { format: (value) => figure.format(value), isBinary });
      return { chart, element: card(figure.label, null, chart.element) };
    });
    const ticks = intervals.map(({ end }) => end.tick);
    [...groups.values()].forEach((group, index) => {
      const series = group.flatMap((plotted) => seriesOf(plotted, intervals, run));
      charts[index].setData({ ticks, series, resets: run.series.resets });
    });
  }
}

/** Amounts only grow with the length of an interval, so only rates and means are charted. */
function groupFigures({ families, series }: OpenRun): Map<string, Plotted[]> {
  const sofar = series.read(series.latest!);
  const isCharted = (figure: SharedFigure): boolean =>
    !["count", "size"].includes(figure.declared.format) && figure.value(sofar) > 0;
  const groups = new Map<string, Plotted[]>();
  families
    .filter(({ figures }) => figures.some(isCharted))
    .forEach((family, colour) => {
      for (const figure of family.figures.filter(isCharted)) {
        const key = `${figure.label} ${figure.declared.format}`;
        groups.set(key, [...(groups.get(key) ?? []), { family, figure, colour }].slice(0, MOST_SERIES));
      }
    });
  return groups;
}

function seriesOf({ family, figure, colour }: Plotted, intervals: Interval[], run: OpenRun): ChartSeries[] {
  const values = intervals.map(({ readings }) => figure.value(readings));
  const peak = figure.peak(run.whole);
  const own = { label: family.name, colour, values, summary: figure.value(run.whole) };
  return peak === undefined ? [own] : [own, { label: "peak", colour, values: values.map(() => peak), isLimit: true }];
}

const PIN_MODES = { total: "So far", rate: "Per µs" };

/** A chart for each pinned line of stats.txt that the run has sampled. */
export class PinnedCharts extends ChartCards {
  private readonly rates = new Set<string>();

  constructor(private readonly store: Store) {
    super();
  }

  draw(run: OpenRun): void {
    const { series } = run;
    const lines = this.store.pins.filter((line) => series.has(line));
    const charts = this.arrange(lines, (line) => this.makeCard(line, run));
    const ends = series.intervals(MOST_POINTS).map(({ end }) => end);
    lines.forEach((line, index) => {
      const read = (end: Sample, at: number): number => {
        const readings = series.read(end, this.rates.has(line) ? ends[at - 1] : undefined);
        return readings.line(line)! / (this.rates.has(line) ? readings.ticks / 1e6 : 1);
      };
      const only = { label: "latest", colour: index, values: ends.map(read) };
      charts[index].setData({ ticks: ends.map(({ tick }) => tick), series: [only], resets: series.resets });
    });
  }

  private makeCard(line: string, run: OpenRun): { chart: TimeChart; element: HTMLElement } {
    const unit = (): string => run.records.find(({ name }) => name === line.split("::")[0])?.unit ?? "";
    const chart = new TimeChart(line, {
      format: (value) => (this.rates.has(line) ? compact(value) : brief(value, unit())),
    });
    const modes = h("div");
    const showModes = (): void =>
      setChildren(
        modes,
        segmented(`How ${line} is drawn`, PIN_MODES, this.rates.has(line) ? "rate" : "total", (mode) => {
          if (mode === "rate") this.rates.add(line);
          else this.rates.delete(line);
          showModes();
          if (this.store.run) this.draw(this.store.run);
        }),
      );
    showModes();
    const title: Child = h("span", null, breakable(shortName(line)));
    const unpin = iconButton("close", `Unpin ${line}`, () => this.store.togglePin(line));
    return { chart, element: card(h("span", { class: "pin-title" }, title, modes, unpin), null, chart.element) };
  }
}
