import "uplot/dist/uPlot.min.css";
import "./charts.css";
import uPlot from "uplot";
import { h, setChildren } from "../dom";
import type { Child } from "../dom";
import { time } from "../results/format";
import type { Spikes } from "../results/spikes";

export interface ChartSeries {
  label: string;
  /** NaN leaves a gap. */
  values: number[];
  /** Which of the series colours it has. */
  colour: number;
  /** A limit, such as peak bandwidth, is dashed. */
  isLimit?: boolean;
  /** What the legend shows when the pointer is elsewhere. By default, the last value. */
  summary?: number;
  /** Points that are ringed. */
  spikes?: Spikes;
}

export interface ChartData {
  ticks: number[];
  series: ChartSeries[];
  /** The ticks at which statistics were reset. */
  resets: number[];
}

export interface ValueScale {
  format(value: number): string;
  /** Its round numbers are powers of two. */
  isBinary?: boolean;
}

const HEIGHT = 150;
const COLOURS = 8;
const DECIMAL_STEPS = Array.from({ length: 16 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat();
const BINARY_STEPS = Array.from({ length: 60 }, (_, power) => 2 ** power);

export const seriesColour = (index: number): string => `var(--series-${index % COLOURS})`;

/** Values against simulated time. Charts share their cursor, which the arrow keys move too. */
export class TimeChart {
  readonly element: HTMLElement;
  private readonly area = h("div", { class: "plot", tabindex: 0, role: "img" });
  private readonly legend = h("div", { class: "legend" });
  /** A canvas cannot read the style sheet's colours, so they are read off this. */
  private readonly probe = h("span", { hidden: true });
  private readonly resizing = new ResizeObserver(() => this.resize());
  private readonly theming = new MutationObserver(() => this.plot?.redraw(false, true));
  private plot: uPlot | undefined;
  private data: ChartData = { ticks: [], series: [], resets: [] };

  constructor(
    title: string,
    private readonly scale: ValueScale,
  ) {
    this.area.ariaLabel = `${title} over simulated time. The left and right arrows read its values.`;
    this.area.addEventListener("keydown", (event) => this.step(event));
    this.area.addEventListener("blur", () => this.plot?.setCursor({ left: -10, top: -10 }));
    this.element = h("div", { class: "time-chart" }, this.area, this.legend, this.probe);
    this.resizing.observe(this.area);
    this.theming.observe(document.documentElement, { attributeFilter: ["style"] });
  }

  setData(data: ChartData): void {
    const labels = ({ series }: ChartData): string => series.map(({ label }) => label).join("\n");
    const isSameShape = labels(data) === labels(this.data);
    this.data = data;
    const gapped = data.series.map(({ values }) => values.map((value) => (Number.isFinite(value) ? value : null)));
    if (this.plot && isSameShape) {
      this.plot.setData([data.ticks, ...gapped]);
    } else {
      this.plot?.destroy();
      this.plot = new uPlot(this.options(), [data.ticks, ...gapped], this.area);
    }
    this.showLegend();
  }

  dispose(): void {
    this.resizing.disconnect();
    this.theming.disconnect();
    this.plot?.destroy();
  }

  private resize(): void {
    const width = this.area.clientWidth;
    if (width > 0) this.plot?.setSize({ width, height: HEIGHT });
  }

  private resolve(colour: string): string {
    this.probe.style.color = colour;
    return getComputedStyle(this.probe).color;
  }

  private options(): uPlot.Options {
    const font = `11px ${getComputedStyle(document.body).fontFamily}`;
    const grid = { stroke: () => this.resolve("var(--track)"), width: 1 };
    const axis: uPlot.Axis = { font, stroke: () => this.resolve("var(--muted)"), ticks: { show: false }, gap: 4 };
    const labels = (format: (value: number) => string) => (_: uPlot, splits: number[]) =>
      splits.map((split) => (split === 0 ? "0" : format(split)));
    return {
      width: this.area.clientWidth || 300,
      height: HEIGHT,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, sync: { key: "time" }, drag: { x: false, y: false }, points: { size: 6 } },
      scales: {
        x: { time: false, range: (_, __, last) => [0, last] },
        y: { range: (_, least, most) => [Math.min(0, least), most > 0 ? 1.08 * most : 1] },
      },
      axes: [
        { ...axis, size: 22, space: 70, grid: { show: false }, incrs: DECIMAL_STEPS, values: labels(time) },
        {
          ...axis,
          size: 58,
          space: 28,
          grid,
          values: labels(this.scale.format),
          ...(this.scale.isBinary && { incrs: BINARY_STEPS }),
        },
      ],
      series: [
        {},
        ...this.data.series.map(({ label, colour, isLimit }) => ({
          label,
          stroke: () => this.resolve(seriesColour(colour)),
          width: isLimit ? 1 : 1.6,
          dash: isLimit ? [4, 4] : undefined,
          points: { show: false, filter: loneValues, size: 4, fill: () => this.resolve(seriesColour(colour)) },
        })),
      ],
      hooks: {
        draw: [(plot) => this.markResets(plot, font), (plot) => this.ringSpikes(plot)],
        setCursor: [() => this.showLegend()],
      },
    };
  }

  private markResets(plot: uPlot, font: string): void {
    const { ctx, bbox } = plot;
    ctx.save();
    ctx.strokeStyle = ctx.fillStyle = this.resolve("var(--muted)");
    ctx.lineWidth = uPlot.pxRatio;
    ctx.setLineDash([2 * uPlot.pxRatio, 3 * uPlot.pxRatio]);
    ctx.font = font.replace("11px", `${10 * uPlot.pxRatio}px`);
    ctx.textAlign = "left";
    ctx.textBaseline = "top";
    this.data.resets.forEach((tick, index) => {
      const x = Math.round(plot.valToPos(tick, "x", true)) + 0.5;
      ctx.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
      if (index === 0) ctx.fillText(this.data.resets.length === 1 ? " end of warm-up" : " resets", x, 0);
    });
    ctx.restore();
  }

  private ringSpikes(plot: uPlot): void {
    const { ctx } = plot;
    ctx.save();
    ctx.lineWidth = uPlot.pxRatio;
    ctx.strokeStyle = this.resolve("var(--text)");
    for (const { values, spikes } of this.data.series) {
      for (const index of spikes?.at ?? []) {
        const [x, y] = [plot.valToPos(this.data.ticks[index], "x", true), plot.valToPos(values[index], "y", true)];
        ctx.beginPath();
        ctx.arc(x, y, 3 * uPlot.pxRatio, 0, 2 * Math.PI);
        ctx.stroke();
      }
    }
    ctx.restore();
  }

  private showLegend(): void {
    const index = this.plot?.cursor.idx ?? undefined;
    const { ticks, series } = this.data;
    const entry = ({ label, values, colour, isLimit, summary }: ChartSeries): Child => {
      const value = index === undefined ? (summary ?? values.at(-1)) : values[index];
      const swatch = h("i", { class: isLimit ? "limit" : undefined, style: { color: seriesColour(colour) } });
      return h("span", null, swatch, label, h("b", null, this.scale.format(value ?? NaN)));
    };
    const causes = new Set(series.flatMap(({ spikes }) => spikes?.cause ?? []));
    setChildren(
      this.legend,
      series.map(entry),
      [...causes].map((cause) => h("span", null, h("i", { class: "spike" }), `spike from ${cause}`)),
      index !== undefined && h("span", { class: "when" }, `at ${time(ticks[index])}`),
    );
  }

  private step(event: KeyboardEvent): void {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const { plot } = this;
    const { ticks } = this.data;
    if (direction === undefined || plot === undefined) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(ticks.length - 1, (plot.cursor.idx ?? ticks.length) + direction));
    plot.setCursor({ left: plot.valToPos(ticks[index], "x"), top: 0 });
  }
}

/** A value between two gaps has no line to show it, so it gets a dot. */
function loneValues({ data }: uPlot, series: number): number[] {
  const has = (index: number): boolean => typeof data[series][index] === "number";
  return Array.from(data[series], (_, index) => index).filter(
    (index) => has(index) && !has(index - 1) && !has(index + 1),
  );
}
