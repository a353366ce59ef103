import { InvalidArgumentError } from "commander";
import type { Command } from "commander";
import { compareRuns, differs, mainDump } from "../../formats/results/compare";
import type { FigurePair, LinePair, Pair, SystemChange } from "../../formats/results/compare";
import { formatFigure } from "../../formats/results/figures";
import { arrayName, groupBy } from "../../formats/results/order";
import { readRunFolder } from "../../formats/results/read";
import type { RunResults } from "../../formats/results/types";
import { formatValue } from "../../formats/results/write-stats-text";
import { builtIns } from "../../sim/built-ins";
import { formatCount, formatTime } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";
import { print, reportProblems, shownPath, table } from "../report";

interface CompareFlags {
  stats?: string | true;
  dump?: [number, number];
}

const WIDEST_VALUE = 40;

export function addCompareCommand(program: Command): void {
  program
    .command("compare")
    .description("show what changed between two runs, ours or gem5's: in the system and in the results")
    .argument("<a>", "a run's folder")
    .argument("<b>", "another")
    .option("--stats [text]", "also list the statistics that differ, or those whose names hold this text")
    .option("--dump <n[,m]>", "compare dump N of A with dump M of B, counting from 1", parseDumps)
    .action(compare);
}

function parseDumps(text: string): [number, number] {
  if (!/^[1-9]\d*(,[1-9]\d*)?$/.test(text)) throw new InvalidArgumentError("Give one number or two, as in 2 or 2,1.");
  const [a, b = a] = text.split(",").map((number) => Number(number) - 1);
  return [a, b];
}

function compare(pathA: string, pathB: string, flags: CompareFlags): void {
  const runs = [readRunFolder(pathA), readRunFolder(pathB)];
  const [a, b] = runs.map((run, side) => chosenDump(run, flags.dump?.[side]));
  reportProblems(runs.flatMap(({ notes }) => notes.map((message) => ({ code: "run", severity: "warning", message }))));
  const { changes, figures, lines } = compareRuns(runs[0], runs[1], builtIns, { a, b });
  const shared = lines.filter((line) => line.a !== undefined && line.b !== undefined);
  const { stats } = flags;
  const listed = stats === true ? shared.filter(differs) : lines.filter(({ name }) => stats && name.includes(stats));
  const tally = `${formatCount(shared.filter(differs).length)} of the ${formatCount(shared.length)} statistics`;
  const hasSystems = runs.every(({ system }) => system !== undefined);
  print([
    `A: ${describeRun(runs[0], a)}`,
    `B: ${describeRun(runs[1], b)}`,
    ...section("System", changeRows(changes), [], hasSystems ? "No difference." : "Unknown: a folder has no config."),
    ...section("Results", figureRows(figures), [2, 3, 4], "None."),
    ...(stats === undefined ? [] : section("Statistics", listed.map(lineRow), [1, 2, 3], "None.")),
    "",
    `${tally} that both runs have differ.${stats === undefined && shared.some(differs) ? " --stats lists them." : ""}`,
  ]);
}

function chosenDump(run: RunResults, wanted: number | undefined): number {
  if (wanted === undefined || wanted < run.dumps.length) return wanted ?? mainDump(run);
  throw new InputError(`there is no dump ${wanted + 1}: this run has ${run.dumps.length}`, { file: run.folder });
}

function describeRun({ folder, producer, dumps }: RunResults, index: number): string {
  const dump = dumps[index];
  const which = dumps.length < 2 ? "" : `, dump ${index + 1} of ${dumps.length}`;
  const span = dumps.length < 2 ? "" : `: ${formatTime(dump.start)} to ${formatTime(dump.end)}`;
  return `${shownPath(folder)} (${producer === "gem5" ? "gem5" : "Uncore"}${which}${span})`;
}

function section(title: string, rows: string[][], numeric: number[], otherwise: string): string[] {
  if (rows.length === 0) return ["", title, `  ${otherwise}`];
  const heads = numeric.length === 0 ? ["", "", "A", "B"] : [...Array<string>(numeric[0]).fill(""), "A", "B", "change"];
  const [head, ...body] = table([heads, ...rows], numeric);
  return ["", title + head.slice(Math.min(title.length, head.indexOf("A") - 1)), ...body];
}

/** Gathers the members of an array that have the same `detail`. */
function foldArrays<T extends { node: string }>(items: T[], detail: (item: T) => string): [string, T[]][] {
  return groupBy(items, (item) => `${arrayName(item.node)} ${detail(item)}`).map((group) => [
    group.length === 1 ? group[0].node : `${arrayName(group[0].node)} (${group.length})`,
    group,
  ]);
}

function changeRows(changes: SystemChange[]): string[][] {
  const shown = (value = "-"): string => (value.length > WIDEST_VALUE ? `...${value.slice(3 - WIDEST_VALUE)}` : value);
  return foldArrays(changes, ({ param, a, b }) => `${param} ${a} ${b}`).map(([name, [{ param, a, b }]]) => [
    name,
    param ?? "",
    shown(a),
    shown(b),
  ]);
}

/** An array's row holds the mean of its members. */
function figureRows(figures: FigurePair[]): string[][] {
  const groups = foldArrays(figures, ({ label }) => label).filter(([, group]) => group.some(({ a, b }) => a || b));
  return groups.map(([name, group], index) => {
    const [a, b] = (["a", "b"] as const).map((side) => {
      const values = group.flatMap((figure) => figure[side] ?? []);
      return values.reduce((sum, value) => sum + value, 0) / values.length;
    });
    const { label, format } = group[0];
    const title = groups[index - 1]?.[0] === name ? "" : name;
    return [title, label, formatFigure(a, format), formatFigure(b, format), relativeChange({ a, b })];
  });
}

function lineRow(line: LinePair): string[] {
  const shown = (value?: number): string => (value === undefined ? "-" : formatValue(value));
  return [line.name, shown(line.a), shown(line.b), relativeChange(line)];
}

function relativeChange({ a = NaN, b = NaN }: Pair<number>): string {
  const percent = (100 * (b - a)) / Math.abs(a);
  if (!Number.isFinite(percent) || Math.abs(percent) < 1e-4) return "";
  return `${percent > 0 ? "+" : ""}${Number(percent.toPrecision(Math.abs(percent) < 0.1 ? 1 : 3))}%`;
}
