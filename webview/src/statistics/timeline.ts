import { groupBy } from "../../../server/src/formats/results/order";
import type { Sample } from "../../../server/src/formats/results/types";
import { breakable, h, setChildren } from "../dom";
import type { Child } from "../dom";
import type { Family } from "../results/families";
import { isAmount, keyFigure } from "../results/figures";
import type { SharedFigure } from "../results/figures";
import { brief, compact, shortName } from "../results/format";
import type { OpenRun } from "../results/open-run";
import type { Interval } from "../results/series";
import { spikesIn } from "../results/spikes";
import type { Store } from "../shell/store";
import { iconButton } from "../toolkit";
import { card, link, segmented } from "../widgets/parts";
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

const FIRST_CHARTS = 6;
const ROLE_TITLES = { load: "Load", blocked: "Time blocked" };

/** Each kind of load has its own label, but all are shares of a limit, and belong on one chart. */
const chartTitle = ({ declared: { role }, label }: SharedFigure): string => (role ? ROLE_TITLES[role] : label);

/** A chart for each kind of figure, with a line for each component or array that has it. */
export class FigureCharts extends ChartCards {
  readonly more = h("div");
  private showsAll = false;

  draw(run: OpenRun): void {
    const intervals = run.series.intervals(MOST_POINTS);
    const all = intervals.length < 2 ? [] : groupFigures(run);
    const groups = new Map(this.showsAll ? all : all.slice(0, FIRST_CHARTS));
    const charts = this.arrange([...groups.keys()], (key) => {
      const [{ figure }] = groups.get(key)!;
      const isBinary = figure.declared.format === "bandwidth";
      const chart = new TimeChart(chartTitle(figure), { format: (value) => figure.format(value), isBinary });
      return { chart, element: card(chartTitle(figure), null, chart.element) };
    });
    const ticks = intervals.map(({ end }) => end.tick);
    [...groups.values()].forEach((group, index) => {
      const series = group.flatMap((plotted) => seriesOf(plotted, intervals, run));
      charts[index].setData({ ticks, series, resets: run.series.resets });
    });
    const rest = all.slice(FIRST_CHARTS).map(([, [{ figure }]]) => chartTitle(figure));
    const toggle = (): void => {
      this.showsAll = !this.showsAll;
      this.draw(run);
    };
    setChildren(
      this.more,
      rest.length > 0 && link(this.showsAll ? "Show fewer" : `Also chart: ${rest.join(", ")}`, toggle),
    );
  }
}

/** Rates and means by the chart that they share: first the charts of key figures, and last those of parts. */
function groupFigures({ families, series }: OpenRun): [key: string, group: Plotted[]][] {
  const soFar = series.read(series.latest!);
  const isPlotted = (figure: SharedFigure): boolean => !isAmount(figure) && figure.value(soFar) > 0;
  const plotted = families
    .filter(({ figures }) => figures.some(isPlotted))
    .flatMap((family, colour) => family.figures.filter(isPlotted).map((figure) => ({ family, figure, colour })));
  const keyOf = ({ figure }: Plotted): string => `${chartTitle(figure)} ${figure.declared.format}`;
  const tierOf = ({ family, figure }: Plotted): number =>
    figure === keyFigure(family.figures, soFar) ? 0 : figure.nodes[0].owner === undefined ? 1 : 2;
  const tier = (group: Plotted[]): number => Math.min(...group.map(tierOf));
  return groupBy(plotted, keyOf)
    .sort((a, b) => tier(a) - tier(b))
    .map((group) => [keyOf(group[0]), group.slice(0, MOST_SERIES)]);
}

function seriesOf({ family, figure, colour }: Plotted, intervals: Interval[], run: OpenRun): ChartSeries[] {
  const values = intervals.map(({ readings }) => figure.value(readings));
  const peak = figure.peak(run.whole);
  const hasTwin = family.figures.some((other) => other !== figure && chartTitle(other) === chartTitle(figure));
  const own = {
    label: hasTwin ? `${family.name} ${figure.label.toLowerCase()}` : family.name,
    colour,
    values,
    summary: figure.value(run.whole),
    spikes: spikesIn(
      family,
      figure.label,
      intervals.map(({ readings }) => readings),
      run.whole,
    ),
  };
  return peak === undefined
    ? [own]
    : [own, { label: `${family.name} peak`, colour, values: values.map(() => peak), isLimit: true }];
}

/** Pins outlast runs, so a run also samples, as zeros, lines that only some other system has. */
function isCharted(line: string, { series, recorded }: OpenRun): boolean {
  const isCounted = series.latest !== undefined && Boolean(series.read(series.latest).line(line));
  return series.has(line) && (isCounted || recorded.line(line) !== undefined);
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
    const lines = this.store.pins.filter((line) => isCharted(line, run));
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
