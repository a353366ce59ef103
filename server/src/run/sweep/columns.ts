import { dumpReadings, evaluateFigure, inlineLabel } from "../../formats/results/figures";
import { arrayName, groupBy, inFlowOrder } from "../../formats/results/order";
import type { FigureFormat } from "../../sim/declare/spec";
import { statLines } from "../../sim/stats/records";
import type { StatDump, StatRecord } from "../../sim/stats/records";
import type { SystemGraph } from "../../sim/system/graph";
import type { PointOutcome } from "./folder";

const AMOUNTS: FigureFormat[] = ["count", "size", "bandwidth"];

/** A point's row of the table: the headline figures, then the lines of stats.txt. */
export function valuesOf(graph: SystemGraph, dump: StatDump): PointOutcome["values"] {
  return [...figuresOf(graph, dump), ...dump.stats.flatMap(linesOf)];
}

/** The members of an array share a column, which so means the same however many they are. */
function figuresOf(graph: SystemGraph, dump: StatDump): PointOutcome["values"] {
  const readings = dumpReadings(dump);
  const figures = inFlowOrder(graph).flatMap((node) =>
    (graph.spec(node).figures ?? []).map(({ label, format, formula }) => ({
      name: `${arrayName(graph.shortName(node))} ${inlineLabel(label)}`,
      format,
      value: evaluateFigure(formula, node, readings),
    })),
  );
  const finite = figures.filter(({ value }) => Number.isFinite(value));
  return groupBy(finite, ({ name }) => name).map((alike) => {
    const total = alike.reduce((sum, { value }) => sum + value, 0);
    return { ...alike[0], value: AMOUNTS.includes(alike[0].format) ? total : total / alike.length };
  });
}

/** Buckets are left out, since their bounds differ from point to point. */
function linesOf(record: StatRecord): PointOutcome["values"] {
  const isCount = (name: string): boolean => record.kind === "distribution" && /::(samples|total)$/.test(name);
  return statLines(record)
    .filter(({ isShare }) => !isShare)
    .map(({ name, value }) => ({ name, unit: isCount(name) ? "Count" : record.unit, value }));
}
