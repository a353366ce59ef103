import { formatFigure } from "../../../server/src/formats/results/figures";
import { spaced } from "../../../server/src/protocol/labels";
import type { SweepColumn, SweepResults } from "../../../server/src/protocol/sweeps";
import { brief, shortName } from "../results/format";
import { isRatio, SPEED_UP, TIME } from "./analysis";
import type { Selection } from "./analysis";

/** A number that is shown for each point. */
export interface Measure extends Partial<SweepColumn> {
  title: string;
  write(value: number): string;
}

export const columnTitle = (name: string): string => (name === TIME ? "Simulated time" : shortName(name));

export function measureOf({ columns }: SweepResults, selection: Selection): Measure {
  const { statistic, baseline } = selection;
  if (isRatio(selection)) {
    const base = baseline ? `${baseline.axis} = ${baseline.label}` : "the first point";
    const title =
      statistic === SPEED_UP ? `${SPEED_UP} over ${base}` : `${columnTitle(statistic)}, relative to ${base}`;
    return { title, write: (value) => (Number.isFinite(value) ? `${Number(value.toPrecision(4))}×` : "-") };
  }
  const { format, unit = "" } = columns.find(({ name }) => name === statistic) ?? {};
  const write = (value: number): string =>
    Number.isNaN(value) ? "-" : format ? spaced(formatFigure(value, format)) : brief(value, unit);
  return { title: columnTitle(statistic), format, unit, write };
}
