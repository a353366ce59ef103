import type { SystemGraph } from "../../sim/system/graph";
import { lineName } from "./figures";
import type { Readings } from "./figures";
import type { RunFinding } from "./types";

/** What the components have to say about a dump, weightiest first. Members of an array say a thing once. */
export function findingsOf(graph: SystemGraph, readings: Readings): RunFinding[] {
  const all = graph.nodes.flatMap((node) => {
    const stat = (name: string): number => readings.line(lineName(node, name)) ?? 0;
    const findings = graph.spec(node).findings?.({ ...graph.context(node), stat, simTicks: readings.ticks }) ?? [];
    return findings.map((finding): RunFinding => {
      const origin = (finding.param === undefined ? undefined : node.set[finding.param]) ?? node.origin;
      return { ...finding, node: node.path, origin, alike: [] };
    });
  });
  const kinds = new Map<string, RunFinding>();
  for (const finding of all.filter(({ weight }) => weight > 0).sort((a, b) => b.weight - a.weight)) {
    const kind = `${arrayName(finding.node)} ${finding.message.replace(/\d[\w.,/%]*/g, "")}`;
    if (kinds.has(kind)) kinds.get(kind)!.alike.push(finding.node);
    else kinds.set(kind, finding);
  }
  return [...kinds.values()];
}

/** A path with a star for each trailing number, which members of one array share: `core*.l1d`. */
export function arrayName(path: string): string {
  // `l2` and `l3` are levels, not members of an array named `l`.
  return path.replace(/(?<=^|\.)([lL]\d|\w*?\D)(\d*)(?=\.|$)/g, (_, stem, index) => (index ? `${stem}*` : stem));
}
