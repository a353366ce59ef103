// A gem5 config has no modules or arrays, but its names show where they would be.
import { arrayName, groupBy } from "../../formats/results/order";
import type { TopologyNode } from "../../protocol/topology";
import type { ResolvedGroup } from "../../sim/system/resolved";

/** Where a full system keeps its many devices, which are worth folding away. */
const PLATFORM = /\.(pc|realview|platform)$/;

/** Siblings numbered alike are an array. Whatever has components under its name is a module, and is in it if it is one. */
export function inferGroups([root, ...others]: TopologyNode[]): ResolvedGroup[] {
  const drawn = new Map(others.filter(({ hasPorts }) => hasPorts).map((node) => [node.path, node]));
  const groups: ResolvedGroup[] = [];

  /** Returns the members that stand directly under a name. */
  function membersUnder(outer: string, paths: string[]): string[] {
    const childOf = (path: string): string => `${outer}.${path.slice(outer.length + 1).split(".")[0]}`;
    const children = groupBy(
      paths.filter((path) => path.startsWith(`${outer}.`)),
      childOf,
    ).map((inside) => {
      const path = childOf(inside[0]);
      const { caption = "", origin } = drawn.get(path) ?? {};
      return { path, inside, type: caption.split(",")[0], origin };
    });
    const name = (path: string): string => arrayName(path.slice(outer.length + 1));
    return groupBy(children, ({ path }) => name(path)).flatMap((alike) => {
      const members = alike.flatMap(({ path, inside, type, origin }) => {
        const inner = membersUnder(path, inside);
        const isPlatform = PLATFORM.test(path);
        // A name that only holds others, as a board's `cache_hierarchy` does, would put a frame round half the system.
        if (alike.length === 1 && !drawn.has(path) && !isPlatform) return inner;
        if (inner.length === 0 || (alike.length === 1 && !isPlatform)) return [path, ...inner];
        groups.push({
          kind: "module",
          path,
          type: isPlatform ? "I/O devices" : type,
          origin,
          members: drawn.has(path) ? [path, ...inner] : inner,
        });
        return [path];
      });
      if (alike.length === 1) return members;
      const path = `${outer}.${name(alike[0].path).replace("*", "")}`;
      if (children.some((child) => child.path === path)) return members;
      const inOrder = members.toSorted((a, b) => a.localeCompare(b, "en", { numeric: true }));
      groups.push({ kind: "array", path, type: alike[0].type, origin: alike[0].origin, members: inOrder });
      return [path];
    });
  }

  membersUnder(root.path, [...drawn.keys()]);
  return groups;
}
