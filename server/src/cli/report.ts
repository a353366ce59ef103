import { isAbsolute, relative } from "node:path";
import { hasErrors, placeText } from "../run/problems";
import type { Origin, Problem } from "../sim/system/resolved";

export const enum ExitStatus {
  Done = 0,
  Failed = 1,
  WrongUsage = 2,
}

/** Relative to the current folder where that is shorter. */
export function shownPath(file: string): string {
  const near = isAbsolute(file) ? relative(process.cwd(), file) || "." : file;
  return near.length <= file.length ? near : file;
}

export function formatPlace(origin: Origin): string {
  return placeText({ ...origin, file: shownPath(origin.file) });
}

/** Text from a user's file must not be able to drive the terminal. */
export function printable(text: string): string {
  return text.replace(/(?![\n\t])\p{Cc}/gu, "\ufffd");
}

export function formatProblem({ origin, severity, message }: Problem): string {
  return printable(`${origin === undefined ? "uncore" : formatPlace(origin)}: ${severity}: ${message}`);
}

/** Prints to standard error. An error among them makes the command fail. */
export function reportProblems(problems: readonly Problem[]): void {
  for (const problem of problems) process.stderr.write(`${formatProblem(problem)}\n`);
  if (hasErrors(problems)) process.exitCode = ExitStatus.Failed;
}

/** Prints a command's result to standard output. */
export function print(lines: readonly string[]): void {
  process.stdout.write(printable(lines.map((line) => `${line}\n`).join("")));
}

/** Lines up rows in columns. Those whose index is in `alignRight` hold numbers. */
export function table(rows: readonly string[][], alignRight: readonly number[] = []): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const pad = (cell: string, column: number): string =>
    alignRight.includes(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd());
}
