// Drawn as SVG, legend and all, so that what is exported is what is seen.
import { svg } from "../dom";
import type { Child, Props } from "../dom";
import { seriesColour } from "../widgets/time-chart";
import type { Mark, Series } from "./analysis";
import type { Measure } from "./labels";
import { amountsOf, spread, ticksFor } from "./scales";

export interface Chart {
  measure: Measure;
  across: { name: string; labels: string[] };
  series: Series[];
  /** The axis that the series stand for. */
  seriesName?: string;
  /** What holds for the whole chart. */
  note: string;
  hasBaseline: boolean;
  open(mark: Mark): void;
}

const PLOT_HEIGHT = 220;
const LINE_HEIGHT = 18;
const CHARACTER_WIDTH = 7;
const MARGIN = { left: 76, right: 12, bottom: 44 };
const LONGEST_LABEL = 36;
const SLANT = { degrees: 40, longestLabel: 18, narrowestSlot: 18 };
const WIDEST_BAR = 56;
/** With more marks than this, the table is the better way to a point by keyboard. */
const MOST_TAB_STOPS = 60;
/** Series differ in more than colour, for print and for those who see few colours. */
const DASHES = ["none", "7 3", "2 3", "9 3 2 3"];

const shortened = (text: string, length = LONGEST_LABEL): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;

/** Lines where the axis across is a quantity, and bars where it is a choice. */
export function drawChart(chart: Chart, width: number): SVGSVGElement {
  const { measure, across, series, hasBaseline } = chart;
  const amounts = across.labels.length > 1 ? amountsOf(across.labels) : undefined;
  const head = heading(chart, width, amounts !== undefined);
  const [left, right, bottom] = [MARGIN.left, width - MARGIN.right, head.height + PLOT_HEIGHT];
  const values = series.flatMap(({ marks }) => marks.map(({ value }) => value));
  const ticks = ticksFor(hasBaseline ? [...values, 1] : values, measure);
  const yOf = (value: number): number => bottom - (PLOT_HEIGHT * (value - ticks[0])) / (ticks.at(-1)! - ticks[0]);
  const slot = (right - left) / across.labels.length;
  const xs = amounts
    ? spread(amounts).map((place) => left + 28 + place * (right - left - 56))
    : across.labels.map((_, index) => left + slot * (index + 0.5));
  const longest = Math.max(...across.labels.map(({ length }) => length));
  // A bar without its name says nothing, so names that do not fit are slanted.
  const isSlanted = !amounts && (longest + 1) * CHARACTER_WIDTH > slot && slot >= SLANT.narrowestSlot;
  const slantedLength = Math.min(longest, SLANT.longestLabel) * CHARACTER_WIDTH;
  const foot = bottom + (isSlanted ? Math.round(slantedLength * Math.sin((SLANT.degrees * Math.PI) / 180)) : 0);
  const rule = (value: number, kind: string): Child =>
    svg("line", { class: kind, x1: left, x2: right, y1: yOf(value), y2: yOf(value) });

  function markProps({ label }: Series, mark: Mark): [Props, Child] {
    const mean = mark.rows.length > 1 ? `, the mean of ${mark.rows.length} points` : "";
    const text = `${[label, across.labels[mark.position]].filter(Boolean).join(", ")}: ${measure.write(mark.value)}${mean}`;
    const props: Props = {
      class: "mark",
      role: "button",
      tabindex: values.length <= MOST_TAB_STOPS && 0,
      "aria-label": text,
      "data-key": `mark ${mark.rows[0]}`,
      onclick: () => chart.open(mark),
      onkeydown: ({ key }) => (key === "Enter" || key === " ") && chart.open(mark),
    };
    return [props, svg("title", null, text)];
  }

  function line(one: Series, index: number): Child {
    const marks = one.marks.toSorted((a, b) => xs[a.position] - xs[b.position]);
    const points = marks.map(({ position, value }) => `${xs[position]},${yOf(value)}`).join(" ");
    const dots = marks.map((mark) => {
      const [props, title] = markProps(one, mark);
      return svg(
        "circle",
        { ...props, cx: xs[mark.position], cy: yOf(mark.value), r: 4, style: { fill: seriesColour(index) } },
        title,
      );
    });
    return [svg("polyline", { class: "curve", points, style: strokeOf(index) }), dots];
  }

  function bars(one: Series, index: number): Child {
    const width = Math.min(WIDEST_BAR, (0.75 * slot) / series.length);
    return one.marks.map((mark) => {
      const [props, title] = markProps(one, mark);
      const x = xs[mark.position] + width * (index - series.length / 2);
      const box = {
        x,
        width: 0.94 * width,
        y: yOf(Math.max(0, mark.value)),
        height: Math.max(1, Math.abs(yOf(mark.value) - yOf(0))),
      };
      return svg("rect", { ...props, ...box, style: { fill: seriesColour(index) } }, title);
    });
  }

  return svg(
    "svg",
    {
      class: "sweep-chart",
      width,
      height: foot + MARGIN.bottom,
      role: "group",
      "aria-label": `${measure.title} against ${across.name}`,
    },
    head.content,
    ticks.map((tick) => [
      rule(tick, "grid"),
      svg("text", { class: "end", x: left - 8, y: yOf(tick) + 4 }, measure.write(tick)),
    ]),
    isSlanted
      ? slantedLabels(across.labels, xs, bottom + 14)
      : labelsAcross(
          across.labels,
          xs,
          bottom + 17,
          amounts ? LONGEST_LABEL : Math.max(8, Math.floor(slot / CHARACTER_WIDTH) - 1),
        ),
    svg("text", { class: "middle", x: (left + right) / 2, y: foot + 36 }, across.name),
    series.map(amounts ? line : bars),
    hasBaseline && rule(1, "baseline"),
  );
}

const strokeOf = (index: number): Record<string, string> => ({
  stroke: seriesColour(index),
  "stroke-dasharray": DASHES[index % DASHES.length],
});

/** The title, the note and the legend. */
function heading(
  { measure, series, seriesName, note }: Chart,
  width: number,
  hasLines: boolean,
): { content: Child; height: number } {
  const room = Math.floor(width / CHARACTER_WIDTH);
  let [x, y] = [8, LINE_HEIGHT];
  const content: Child[] = [svg("text", { class: "heading", x, y }, shortened(measure.title, room))];
  if (note !== "") content.push(svg("text", { x, y: (y += LINE_HEIGHT) }, shortened(note, room)));
  if (seriesName === undefined) return { content, height: y + LINE_HEIGHT };
  content.push(svg("text", { x, y: (y += LINE_HEIGHT) }, `${seriesName}:`));
  x += CHARACTER_WIDTH * (seriesName.length + 2);
  series.forEach(({ label }, index) => {
    const length = 38 + CHARACTER_WIDTH * shortened(label).length;
    if (x + length > width) [x, y] = [8, y + LINE_HEIGHT];
    const sample = hasLines
      ? svg("line", { class: "curve", x1: x, x2: x + 20, y1: y - 4, y2: y - 4, style: strokeOf(index) })
      : svg("rect", { x: x + 10, y: y - 9, width: 10, height: 10, style: { fill: seriesColour(index) } });
    content.push(sample, svg("text", { x: x + 25, y }, shortened(label)));
    x += length;
  });
  return { content, height: y + LINE_HEIGHT };
}

function slantedLabels(labels: string[], xs: number[], y: number): Child {
  return labels.map((label, index) => {
    const transform = `translate(${xs[index] + 4} ${y}) rotate(${-SLANT.degrees})`;
    return svg("text", { class: "end", transform }, shortened(label, SLANT.longestLabel));
  });
}

/** Leaves out a label that would run into the one before. */
function labelsAcross(labels: string[], xs: number[], y: number, length: number): Child {
  let taken = -Infinity;
  return [...labels.keys()]
    .sort((a, b) => xs[a] - xs[b])
    .map((index) => {
      const text = shortened(labels[index], length);
      const half = (CHARACTER_WIDTH * text.length) / 2;
      if (xs[index] - half < taken) return null;
      taken = xs[index] + half + 4;
      return svg("text", { class: "middle", x: xs[index], y }, text);
    });
}
