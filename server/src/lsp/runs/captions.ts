// The few words that the views put beside a component's name.
import { writeClock } from "../../language";
import { spaced } from "../../protocol/labels";
import { formatSize } from "../../sim/declare/units";
import type { SystemGraph } from "../../sim/system/graph";
import type { ResolvedNode } from "../../sim/system/resolved";

export function captionOf(graph: SystemGraph, node: ResolvedNode): string {
  const kind = node.preset ?? node.type;
  const category = graph.catalog.find(node.type)?.category;
  const { size, assoc } = node.params;
  if (category === "cache" && typeof size === "number") {
    return spaced(formatSize(size)) + (typeof assoc === "number" ? `, ${assoc}-way` : "");
  }
  if (category === "core") return `${kind}, ${spaced(writeClock(node.clock))}`;
  const device = category === "memory" ? (graph.part(node, "dram") ?? graph.part(node, "nvm")) : undefined;
  return device?.preset ?? kind;
}

const INCLUSION: Record<string, string> = {
  mostly_incl:
    "mostly inclusive. It keeps a copy of what it fetches for the caches above, but evicting that leaves theirs alone",
  mostly_excl:
    "mostly exclusive. What it fetches for the caches above passes through, and it fills with what they evict",
};

export function cacheRulesOf(graph: SystemGraph, node: ResolvedNode): string | undefined {
  if (!graph.isA(node, "BaseCache")) return undefined;
  const isFirstLevel = !graph.allAbove(node).some((above) => graph.isA(above, "BaseCache"));
  const inclusion = isFirstLevel
    ? "a first level, write-back and write-allocate"
    : INCLUSION[String(node.params.clusivity)];
  const coherence = graph.isA(node, "Cache") ? "It is kept coherent by MOESI snooping." : "It takes no snoops.";
  return inclusion && `${inclusion}. ${coherence}`;
}
