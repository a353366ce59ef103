import { isKnownToGem5 } from "../../formats/results/figures";
import { inFlowOrder } from "../../formats/results/order";
import type { MappedRange, Topology, TopologyNode, TopologyType } from "../../protocol/topology";
import type { Category, Severity } from "../../sim/declare/spec";
import { isComplete } from "../../sim/system/complete";
import type { SystemGraph } from "../../sim/system/graph";
import type { Problem, ResolvedNode } from "../../sim/system/resolved";
import { cacheRulesOf, captionOf } from "./captions";
import { inferGroups } from "./inferred-groups";
import { networkOf } from "./network";

export interface ShownSystem {
  /** It may have errors and, from gem5, types that are in no catalog. */
  graph: SystemGraph;
  problems: Problem[];
  isFromGem5?: boolean;
}

/** Ruby has several of these between each controller and the network, which would bury the picture. */
const RUBY_QUEUE = "MessageBuffer";

/** Whether the node's declaration can be asked about it. */
export function isDescribed(graph: SystemGraph, node: ResolvedNode): boolean {
  return graph.catalog.find(node.type) !== undefined && isComplete(graph, node);
}

export function topologyOf({ graph, problems, isFromGem5 = false }: ShownSystem): Topology {
  const ranks = new Map(inFlowOrder(graph).map((node, rank) => [node, rank]));
  const severities = new Map<string | undefined, Severity>();
  for (const { node, severity } of problems) {
    if (severity !== "hint" && severities.get(node) !== "error") severities.set(node, severity);
  }
  const nodes = graph.nodes.map((node): TopologyNode => {
    const isWired = graph.linksFrom(node).length + graph.linksTo(node).length > 0;
    const owner = isWired ? undefined : graph.owner(node)?.path;
    const declaresPorts = Object.keys(graph.catalog.find(node.type)?.ports ?? {}).length > 0;
    return {
      path: node.path,
      type: node.type,
      caption: captionOf(graph, node),
      clock: node.clock,
      rank: ranks.get(node)!,
      owner,
      hasPorts: node.type !== RUBY_QUEUE && (isWired || (declaresPorts && owner === undefined)),
      origin: node.origin,
      lastLine: lastLineOf(graph, node),
      severity: severities.get(node.path),
      network: isDescribed(graph, node) && severities.get(node.path) !== "error" ? networkOf(graph, node) : undefined,
      rules: cacheRulesOf(graph, node),
    };
  });
  const types = [...new Set(nodes.map(({ type }) => type))].map((type) => [type, typeOf(graph, type, isFromGem5)]);
  return {
    types: Object.fromEntries(types),
    nodes,
    links: [...graph.links],
    groups: graph.system.source.endsWith(".uncore") ? graph.system.groups : inferGroups(nodes),
    addressMap: addressMapOf(graph),
    errorCount: problems.filter(({ severity }) => severity === "error").length,
  };
}

/** What the name of a class that we do not model suggests. */
const FOREIGN_CATEGORIES: [RegExp, Category][] = [
  [/cpu|core/i, "core"],
  [/network|xbar|bus|bridge/i, "interconnect"],
  [/dram|mem|directory/i, "memory"],
  [/cache|sequencer/i, "cache"],
];

function typeOf(graph: SystemGraph, type: string, isFromGem5: boolean): TopologyType {
  const spec = graph.catalog.find(type);
  if (spec === undefined) {
    const own = graph.system.ownTypes?.find(({ name }) => name === type);
    if (own) return { category: own.category, figures: [...own.figures], isModelled: false };
    const category = FOREIGN_CATEGORIES.find(([pattern]) => pattern.test(type))?.[1] ?? "monitor";
    return { category, figures: [], isModelled: false };
  }
  const figures = (spec.figures ?? []).filter((figure) => !isFromGem5 || isKnownToGem5(spec, figure));
  return { category: spec.category, figures, isModelled: true };
}

/** Settings that follow one another from a node's name, with no gap, are taken to be its block. */
function lastLineOf(graph: SystemGraph, node: ResolvedNode): number | undefined {
  if (node.origin === undefined) return undefined;
  const { file, line } = node.origin;
  const parts = Object.keys(node.set).flatMap((param) => graph.part(node, param) ?? []);
  const origins = [node, ...parts].flatMap(({ set }) => Object.values(set));
  const lines = new Set(origins.filter((origin) => origin?.file === file).map((origin) => origin!.line));
  let last = line;
  while (lines.has(last + 1)) last++;
  return last;
}

/** Only what ends a request's way down counts: caches and bridges pass their ranges on. */
function addressMapOf(graph: SystemGraph): MappedRange[] {
  return graph.nodes
    .filter((node) => graph.linksTo(node).length > 0 && graph.linksFrom(node).length === 0 && isDescribed(graph, node))
    .filter((node) => !["cache", "interconnect"].includes(graph.spec(node).category))
    .flatMap((node) =>
      (graph.spec(node).ranges?.(graph.context(node)) ?? []).map((range) => ({ node: node.path, range })),
    );
}
