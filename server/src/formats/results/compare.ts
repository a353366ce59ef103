// What changed between two runs: in the system, and in the results. It needs no Node.
import { writeClock, writeValue } from "../../language/write";
import type { Catalog } from "../../sim/declare/catalog";
import type { FigureFormat } from "../../sim/declare/spec";
import { statLines } from "../../sim/stats/records";
import type { StatDump } from "../../sim/stats/records";
import { SystemGraph } from "../../sim/system/graph";
import type { Endpoint, ResolvedNode, ResolvedSystem } from "../../sim/system/resolved";
import { dumpReadings, evaluateFigure, isKnownToGem5 } from "./figures";
import { groupBy, inFlowOrder } from "./order";
import { figuresOfType } from "./own-types";
import type { RunResults } from "./types";

/** A side that lacks the thing has no value. */
export interface Pair<T> {
  a?: T;
  b?: T;
}

export interface SystemChange extends Pair<string> {
  /** The path less the system's, which is `board` in some gem5 runs. The System itself is `system`. */
  node: string;
  /** A parameter, `clock`, or a port for a changed wire. Without it the values are types: one differs or is missing. */
  param?: string;
}

export interface FigurePair extends Pair<number> {
  node: string;
  label: string;
  format: FigureFormat;
}

export interface LinePair extends Pair<number> {
  /** As in the first run that has it. */
  name: string;
}

export interface Comparison {
  /** Empty also if a run has no system. */
  changes: SystemChange[];
  /** Changed or not. */
  figures: FigurePair[];
  /** Every line of either run, changed or not. */
  lines: LinePair[];
}

/** The dump that holds a run's measurement: our last, or the longest of gem5's, which may lie between two resets. */
export function mainDump({ producer, dumps }: RunResults): number {
  const spans = dumps.map(({ start, end }) => (producer === "uncore" ? 0 : end - start));
  return spans.lastIndexOf(spans.reduce((longest, span) => Math.max(longest, span), 0));
}

/** `dumps` picks one of each run's, by index. */
export function compareRuns(a: RunResults, b: RunResults, catalog: Catalog, dumps: Pair<number> = {}): Comparison {
  const [dumpA, dumpB] = [a.dumps[dumps.a ?? mainDump(a)], b.dumps[dumps.b ?? mainDump(b)]];
  const paired = pairUp(figuresOf(a, dumpA, catalog), figuresOf(b, dumpB, catalog));
  const figures = groupBy(paired, ([, x, y]) => (x ?? y)!.figure.node).flat();
  const lines = pairUp(linesOf(a, dumpA), linesOf(b, dumpB));
  return {
    changes: a.system && b.system ? systemChanges(a.system, b.system, catalog) : [],
    figures: figures.map(([, x, y]) => ({ ...(x ?? y)!.figure, a: x?.value, b: y?.value })),
    lines: lines.map(([, x, y]) => linePair(x, y)),
  };
}

/** Whether two values differ by more than stats.txt's rounding. A missing line counted nothing. */
export function differs({ a = 0, b = 0 }: Pair<number>): boolean {
  if (!Number.isFinite(a) || !Number.isFinite(b)) return (a || 0) !== (b || 0);
  return Math.abs(a - b) > 1.5e-6 + 1e-12 * Math.abs(a);
}

function pairUp<T>(a: Map<string, T>, b: Map<string, T>): [key: string, a?: T, b?: T][] {
  return [...new Set([...a.keys(), ...b.keys()])].map((key) => [key, a.get(key), b.get(key)]);
}

/** Two runs are matched by this, since their systems may have different names. */
function withoutRoot(system: ResolvedSystem | undefined, path: string): string {
  const root = system?.nodes[0].path ?? "system";
  return path === root ? "system" : path.startsWith(`${root}.`) ? path.slice(root.length + 1) : path;
}

interface Line {
  name: string;
  value: number;
  decimals: number;
}

/** Both are rounded as the coarser stats.txt has them, which is all that is known of a run of gem5's. */
function linePair(a?: Line, b?: Line): LinePair {
  const decimals = Math.min(a?.decimals ?? 6, b?.decimals ?? 6);
  const rounded = (line?: Line): number | undefined => line && Number(line.value.toFixed(decimals));
  return { name: (a ?? b)!.name, a: rounded(a), b: rounded(b) };
}

function linesOf({ system }: RunResults, dump?: StatDump): Map<string, Line> {
  const simulated = (dump?.stats ?? []).filter(({ name }) => !/^host[A-Z]/.test(name));
  const lines = simulated.flatMap((record) =>
    statLines(record).map(({ name, value }) => ({ name, value, decimals: Math.min(6, record.precision ?? 6) })),
  );
  return new Map(lines.map((line) => [withoutRoot(system, line.name), line]));
}

function figuresOf(
  { system, producer }: RunResults,
  dump: StatDump | undefined,
  catalog: Catalog,
): Map<string, { figure: FigurePair; value: number }> {
  const found = new Map<string, { figure: FigurePair; value: number }>();
  if (dump === undefined) return found;
  const readings = dumpReadings(dump);
  const add = (figure: FigurePair, value: number | undefined): void => {
    if (Number.isFinite(value)) found.set(`${figure.node} ${figure.label}`, { figure, value: value! });
  };
  add({ node: "system", label: "Simulated time", format: "time" }, readings.ticks);
  add({ node: "system", label: "Instructions", format: "count" }, readings.line("simInsts") || undefined);
  for (const node of system ? inFlowOrder(new SystemGraph(system, catalog)) : []) {
    const spec = catalog.find(node.type);
    for (const figure of figuresOfType(node.type, system!, catalog)) {
      if (producer === "gem5" && !isKnownToGem5(spec!, figure)) continue;
      const { label, format, formula } = figure;
      add(
        { node: withoutRoot(system, node.path), label: label.charAt(0).toUpperCase() + label.slice(1), format },
        evaluateFigure(formula, node, readings),
      );
    }
  }
  return found;
}

function systemChanges(a: ResolvedSystem, b: ResolvedSystem, catalog: Catalog): SystemChange[] {
  const byName = (system: ResolvedSystem): Map<string, ResolvedNode> =>
    new Map(system.nodes.map((node) => [withoutRoot(system, node.path), node]));
  const [wiresA, wiresB] = [wiresOf(a), wiresOf(b)];
  const unlike: string[] = [];
  return pairUp(byName(a), byName(b)).flatMap(([node, x, y]): SystemChange[] => {
    // A component that came or went, or became another kind, speaks for its parts.
    if (unlike.some((owner) => node.startsWith(`${owner}.`)) && !(x && y)) return [];
    const types = { node, a: x?.preset ?? x?.type, b: y?.preset ?? y?.type };
    if (!x || !y) {
      unlike.push(node);
      return [types];
    }
    const settings = pairUp(settingsOf(a, x, catalog), settingsOf(b, y, catalog));
    const wires = pairUp(wiresA.get(node) ?? new Map(), wiresB.get(node) ?? new Map());
    const changed = [...settings.filter(([, p, q]) => x.type === y.type || (p && q)), ...wires]
      .filter(([, p, q]) => p !== q)
      .map(([param, p, q]) => ({ node, param, a: p, b: q }));
    if (x.type !== y.type) unlike.push(node);
    const isStandIn = (one: ResolvedNode): boolean => one.preset !== undefined && !catalog.presets.has(one.preset);
    if (x.type !== y.type || isStandIn(x) !== isStandIn(y)) return [types, ...changed];
    // Another name for the same values is no change. Two presets speak for the values that come with them.
    if (changed.length === 0 || !x.preset || !y.preset || x.preset === y.preset) return changed;
    return [types, ...changed.filter(({ param }) => !isAsPreset(x, param, catalog) || !isAsPreset(y, param, catalog))];
  });
}

function isAsPreset({ type, preset, params }: ResolvedNode, name: string, catalog: Catalog): boolean {
  const spec = catalog.find(type)?.params[name];
  if (spec === undefined) return false;
  const usual = catalog.presets.get(preset!)?.values[name] ?? spec.default ?? params[spec.sameAs ?? ""];
  return JSON.stringify(params[name]) === JSON.stringify(usual);
}

/** Parts are left out, since they are compared as nodes. */
function settingsOf(system: ResolvedSystem, node: ResolvedNode, catalog: Catalog): Map<string, string> {
  const specs = catalog.find(node.type)?.params;
  const settings = Object.entries(node.params).flatMap(([name, value]): [string, string][] => {
    const spec = specs?.[name];
    if (spec?.kind === "object") return [];
    const shown = spec?.kind === "reference" && typeof value === "string" ? withoutRoot(system, value) : value;
    return [[name, spec === undefined ? String(shown) : writeValue(shown, spec)]];
  });
  // Only something with ports keeps time by its clock.
  const isClocked = Object.keys(catalog.find(node.type)?.ports ?? { any: true }).length > 0;
  return new Map(isClocked ? [["clock", writeClock(node.clock)], ...settings] : settings);
}

/** For each node, what each of its request ports leads to. */
function wiresOf(system: ResolvedSystem): Map<string, Map<string, string>> {
  const wires = new Map<string, Map<string, string>>();
  const nameOf = ({ node }: Endpoint): string => withoutRoot(system, node);
  for (const { from, to } of system.links) {
    const ports = wires.get(nameOf(from)) ?? new Map<string, string>();
    wires.set(nameOf(from), ports);
    ports.set(from.port, ports.has(from.port) ? `${ports.get(from.port)}, ${nameOf(to)}` : nameOf(to));
  }
  return wires;
}
