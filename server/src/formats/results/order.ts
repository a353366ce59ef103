// How lists of components are arranged for reading.
import type { SystemGraph } from "../../sim/system/graph";
import type { ResolvedNode } from "../../sim/system/resolved";

/** From the requestors down to memory, each part with its owner. Equals keep their order. */
export function inFlowOrder(graph: SystemGraph): ResolvedNode[] {
  const depths = new Map<ResolvedNode, number>();
  const depthOf = (node: ResolvedNode): number => {
    if (!depths.has(node)) {
      depths.set(node, 0);
      const owner = graph.owner(node);
      const above = owner ? [depthOf(owner)] : graph.above(node).map((next) => depthOf(next) + 1);
      depths.set(node, Math.max(0, ...above));
    }
    return depths.get(node)!;
  };
  return graph.nodes.toSorted((a, b) => depthOf(a) - depthOf(b));
}

/** A path with a star for each trailing number, which members of one array share: `core*.l1d`. */
export function arrayName(path: string): string {
  // `l2` and `l3` are levels, not members of an array named `l`.
  const starred = (name: string): string =>
    /^[lL]\d$/.test(name) ? name : name.replace(/(?<=^[lL]\d|[^\dlL]|.[lL])\d+$/, "*");
  return path.split(".").map(starred).join(".");
}

/** Items with the same key together, in the order of each key's first. */
export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key)!.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}
