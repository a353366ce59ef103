// From a sweep's rows to the numbers that are shown.
import type { SweepResults } from "../../../server/src/protocol/sweeps";

/** Not a column: the baseline's simulated time over the point's. */
export const SPEED_UP = "Speed-up";
export const TIME = "simTicks";

/** What the user has chosen. Axes and their values go by name, so that it outlasts a widened sweep. */
export interface Selection {
  statistic: string;
  across: string;
  series?: string;
  /** The value at which each other axis is held. One that is not held is averaged over. */
  held: Record<string, string>;
  /** A point's baseline has this value and is otherwise the same. Unset, it is the first point. */
  baseline?: { axis: string; label: string };
  isRelative: boolean;
}

export interface Mark {
  /** Index of the value on the axis across. */
  position: number;
  value: number;
  /** Those that it is the mean of. */
  rows: number[];
}

export interface Series {
  label: string;
  marks: Mark[];
}

/** Keeps what still makes sense of an earlier selection, and chooses the rest. */
export function fitSelection(
  { axes, columns }: SweepResults,
  earlier: Partial<Selection>,
  statistic: string,
): Selection {
  const names = axes.map(({ name }) => name);
  const has = (axis: string, label: string): boolean =>
    axes.some(({ name, labels }) => name === axis && labels.includes(label));
  const isKept = names.includes(earlier.across ?? "");
  const byLength = axes.toSorted((a, b) => b.labels.length - a.labels.length);
  const across = isKept ? earlier.across! : byLength[0].name;
  const wanted = isKept
    ? earlier.series
    : byLength.slice(1).find(({ name, labels }) => name !== "seed" && labels.length > 1)?.name;
  const series = wanted !== across && names.includes(wanted ?? "") ? wanted : undefined;
  const reference = axes[names.indexOf(series ?? across)];
  const firsts = axes.flatMap(({ name, labels }) => (name === "seed" ? [] : [[name, labels[0]]]));
  const baseline = isKept ? earlier.baseline : { axis: reference.name, label: reference.labels[0] };
  const isKnown = earlier.statistic === SPEED_UP || columns.some(({ name }) => name === earlier.statistic);
  return {
    statistic: isKnown ? earlier.statistic! : statistic,
    across,
    series,
    held: Object.fromEntries(
      (isKept ? Object.entries(earlier.held ?? {}) : firsts).filter(([axis, label]) => has(axis, label)),
    ),
    baseline: baseline && has(baseline.axis, baseline.label) ? baseline : undefined,
    isRelative: earlier.isRelative ?? false,
  };
}

function baselineRows({ axes, rows }: SweepResults, { baseline }: Selection): number[] {
  if (baseline === undefined) return rows.map(() => 0);
  const axis = axes.findIndex(({ name }) => name === baseline.axis);
  const choice = axes[axis].labels.indexOf(baseline.label);
  const byChoices = new Map(rows.map(({ choices }, row) => [choices.join(), row]));
  return rows.map(({ choices }) => byChoices.get(choices.with(axis, choice).join()) ?? -1);
}

export const isRatio = ({ statistic, isRelative }: Selection): boolean => isRelative || statistic === SPEED_UP;

/** The selected statistic for each row: NaN where it, or a baseline that it needs, has no value. */
export function selectedValues(results: SweepResults, selection: Selection): number[] {
  const isSpeedUp = selection.statistic === SPEED_UP;
  const values = results.values[isSpeedUp ? TIME : selection.statistic] ?? results.rows.map(() => NaN);
  if (!isRatio(selection)) return values;
  return baselineRows(results, selection).map((base, row) =>
    isSpeedUp ? values[base] / values[row] : values[row] / values[base],
  );
}

export function seriesOf(results: SweepResults, selection: Selection): Series[] {
  const { axes, rows } = results;
  const values = selectedValues(results, selection);
  const [across, series] = [selection.across, selection.series].map((wanted) =>
    axes.findIndex(({ name }) => name === wanted),
  );
  const held = new Map(Object.entries(selection.held));
  const isShown = (choices: number[]): boolean =>
    axes.every(
      ({ name, labels }, axis) =>
        axis === across || axis === series || !held.has(name) || held.get(name) === labels[choices[axis]],
    );
  const groups = (axes[series]?.labels ?? [""]).map((label) => ({ label, byPosition: new Map<number, number[]>() }));
  rows.forEach(({ choices }, row) => {
    if (!isShown(choices) || !Number.isFinite(values[row])) return;
    const { byPosition } = groups[choices[series] ?? 0];
    byPosition.set(choices[across], [...(byPosition.get(choices[across]) ?? []), row]);
  });
  const mean = isRatio(selection) ? geometricMean : arithmeticMean;
  return groups.map(({ label, byPosition }) => ({
    label,
    marks: [...byPosition].map(([position, rows]) => ({ position, rows, value: mean(rows.map((row) => values[row])) })),
  }));
}

const arithmeticMean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const geometricMean = (values: number[]): number =>
  values.length === 1 ? values[0] : Math.exp(arithmeticMean(values.map(Math.log)));
