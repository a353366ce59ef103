// Evaluates the figures that components declare. It needs no Node, so the webview uses it too.
import type { ComponentSpec, Figure, FigureFormat } from "../../sim/declare/spec";
import {
  formatBandwidth,
  formatCount,
  formatPercent,
  formatSize,
  formatTime,
  TICKS_PER_SECOND,
} from "../../sim/declare/units";
import { parseFormula } from "../../sim/stats/formula";
import { flattenStats } from "../../sim/stats/records";
import type { StatDump } from "../../sim/stats/records";
import type { ResolvedNode } from "../../sim/system/resolved";
import type { Sample } from "./types";

/** Lines of stats.txt, by their full names, over a span of simulated time. */
export interface Readings {
  ticks: number;
  line(name: string): number | undefined;
  /** A vector's elements. Only a whole dump has them. */
  entries?(name: string): [label: string, value: number][];
}

type Place = Pick<ResolvedNode, "path" | "type" | "clock">;

const BUILT_IN_NAMES = ["simTicks", "simSeconds", "clockPeriod"];

/** The System's statistics have no prefix. */
export function lineName(node: Place, name: string): string {
  return node.type === "System" ? name : `${node.path}.${name}`;
}

/** The lines that a figure, its peak and its spikes read, relative to their component. */
export function figureInputs({ formula, peak, spikes }: Figure): string[] {
  const formulas = [formula, peak, spikes?.share].filter((text) => text !== undefined);
  const names = formulas.flatMap((text) => parseFormula(text).inputs.map(({ name }) => name));
  return names.filter((name) => !BUILT_IN_NAMES.includes(name));
}

/** False if the figure reads a statistic that only we keep, and so would show a false zero for a run of gem5's. */
export function isKnownToGem5(spec: ComponentSpec, { formula }: Figure): boolean {
  return parseFormula(formula).inputs.every(({ name }) => spec.stats[name.split("::")[0]]?.beyondGem5 !== true);
}

/** The value of a figure's `formula` or `peak`. NaN where nothing happened to divide by. */
export function evaluateFigure(formula: string, node: Place, readings: Readings): number {
  return parseFormula(formula).evaluate((name) => {
    if (name === "simTicks") return readings.ticks;
    if (name === "simSeconds") return readings.ticks / TICKS_PER_SECOND;
    return name === "clockPeriod" ? node.clock : (readings.line(lineName(node, name)) ?? 0);
  });
}

export function dumpReadings({ start, end, stats }: StatDump): Readings {
  const lines = flattenStats(stats);
  const vectors = new Map(stats.flatMap((record) => (record.kind === "vector" ? [[record.name, record.entries]] : [])));
  return { ticks: end - start, line: (name) => lines.get(name), entries: (name) => vectors.get(name) ?? [] };
}

/**
 * What happened between two samples, or since the latest reset if that came after `earlier` or there is no `earlier`.
 * `columns` gives each line's place in a sample's values.
 */
export function intervalReadings(columns: ReadonlyMap<string, number>, later: Sample, earlier?: Sample): Readings {
  const base = earlier?.statsStart === later.statsStart ? earlier : undefined;
  return {
    ticks: later.tick - (base?.tick ?? later.statsStart),
    line(name) {
      const column = columns.get(name);
      if (column === undefined) return undefined;
      return (later.values[column] ?? NaN) - (base === undefined ? 0 : (base.values[column] ?? NaN));
    },
  };
}

export function formatFigure(value: number, format: FigureFormat): string {
  if (!Number.isFinite(value)) return "-";
  if (format === "number") return Math.abs(value) >= 1000 ? formatCount(value) : String(Number(value.toPrecision(3)));
  const formats = {
    count: formatCount,
    percent: formatPercent,
    time: formatTime,
    size: formatSize,
    bandwidth: formatBandwidth,
  };
  return formats[format](value);
}

/** A figure's label after other words: "miss rate", but "IPC". */
export const inlineLabel = (label: string): string =>
  label.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
