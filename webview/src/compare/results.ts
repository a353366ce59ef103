import { breakable, h } from "../dom";
import type { Child } from "../dom";
import { worthShowing } from "../results/figures";
import type { SharedFigure } from "../results/figures";
import { time } from "../results/format";
import type { OpenRun } from "../results/open-run";
import { section, table } from "../widgets/parts";
import { change, CHANGE_COLUMNS } from "./change";

interface Measured {
  family: string;
  figure: SharedFigure;
  value: number;
  isNotable: boolean;
}

function figuresOf(run: OpenRun): Map<string, Measured> {
  const all = run.families.flatMap(({ name, figures }) =>
    figures.map((figure) => {
      const value = figure.value(run.whole);
      return { family: name, figure, value, isNotable: value !== 0 && worthShowing([figure], run.whole).length > 0 };
    }),
  );
  return new Map(
    all.filter(({ value }) => Number.isFinite(value)).map((each) => [`${each.family} ${each.figure.label}`, each]),
  );
}

/** The headline figures of two runs, side by side. */
export function resultChanges(before: OpenRun, after: OpenRun): HTMLElement {
  const [left, right] = [figuresOf(before), figuresOf(after)];
  const keys = [...new Set([...right.keys(), ...left.keys()])].filter(
    (key) => left.get(key)?.isNotable || right.get(key)?.isNotable,
  );
  const shown = (side: Measured | undefined): Child => side?.figure.format(side.value) ?? "-";
  const rows = keys.map((key): Child[] => {
    const [a, b] = [left.get(key), right.get(key)];
    const { family, figure } = (b ?? a)!;
    const name = [h("span", { class: "muted" }, breakable(family), " "), figure.label];
    return [name, shown(a), shown(b), change(a?.value, b?.value)];
  });
  const [spanA, spanB] = [before.whole.ticks, after.whole.ticks];
  const span = [h("b", null, "Simulated time"), time(spanA), time(spanB), change(spanA, spanB)];
  return section("What changed in the results", table([{ title: "Figure" }, ...CHANGE_COLUMNS], [span, ...rows]));
}
