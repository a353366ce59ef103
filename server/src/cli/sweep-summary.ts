import { formatFigure } from "../formats/results/figures";
import { matchingColumns } from "../run/sweep/csv";
import { describePoint } from "../run/sweep/folder";
import type { SweepOutcome } from "../run/sweep/sweep";
import type { SweepTable } from "../run/sweep/table";
import { tellingFigures } from "../formats/results/sweep-figures";
import { table as inColumns } from "./report";

const MOST_ROWS = 40;
const MOST_FAILURES = 20;
const WIDTH = 120;

/** The start of the table, with as many columns as fit: those asked for, or else the figures that differ. */
export function summarizeSweep(table: SweepTable, { counts, reused }: SweepOutcome, patterns?: string[]): string[] {
  const { rows, columns, manifest } = table;
  const valuesOf = (name: string): number[] => rows.map((_, row) => table.value(row, name));
  const names = patterns?.flatMap((pattern) => matchingColumns(table, pattern)) ?? [
    "simTicks",
    ...tellingFigures(columns, valuesOf),
  ];
  const cells = [
    manifest.axes.map(({ name }) => name),
    ...rows.slice(0, MOST_ROWS).map(({ choices }) => manifest.axes.map(({ labels }, axis) => labels[choices[axis]])),
  ];
  for (const [index, name] of [...new Set(names)].entries()) {
    const { unit, format = unit === "Tick" ? "time" : "number" } = columns.find((column) => column.name === name) ?? {
      name,
    };
    const texts = valuesOf(name).map((value, row) =>
      index === 0 && rows[row].status !== "complete" ? rows[row].status : formatFigure(value, format),
    );
    const wider = cells.map((row, at) => [
      ...row,
      at > 0 ? texts[at - 1] : patterns || index > 0 ? name : "simulated time",
    ]);
    if (index > 0 && inColumns(wider).some((line) => line.length > WIDTH)) break;
    cells.splice(0, Infinity, ...wider);
  }
  const numeric = [...cells[0].keys()].slice(manifest.axes.length);
  const tally = Object.entries(counts).flatMap(([status, count]) => (count > 0 ? `${count} ${status}` : []));
  return [
    ...inColumns(cells, numeric),
    ...(rows.length > MOST_ROWS ? [`  and ${rows.length - MOST_ROWS} more`] : []),
    "",
    `Points: ${tally.join(", ")}.${reused > 0 ? ` ${reused} had run before.` : ""}`,
  ];
}

export function failureLines({ rows, manifest }: SweepTable): string[] {
  const failed = rows.filter(({ status }) => status === "failed");
  return [
    ...failed
      .slice(0, MOST_FAILURES)
      .map(({ choices, reason }) => `uncore: error: at ${describePoint(manifest, choices)}: ${reason}`),
    ...(failed.length > MOST_FAILURES ? [`uncore: error: ${failed.length - MOST_FAILURES} more points failed`] : []),
  ];
}
