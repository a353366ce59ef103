import type { Readings } from "../../../server/src/formats/results/figures";
import { breakable, h } from "../dom";
import type { Child } from "../dom";
import type { Family } from "../results/families";
import { keyFigure, worthShowing } from "../results/figures";
import type { SharedFigure } from "../results/figures";
import { compact, exact, time } from "../results/format";
import type { OpenRun } from "../results/open-run";
import { link, meter, section } from "../widgets/parts";

/** How long the run was, and why it ended. */
export function runFacts(run: OpenRun): Child {
  const { hostSeconds, simulatedTicks, reason, status } = run.summary;
  const instructions = run.whole.line("simInsts");
  const ticks = simulatedTicks ?? run.dumps.at(-1)?.end;
  if (ticks === undefined) return null;
  const took = hostSeconds === undefined ? "" : ` in ${Number(hostSeconds.toPrecision(2))}\u00a0s`;
  const work = instructions ? ` and ${exact(instructions)} instructions` : "";
  const end = status === "finished" && reason ? `, until ${reason}` : run.isLive ? " so far" : "";
  return h("p", { class: "muted" }, `Simulated ${time(ticks)}${work}${took}${end}.`);
}

const KEY_CATEGORIES = ["core", "workload", "cache", "memory"];
const MOST_KEY_FIGURES = 8;

/** One figure for each level that a request meets. */
export function headline({ families, whole }: OpenRun): Child {
  const levels = families.filter(({ category, members }) => KEY_CATEGORIES.includes(category) && members[0].hasPorts);
  const all = levels.flatMap(({ name, category, figures }) => {
    const figure = keyFigure(figures, whole);
    const owner = h("div", { class: "owner", title: name }, name);
    return figure
      ? [h("div", { class: `key-figure category-${category}` }, owner, h("dl", null, tile(figure, whole)))]
      : [];
  });
  const shown = all.length > MOST_KEY_FIGURES ? [...all.slice(0, MOST_KEY_FIGURES - 1), all.at(-1)] : all;
  // In a narrow panel they go in two even rows, never with one left alone.
  const style = { "--narrow-columns": String(shown.length > 4 ? Math.ceil(shown.length / 2) : shown.length) };
  return shown.length > 0 && h("div", { class: "headline", style }, shown);
}

/** A row of figures for each component or array, from the cores down to memory. */
export function figuresByComponent(run: OpenRun): Child {
  const readings = run.whole;
  const rows = run.families.flatMap((family) => {
    const figures = worthShowing(family.figures, readings);
    return figures.length === 0
      ? []
      : [h("div", { class: "family" }, familyName(family, run), tiles(figures, readings))];
  });
  return rows.length > 0 && section("By component", h("div", { class: "families" }, rows));
}

function familyName({ name, members, category }: Family, run: OpenRun): Child {
  const [{ path, origin, caption }] = members;
  const count = members.length > 1 ? `${members.length} × ` : "";
  return h(
    "div",
    { class: `family-name category-${category}` },
    h(
      "h3",
      null,
      origin
        ? link(breakable(name), () => void run.revealSetting(path, undefined, origin), "Go to source")
        : breakable(name),
    ),
    h("p", { class: "muted" }, count + caption),
  );
}

export function tiles(figures: SharedFigure[], readings: Readings): HTMLElement {
  return h(
    "dl",
    { class: "tiles" },
    figures.map((figure) => tile(figure, readings)),
  );
}

function tile(figure: SharedFigure, readings: Readings): Child {
  const { formula, role, format } = figure.declared;
  const value = figure.value(readings);
  const peak = figure.peak(readings);
  const [least, most] = figure.spread(readings).map((end) => figure.format(end));
  const hints = [`${figure.label} = ${formula}`, ...(least === most ? [] : [`Each of them: ${least} to ${most}`])];
  return h(
    "div",
    { class: "tile", title: hints.join("\n") },
    h("dt", null, figure.label),
    h("dd", null, format === "count" && value >= 1e7 ? compact(value) : figure.format(value)),
    peak !== undefined && [meter(value / peak), h("p", { class: "muted" }, `of ${figure.format(peak)}`)],
    role !== undefined && peak === undefined && meter(value, role),
  );
}
