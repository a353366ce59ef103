import type { SystemGraph } from "../graph";
import type { ResolvedNode } from "../resolved";
import type { Reporter } from "./reporter";

const PASSES_NO_SNOOPS = ["NoncoherentXBar", "Bridge"];

const isCache = (graph: SystemGraph, node: ResolvedNode): boolean => graph.spec(node).category === "cache";

/** Finds a cache that snoops cannot reach, whose memory another requestor's cache also holds. */
export function checkCoherence(reporter: Reporter): void {
  const { graph } = reporter;
  for (const barrier of graph.nodesWithPorts.filter((node) => PASSES_NO_SNOOPS.some((type) => graph.isA(node, type)))) {
    const rivals = rivalsAt(graph, barrier);
    if (rivals === undefined) continue;
    const [first, second] = rivals.map((cache) => graph.shortName(cache));
    const advice = graph.isA(barrier, "Bridge") ? "" : "; a CoherentXBar such as SystemXBar does";
    const text = `${first} and ${second} can hold the same lines, but ${barrier.preset ?? barrier.type} passes no snoops to keep them alike${advice}`;
    reporter.report("not-coherent", barrier, text);
  }
}

function rivalsAt(graph: SystemGraph, barrier: ResolvedNode): ResolvedNode[] | undefined {
  const withAbove = (node: ResolvedNode): ResolvedNode[] => [node, ...graph.allAbove(node)];
  const hidden = graph.allAbove(barrier).find((node) => isCache(graph, node));
  if (hidden === undefined) return undefined;
  // Caches that share a requestor are banks, levels, or one core's pair.
  const family = new Set(withAbove(hidden));
  const downstream = new Set(graph.allBelow(hidden));
  for (const meeting of [barrier, ...graph.allBelow(barrier)]) {
    for (const branch of graph.above(meeting).filter((node) => !family.has(node) && !downstream.has(node))) {
      const members = withAbove(branch);
      const rival = members.find((node) => isCache(graph, node));
      if (rival !== undefined && !members.some((node) => family.has(node))) return [hidden, rival];
    }
  }
  return undefined;
}
