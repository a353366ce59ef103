import type { SystemGraph } from "../../sim/system/graph";
import { lineName } from "./figures";
import type { Readings } from "./figures";
import { arrayName, groupBy } from "./order";
import type { RunFinding } from "./types";

/** What the components have to say about a dump, weightiest first. Members of an array say a thing once. */
export function findingsOf(graph: SystemGraph, readings: Readings): RunFinding[] {
  const all = graph.nodes.flatMap((node) => {
    const stat = (name: string): number => readings.line(lineName(node, name)) ?? 0;
    const entries = (name: string): [string, number][] => readings.entries?.(lineName(node, name)) ?? [];
    const findings =
      graph.spec(node).findings?.({ ...graph.context(node), stat, entries, simTicks: readings.ticks }) ?? [];
    return findings.map((finding): RunFinding => {
      const origin = (finding.param === undefined ? undefined : node.set[finding.param]) ?? node.origin;
      return { ...finding, node: node.path, origin, alike: [] };
    });
  });
  const ranked = all.filter(({ weight }) => weight > 0).sort((a, b) => b.weight - a.weight);
  const kinds = groupBy(ranked, ({ node, message }) => `${arrayName(node)} ${message.replace(/\d[\w.,/%]*/g, "")}`);
  return kinds.map(([first, ...rest]) => ({ ...first, alike: rest.map(({ node }) => node) }));
}
