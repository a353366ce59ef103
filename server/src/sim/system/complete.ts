import type { Catalog } from "../declare/catalog";
import type { ParamSpec, ParamValue } from "../declare/params";
import type { PartSettings, PresetValue, PresetValues } from "../declare/spec";
import { SystemGraph } from "./graph";
import type { ResolvedNode, ResolvedSystem } from "./resolved";

/**
 * Completes, in place, a system whose nodes hold only the values that its input sets: fills in presets and defaults,
 * makes default parts, interleaves arrays of banks and channels, and derives what follows from the wiring.
 * A required parameter that is missing stays missing, and its node's hooks are not run.
 */
export function completeSystem(system: ResolvedSystem, catalog: Catalog): SystemGraph {
  system.nodes = system.nodes.flatMap((node) => withDefaults(node, catalog, {}));
  const graph = new SystemGraph(system, catalog);
  interleaveArrays(graph);
  for (const node of graph.nodes) if (isComplete(graph, node)) graph.spec(node).derive?.(graph.context(node));
  return graph;
}

/** Whether a node and all its parts have a value for every parameter. */
export function isComplete(graph: SystemGraph, node: ResolvedNode): boolean {
  return Object.entries(graph.spec(node).params).every(([name, spec]) => {
    const value = node.params[name];
    if (value === undefined) return false;
    if (spec.kind !== "object" || value === null) return true;
    return ([value].flat() as string[]).every((path) => {
      const part = graph.find(path);
      return part !== undefined && (!path.startsWith(`${node.path}.`) || isComplete(graph, part));
    });
  });
}

/** The path of item `index` in a list of `count` parts. As in gem5, a list of one is not numbered. */
export function partPath(owner: string, param: string, index: number, count: number): string {
  const number = count === 1 ? "" : String(index).padStart(String(count - 1).length, "0");
  return `${owner}.${param}${number}`;
}

/** The node, then the default parts made for it. */
function withDefaults(node: ResolvedNode, catalog: Catalog, settings: PresetValues): ResolvedNode[] {
  const params = Object.entries(catalog.find(node.type)!.params);
  const preset = node.preset === undefined ? undefined : catalog.presets.get(node.preset)?.values;
  const nodes = [node];
  for (const [name, spec] of params) {
    if (node.params[name] !== undefined) continue;
    const value = [settings[name], preset?.[name], spec.default].find((choice) => choice !== undefined);
    if (value === undefined) {
      if (spec.optional) node.params[name] = null;
    } else if (spec.kind === "object" && value !== null) {
      node.params[name] = makeParts(node, name, spec, value, catalog, nodes);
    } else {
      node.params[name] = value as ParamValue;
    }
  }
  for (const [name, { sameAs }] of params) {
    if (sameAs !== undefined && node.params[sameAs] !== undefined) node.params[name] ??= node.params[sameAs];
  }
  return nodes;
}

function makeParts(
  owner: ResolvedNode,
  name: string,
  spec: ParamSpec,
  value: PresetValue,
  catalog: Catalog,
  made: ResolvedNode[],
): ParamValue {
  const items = [value].flat() as (string | PartSettings)[];
  const paths = items.map((item, index) => {
    const { type, values } = typeof item === "string" ? { type: item, values: {} } : item;
    const part: ResolvedNode = {
      path: partPath(owner.path, name, index, items.length),
      type: catalog.find(type)!.name,
      preset: catalog.presets.has(type) ? type : undefined,
      clock: owner.clock,
      params: {},
      set: {},
      origin: owner.origin,
    };
    made.push(...withDefaults(part, catalog, values));
    return part.path;
  });
  return spec.list ? paths : paths[0];
}

function interleaveArrays(graph: SystemGraph): void {
  for (const group of graph.system.groups) {
    if (group.kind !== "array" || group.members.length < 2) continue;
    const entries = group.members.map((path) => entryOf(graph, path));
    const sources = entries.map((entry) => entry && graph.above(entry)[0]);
    if (sources[0] === undefined || sources.some((source) => source !== sources[0])) continue;
    (entries as ResolvedNode[]).forEach((entry, index) => {
      if (isComplete(graph, entry)) graph.spec(entry).interleave?.(graph.context(entry), index, entries.length);
    });
  }
}

/** An array's member itself or, if that is a module, the one component in it that takes requests from outside. */
function entryOf(graph: SystemGraph, member: string): ResolvedNode | undefined {
  const inside = (path: string): boolean => path.startsWith(`${member}.`);
  const inbound = graph.find(member)
    ? []
    : graph.links.filter((link) => inside(link.to.node) && !inside(link.from.node));
  return graph.find(inbound.length === 1 ? inbound[0].to.node : member);
}
