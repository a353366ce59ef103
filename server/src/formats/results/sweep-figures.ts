import type { SweepColumn } from "../../protocol/sweeps";
import { groupBy } from "./order";

/** Values closer than this, as a share of the greatest, print alike. */
const LEAST_SPREAD = 0.005;
/** A share that stays below this is of no account, however it varies. */
const LEAST_SHARE = 0.01;

/** The names of the figures that tell a sweep's points apart. Counts only follow from the rates, so they are left out. */
export function tellingFigures(columns: SweepColumn[], valuesOf: (name: string) => number[]): string[] {
  const figures = columns.flatMap(({ name, format }) => {
    if (format === undefined || format === "count") return [];
    const values = valuesOf(name).filter(Number.isFinite);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    const spread = (most - least) / Math.abs(most);
    return spread > LEAST_SPREAD && (format !== "percent" || most >= LEAST_SHARE) ? { name, spread } : [];
  });
  // Each component's most varied figure comes before any component's second.
  return groupBy(figures, ({ name }) => name.split(" ")[0])
    .flatMap((own) => own.sort((a, b) => b.spread - a.spread).map(({ name }, rank) => ({ name, rank })))
    .sort((a, b) => a.rank - b.rank)
    .map(({ name }) => name);
}
