import { isDeepStrictEqual } from "node:util";
import type { SystemGraph } from "../../../sim/system/graph";
import type { ResolvedNode } from "../../../sim/system/resolved";
import { pathsIn } from "./defaults";

/** The parameters in which a description's system is not the one that it was written from. */
export function differences(wanted: SystemGraph, got: SystemGraph): [node: ResolvedNode, param: string][] {
  const found: [ResolvedNode, string][] = [];
  const seen = new Set<ResolvedNode>();

  function compare(node: ResolvedNode, other: ResolvedNode): void {
    if (seen.has(other)) return;
    seen.add(other);
    for (const [name, value] of Object.entries(node.params)) {
      const isPart = wanted.spec(node).params[name].kind === "object";
      const parts = isPart ? pathsIn(value).map((path) => wanted.node(path)) : [];
      const others = isPart ? pathsIn(other.params[name]).map((path) => got.find(path)) : [];
      const isSame = isPart
        ? parts.length === others.length && parts.every(({ type }, index) => type === others[index]?.type)
        : isDeepStrictEqual(value, other.params[name]);
      if (isSame) parts.forEach((part, index) => compare(part, others[index]!));
      else found.push([node, name]);
    }
  }

  for (const node of wanted.nodes) {
    const other = got.find(node.path);
    if (other?.type === node.type) compare(node, other);
  }
  return found;
}
