import { dumpReadings, evaluateFigure, formatFigure, inlineLabel } from "../formats/results/figures";
import type { Readings } from "../formats/results/figures";
import { arrayName, groupBy, inFlowOrder } from "../formats/results/order";
import type { QueuedPackets, RunFinding, RunReport } from "../formats/results/types";
import { wrap } from "../reference/wrap";
import type { RunOutcome } from "../run/session";
import type { Figure } from "../sim/declare/spec";
import { formatCount, formatPercent, formatTime } from "../sim/declare/units";
import type { StatDump, VectorRecord } from "../sim/stats/records";
import type { SystemGraph } from "../sim/system/graph";
import type { ResolvedNode } from "../sim/system/resolved";
import { formatPlace, shownPath, table } from "./report";

const MOST_FINDINGS = 4;
const MOST_QUEUES = 3;
const MOST_FUNCTIONS = 3;
/** Fewer are only the C library starting up. */
const FEWEST_MISSES = 1000;
const WIDTH = 100;

/** What a person wants to know when a run ends. */
export function summarize(graph: SystemGraph, { report, dump }: RunOutcome, folder: string): string[] {
  const name = (path: string): string => graph.shortName(graph.node(path));
  const span = dump.start === 0 ? [] : [`The figures cover the last ${formatTime(dump.end - dump.start)}.`];
  const sections = [
    [headline(report), ...span],
    report.status === "failed" ? [] : table(figureRows(graph, dumpReadings(dump))),
    table(missRows(dump)),
    report.findings.slice(0, MOST_FINDINGS).flatMap((finding) => findingLines(finding, name(finding.node))),
    [...queueLines(report.queued, name), `Results: ${shownPath(folder)}`],
  ];
  return sections.filter((lines) => lines.length > 0).flatMap((lines, index) => (index === 0 ? lines : ["", ...lines]));
}

function headline({ status, ticks, hostSeconds, reason }: RunReport): string {
  const progress = `${formatTime(ticks)} in ${hostSeconds.toFixed(hostSeconds < 10 ? 2 : 0)} s`;
  if (status === "complete") return `Simulated ${progress}, until ${reason}.`;
  return `Simulated ${progress}, then ${status === "failed" ? "the run failed" : reason}. The results are partial.`;
}

/** A row for each component, or one for all the members of an array. */
function figureRows(graph: SystemGraph, readings: Readings): string[][] {
  const rows = groupBy(inFlowOrder(graph), (node) => `${arrayName(node.path)} ${node.type}`).map((nodes) => {
    const name = graph.shortName(nodes[0]);
    const figures = (graph.spec(nodes[0]).figures ?? []).flatMap((figure) => describeFigure(figure, nodes, readings));
    return { title: nodes.length === 1 ? name : `${arrayName(name)} (${nodes.length})`, figures };
  });
  const shown = rows.filter(({ figures }) => figures.length > 0);
  const room = WIDTH - 4 - Math.max(...shown.map(({ title }) => title.length));
  return shown.flatMap(({ title, figures }) =>
    wrap(figures, ", ", room).map((text, index) => [index === 0 ? title : "", text]),
  );
}

function describeFigure(figure: Figure, nodes: ResolvedNode[], readings: Readings): string[] {
  const values = nodes.map((node) => evaluateFigure(figure.formula, node, readings)).filter(Number.isFinite);
  if (values.length === 0 || (figure.role !== undefined && values.every((value) => value === 0))) return [];
  const [least, most] = [Math.min(...values), Math.max(...values)].map((value) => formatFigure(value, figure.format));
  const peak = figure.peak === undefined ? 0 : evaluateFigure(figure.peak, nodes[0], readings);
  const ofPeak = peak > 0 && peak < Infinity ? ` of ${formatFigure(peak, figure.format)}` : "";
  const label = inlineLabel(figure.label);
  return [`${label} ${least === most ? least : `${least} to ${most}`}${ofPeak}`];
}

/** For each cache, the functions of the program that miss most in it. */
function missRows({ stats }: StatDump): string[][] {
  const cacheOf = (name: string): string => arrayName(/\.misses\.(.+)\.byFunction$/.exec(name)?.[1] ?? "");
  const profiles = stats.filter(
    (record): record is VectorRecord => record.kind === "vector" && cacheOf(record.name) !== "",
  );
  return groupBy(profiles, ({ name }) => cacheOf(name)).flatMap((records) => {
    const sum = (entries: VectorRecord["entries"]): number => entries.reduce((total, [, count]) => total + count, 0);
    const all = records.flatMap(({ entries }) => entries);
    const functions = groupBy(all, ([name]) => name).map((same) => ({ name: same[0][0], share: sum(same) / sum(all) }));
    const chief = functions.filter(({ share }) => share >= 0.1).sort((a, b) => b.share - a.share);
    const shares = chief
      .slice(0, MOST_FUNCTIONS)
      .map(({ name, share }) => `${name.slice(0, 40)} ${formatPercent(share)}`);
    return sum(all) < FEWEST_MISSES || shares.length === 0
      ? []
      : [[`Misses in ${cacheOf(records[0].name)}`, shares.join(", ")]];
  });
}

function findingLines({ message, alike, origin, param }: RunFinding, name: string): string[] {
  const others = alike.length === 0 ? "" : ` and ${alike.length} more`;
  const place = origin === undefined || param === undefined ? [] : [`(${param}, ${formatPlace(origin)})`];
  const words = [...`${name}${others}: ${message}`.split(" "), ...place];
  return wrap(words, " ", WIDTH - 2).map((line, index) => `${index === 0 ? "*" : " "} ${line}`);
}

function queueLines(queued: QueuedPackets[], name: (path: string) => string): string[] {
  if (queued.length === 0) return [];
  const total = queued.reduce((sum, { count }) => sum + count, 0);
  const fullest = queued.toSorted((a, b) => b.count - a.count).slice(0, MOST_QUEUES);
  const places = fullest.map(({ node, place, count }) => `${formatCount(count)} in ${name(node)} (${place})`);
  const rest = total - fullest.reduce((sum, { count }) => sum + count, 0);
  const items = [...places, ...(rest > 0 ? [`${formatCount(rest)} elsewhere`] : [])];
  return wrap(`Packets still queued: ${items.join(", ")}.`.split(" "), " ", WIDTH);
}
