import type { SweepColumn } from "./sweeps";

/** Values closer than this, as a share of the greatest, print alike. */
const LEAST_SPREAD = 0.005;
/** A share that stays below this is of no account, however it varies. */
const LEAST_SHARE = 0.01;

/** The names of the figures that tell a sweep's points apart. Counts only follow from the rates, so they are left out. */
export function tellingFigures(columns: SweepColumn[], valuesOf: (name: string) => number[]): string[] {
  const tells = ({ name, format }: SweepColumn): boolean => {
    const values = valuesOf(name).filter(Number.isFinite);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return most - least > LEAST_SPREAD * Math.abs(most) && (format !== "percent" || most >= LEAST_SHARE);
  };
  const rates = columns.filter(({ format }) => format !== undefined && format !== "count").filter(tells);
  // Each component's first figure comes before any component's second.
  const owners = rates.map(({ name }) => name.split(" ")[0]);
  const rank = (index: number): number => index - owners.indexOf(owners[index]);
  return [...rates.keys()].sort((a, b) => rank(a) - rank(b)).map((index) => rates[index].name);
}
