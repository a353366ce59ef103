import { join, relative, sep } from "node:path";
import { setImmediate } from "node:timers/promises";
import { stringify } from "csv-stringify/sync";
import { PendingFile } from "../../formats/results/disk";
import { formatValue } from "../../formats/results/write-stats-text";
import { formatCount } from "../../sim/declare/units";
import { TABLE } from "./folder";
import type { SweepTable } from "./table";

type Cell = string | number;

/** Excel's limit, and LibreOffice's. */
const MOST_COLUMNS = 16_384;
const OWN_COLUMNS = ["status", "reason", "folder"];

/** The columns that hold a pattern, in which `*` stands for any text. */
export function matchingColumns(table: SweepTable, pattern: string): string[] {
  const pieces = pattern.split("*");
  const matches = (name: string): boolean => {
    let from = 0;
    return pieces.every((piece) => {
      const at = name.indexOf(piece, from);
      from = at + piece.length;
      return at >= 0;
    });
  };
  return table.columns.map(({ name }) => name).filter(matches);
}

/** Writes results.csv, whole or not at all. It holds nothing that depends on the host, or on the order of the runs. */
export async function writeCsv(table: SweepTable, patterns = ["*"], onNote?: (message: string) => void): Promise<void> {
  const { axes } = table.manifest;
  const columns = chooseColumns(table, patterns, onNote);
  const titles = axes.map(({ name }) => ([...OWN_COLUMNS, ...columns].includes(name) ? `param ${name}` : name));
  const head = [...titles, ...OWN_COLUMNS, ...columns];
  const starts = table.rows.map(({ choices, status, reason, folder }): Cell[] => [
    ...axes.map(({ labels }, axis) => numberOrText(labels[choices[axis]])),
    status,
    reason,
    folder === undefined ? "" : relative(table.folder, folder).replaceAll(sep, "/"),
  ]);
  const file = new PendingFile(join(table.folder, TABLE));
  const write = (cells: Cell[]): void =>
    file.write(stringify([cells], { escape_formulas: true, quoted_match: /[\r;\t]/ }));
  try {
    // Without a byte-order mark, Excel takes the file to be in a legacy code page.
    if (/\P{ASCII}/u.test(JSON.stringify([head, starts]))) file.write("\ufeff");
    write(head);
    for (const [row, start] of starts.entries()) {
      write([...start, ...columns.map((column) => cellOf(table.value(row, column)))]);
      await setImmediate();
    }
    file.close();
    file.commit();
  } catch (error) {
    file.discard();
    throw error;
  }
}

function chooseColumns(table: SweepTable, patterns: string[], onNote?: (message: string) => void): string[] {
  const found = patterns.map((pattern) => matchingColumns(table, pattern));
  const unmatched = table.columns.length === 0 ? [] : patterns.filter((_, index) => found[index].length === 0);
  for (const pattern of unmatched) onNote?.(`No statistic matches ${pattern}.`);
  const columns = [...new Set(found.flat())];
  const room = MOST_COLUMNS - OWN_COLUMNS.length - table.manifest.axes.length;
  if (columns.length > room) {
    const left = formatCount(columns.length - room);
    onNote?.(`${TABLE} leaves out ${left} statistics, to fit a spreadsheet. Choose its columns with --stat.`);
  }
  return columns.slice(0, room);
}

/** As text, `-1` would be guarded like a formula. */
const numberOrText = (label: string): Cell =>
  /^-[\d.]+$/.test(label) && !Number.isNaN(Number(label)) ? Number(label) : label;

const cellOf = (value: number): Cell =>
  Number.isFinite(value) ? value : Number.isNaN(value) ? "" : formatValue(value);
