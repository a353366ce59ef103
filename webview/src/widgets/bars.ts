// Charts of a few dozen marks, drawn as plain elements.
import "./charts.css";
import { h } from "../dom";
import type { Child } from "../dom";
import { share } from "../results/format";
import { meter } from "./parts";
import { seriesColour } from "./time-chart";

export interface Mark {
  label: string;
  value: number;
  hint?: string;
}

/** Shows what is said of the mark under the pointer, or of the one that the arrow keys have reached. */
function explorable(chart: HTMLElement, key: string, texts: string[], resting: string, rowLength = 1): Child {
  const readout = h("p", { class: "readout muted", "aria-live": "polite" }, resting);
  const marks = [...chart.children];
  let current = -1;
  function point(index: number): void {
    marks[current]?.classList.remove("pointed");
    marks[(current = index)]?.classList.add("pointed");
    readout.textContent = texts[index] ?? resting;
  }
  Object.assign(chart, { tabIndex: 0, role: "img", ariaLabel: `${key}. ${resting}` });
  chart.dataset.key = key;
  marks.forEach((mark, index) => mark.addEventListener("pointerenter", () => point(index)));
  for (const type of ["pointerleave", "blur"]) chart.addEventListener(type, () => point(-1));
  chart.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -rowLength, ArrowDown: rowLength }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    point(current < 0 ? 0 : Math.max(0, Math.min(marks.length - 1, current + step)));
  });
  return readout;
}

/** Counts by bucket, with the values at the left end, the middle and the right end under them. */
export function histogram(key: string, buckets: Mark[], axis: string[], summary: string): Child {
  const most = Math.max(...buckets.map(({ value }) => value));
  const total = buckets.reduce((sum, { value }) => sum + value, 0);
  const column = ({ value }: Mark): Child =>
    h("span", null, value > 0 && h("span", { style: { height: `${(100 * value) / most}%` } }));
  const chart = h("div", { class: "histogram" }, buckets.map(column));
  const texts = buckets.map(({ label, value }) => `${label}: ${value.toLocaleString("en")} (${share(value / total)})`);
  const ticks = h(
    "div",
    { class: "axis muted" },
    axis.map((text) => h("span", null, text)),
  );
  return [h("div", null, chart, ticks), explorable(chart, key, texts, summary)];
}

/** Cells shaded from zero to the greatest value, in rows of `columns`. */
export function heatMap(key: string, cells: Mark[], columns: number, summary: string): Child {
  const most = Math.max(...cells.map(({ value }) => value));
  const cell = ({ value }: Mark): Child => h("span", { style: { "--heat": String(value / most || 0) } });
  const chart = h("div", { class: "heat-map", style: { "--columns": String(columns) } }, cells.map(cell));
  const texts = cells.map(({ label, hint }) => `${label}: ${hint}`);
  return [chart, explorable(chart, key, texts, summary, columns)];
}

/** The parts of a whole, as one divided bar and a list. */
export function breakdown(parts: Mark[], format: (value: number) => string): Child {
  const total = parts.reduce((sum, { value }) => sum + value, 0);
  const shown = parts.map((part, index) => ({ ...part, colour: seriesColour(index) })).filter(({ value }) => value > 0);
  const bar = shown.map(({ value, colour }) =>
    h("span", { style: { flex: String(value / total), background: colour } }),
  );
  const rows = shown.map(({ label, value, colour, hint }) =>
    h(
      "li",
      { title: hint },
      h("span", null, h("i", { style: { background: colour } }), label),
      h("span", { class: "number" }, format(value)),
      h("span", { class: "number muted" }, share(value / total)),
    ),
  );
  return [h("div", { class: "divided", "aria-hidden": "true" }, bar), h("ul", { class: "parts" }, rows)];
}

const MOST_RANKED = 8;

/** The largest few of many, each with a bar. */
export function ranking(marks: Mark[], format: (value: number) => string): Child {
  const total = marks.reduce((sum, { value }) => sum + value, 0);
  const sorted = marks.filter(({ value }) => value > 0).sort((a, b) => b.value - a.value);
  const rows = sorted
    .slice(0, MOST_RANKED)
    .map(({ label, value }) =>
      h(
        "li",
        { title: label },
        h("span", { class: "ranked" }, h("code", null, label), meter(value / sorted[0].value)),
        h("span", { class: "number" }, format(value)),
        h("span", { class: "number muted" }, share(value / total)),
      ),
    );
  const rest = sorted.length - MOST_RANKED;
  return [
    h("ul", { class: "parts" }, rows),
    rest > 0 && h("p", { class: "readout muted" }, `The table has ${rest} more.`),
  ];
}
