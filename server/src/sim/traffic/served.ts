import { formatRange } from "../ports/address-range";
import type { AddrRange } from "../ports/address-range";
import type { SystemGraph } from "../system/graph";
import type { ResolvedNode } from "../system/resolved";

/** What the components at the bottom of the paths from a requestor answer for. */
export function servedRanges(graph: SystemGraph, requestor: ResolvedNode): AddrRange[] {
  return graph
    .allBelow(requestor)
    .filter((node) => graph.linksFrom(node).length === 0)
    .flatMap((node) => graph.ranges(node))
    .filter((range) => range !== undefined);
}

/** The system's memory, which a generator keeps to. Where nothing is a memory by type, whatever answers it. */
export function memoryRanges(graph: SystemGraph, generator: ResolvedNode): AddrRange[] {
  const memories = graph.ofType("AbstractMemory").filter((node) => node.params.range !== undefined);
  if (memories.length === 0) return servedRanges(graph, generator);
  return memories.filter((node) => node.params.in_addr_map !== false).map((node) => node.params.range as AddrRange);
}

/** The unbroken spans that ranges cover, lowest first. Interleaved sets are taken to be whole. */
export function spansOf(ranges: readonly AddrRange[]): AddrRange[] {
  const spans: AddrRange[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = spans.at(-1);
    if (last !== undefined && start <= last.end) last.end = Math.max(last.end, end);
    else spans.push({ start, end });
  }
  return spans;
}

export function describeSpans(ranges: readonly AddrRange[]): string {
  return spansOf(ranges).map(formatRange).join(", ") || "nothing";
}
