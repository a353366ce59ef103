import type { SweepResults } from "../../../server/src/protocol/sweeps";
import { h } from "../dom";
import type { Child } from "../dom";
import { checkbox, dropdown } from "../toolkit";
import type { Choice } from "../toolkit";
import { matcher } from "../widgets/parts";
import { SPEED_UP, TIME } from "./analysis";
import type { Selection } from "./analysis";
import { columnTitle } from "./labels";

const MOST_CHOICES = 200;
const NONE = "-";

type Change = (change: Partial<Selection>) => void;

export const field = (title: string, control: Child): HTMLElement =>
  h("div", { class: "field" }, h("span", { class: "muted" }, title), control);

/** Offers the headline figures, or whatever matches a search. */
export function statisticPicker(
  { columns }: SweepResults,
  { statistic }: Selection,
  search: string,
  change: Change,
): Child {
  const matches = matcher(search);
  const found =
    search.trim() === "" ? columns.filter(({ format }) => format) : columns.filter(({ name }) => matches(name));
  const names = [
    ...(search.trim() === "" ? [SPEED_UP, TIME] : []),
    ...found.slice(0, MOST_CHOICES).map(({ name }) => name),
  ];
  const choices = (names.includes(statistic) ? names : [statistic, ...names]).map((value) => ({
    value,
    label: columnTitle(value),
  }));
  const title = search.trim() === "" ? "Statistic" : `Statistic (${found.length} found)`;
  return field(
    title,
    dropdown("Statistic", choices, statistic, (name) => change({ statistic: name })),
  );
}

export function axisPickers({ axes }: SweepResults, selection: Selection, change: Change): Child {
  const { across, series, held, baseline, isRelative, statistic } = selection;
  const picker = (
    title: string,
    choices: Choice[],
    chosen: string,
    choose: (value: string) => Partial<Selection>,
  ): Child =>
    field(
      title,
      dropdown(title, choices, chosen, (value) => change(choose(value))),
    );
  const named = axes.map(({ name }) => ({ value: name, label: name }));
  const baselines = axes.flatMap(({ name, labels }) =>
    labels.slice(0, MOST_CHOICES).map((label) => ({ axis: name, label })),
  );
  const others = axes.filter(({ name, labels }) => name !== across && name !== series && labels.length > 1);
  return [
    axes.length > 1 && [
      picker("Against", named, across, (name) => ({ across: name, series: name === series ? across : series })),
      picker(
        "A series for each",
        [{ value: NONE, label: "None" }, ...named.filter(({ value }) => value !== across)],
        series ?? NONE,
        (name) => ({
          series: name === NONE ? undefined : name,
        }),
      ),
    ],
    others.map(({ name, labels }) =>
      picker(`At ${name}`, numbered(labels, "Mean of all"), String(labels.indexOf(held[name])), (index) => ({
        held: { ...held, [name]: labels[Number(index)] },
      })),
    ),
    picker(
      "Baseline",
      numbered(
        baselines.map(({ axis, label }) => `${axis} = ${label}`),
        "The first point",
      ),
      String(baselines.findIndex(({ axis, label }) => axis === baseline?.axis && label === baseline.label)),
      (index) => ({ baseline: baselines[Number(index)] }),
    ),
    statistic !== SPEED_UP &&
      checkbox("Relative to baseline", isRelative, (checked) => change({ isRelative: checked })),
  ];
}

/** Choices by index, after one that has the index -1. */
function numbered(labels: string[], other: string): Choice[] {
  return [other, ...labels.slice(0, MOST_CHOICES)].map((label, index) => ({ value: String(index - 1), label }));
}
