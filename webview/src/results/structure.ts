import type { Topology, TopologyNode } from "../../../server/src/protocol/topology";
import type { Origin, ResolvedGroup } from "../../../server/src/sim/system/resolved";
import { shortName } from "./format";

/** Says that an item stands for every member of a folded array. */
export interface Stack {
  array: string;
  count: number;
}

interface ItemBase {
  /** A path less the system's, with brackets for arrays: `core[2].l1d`, or `core[*].l1d` if they are folded. */
  id: string;
  label: string;
  stack?: Stack;
  origin?: Origin;
}

export interface ComponentItem extends ItemBase {
  kind: "component";
  /** One, or the like ones from each member of the folded arrays around it. */
  nodes: TopologyNode[];
}

export interface GroupItem extends ItemBase {
  kind: "module" | "array";
  type: string;
  children: Item[];
}

export type Item = ComponentItem | GroupItem;

/** Asked of each array, with the number of components that are drawn in it. */
export type FoldsArray = (id: string, size: number) => boolean;

/** The system as a tree, in which a folded array is one item that stands for all its members. Parts are left out. */
export function structureOf(topology: Topology, foldsArray: FoldsArray): Item[] {
  const [root, ...others] = topology.nodes;
  const nodes = new Map(others.filter((node) => node.owner === undefined).map((node) => [node.path, node]));
  const groups = new Map(topology.groups.map((group) => [group.path, group]));
  const within = (path: string, outer: string): string =>
    path.startsWith(`${outer}.`) ? path.slice(outer.length + 1) : path.slice(path.lastIndexOf(".") + 1);

  /** In a gem5 config, a core both is a component and holds its caches, so a group can be its own member. */
  const groupAt = (path: string, outer?: ResolvedGroup): ResolvedGroup | undefined =>
    path === outer?.path ? undefined : groups.get(path);

  function sizeOf(path: string, outer?: ResolvedGroup): number {
    const group = groupAt(path, outer);
    if (group === undefined) return nodes.get(path)?.hasPorts ? 1 : 0;
    return group.members.reduce((sum, member) => sum + sizeOf(member, group), 0);
  }

  function visit(paths: string[], id: string, label: string, outer?: ResolvedGroup, stack?: Stack): Item[] {
    const group = groupAt(paths[0], outer);
    if (group === undefined) {
      const found = paths.flatMap((path) => nodes.get(path) ?? []);
      return found.length === 0 ? [] : [{ kind: "component", id, label, stack, nodes: found, origin: found[0].origin }];
    }
    const copies = paths.flatMap((path) => groups.get(path) ?? []);
    const { kind, type, origin, members } = group;
    if (kind === "array" && members.length === 1) {
      return visit(
        copies.flatMap((copy) => copy.members),
        `${id}[*]`,
        `${label}[0]`,
        group,
      );
    }
    if (kind === "array" && members.length > 1 && foldsArray(id, sizeOf(group.path))) {
      const all = copies.flatMap((copy) => copy.members);
      return visit(all, `${id}[*]`, label, group, { array: id, count: members.length });
    }
    const children = [...alikeMembers(copies)].flatMap(([name, alike]) => {
      if (kind === "array") return visit(alike, `${id}[${name}]`, `${label}[${name}]`, group);
      return alike[0] === group.path
        ? visit(alike, `${id}.`, label, group)
        : visit(alike, `${id}.${name}`, name, group);
    });
    return [{ kind, id, label, type, stack, origin, children }];
  }

  /** The members of several copies of a group, gathered by their index or their name within it. */
  function alikeMembers(copies: ResolvedGroup[]): Map<string, string[]> {
    const byName = new Map<string, string[]>();
    for (const { kind, path, members } of copies) {
      members.forEach((member, index) => {
        const name = kind === "array" ? String(index) : member === path ? "" : within(member, path);
        if (!byName.has(name)) byName.set(name, []);
        byName.get(name)!.push(member);
      });
    }
    return byName;
  }

  const outerOf = new Map<string, string>();
  for (const { path, members } of topology.groups)
    for (const member of members) if (member !== path) outerOf.set(member, path);
  const outermost = (path: string): string => (outerOf.has(path) ? outermost(outerOf.get(path)!) : path);
  return [...new Set([...nodes.keys()].map(outermost))].flatMap((path) => {
    const name = path.startsWith(`${root.path}.`) ? path.slice(root.path.length + 1) : path;
    return visit([path], name, name);
  });
}

export function componentsIn(items: Item[]): ComponentItem[] {
  return items.flatMap((item) => (item.kind === "component" ? [item] : componentsIn(item.children)));
}

/** Names components as a description does: `l2[0]` is easier to read than the `l20` of stats.txt. */
export function namerOf(topology: Topology | null): (path: string) => string {
  const items = topology ? componentsIn(structureOf(topology, () => false)) : [];
  const names = new Map(items.map(({ id, nodes }) => [nodes[0].path, id.replaceAll("[*]", "[0]").replace(/\.$/, "")]));
  return (path) => names.get(path) ?? shortName(path);
}
