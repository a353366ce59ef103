import type { Catalog } from "../declare/catalog";
import type { ParamSpec, ParamValue } from "../declare/params";
import type { ComponentSpec, PartSettings, Preset, PresetValue, PresetValues } from "../declare/spec";
import { partsIn, SystemGraph } from "./graph";
import { layoutOf } from "./layout";
import type { ResolvedNode, ResolvedSystem } from "./resolved";

/**
 * Completes, in place, a system whose nodes hold only the values that its input sets: fills in presets and defaults,
 * makes default parts, interleaves arrays of banks and channels, and derives what follows from the wiring.
 * A required parameter that is missing stays missing, and its node's hooks are not run.
 */
export function completeSystem(system: ResolvedSystem, catalog: Catalog): SystemGraph {
  const nodes: ResolvedNode[] = [];
  for (const node of system.nodes) addWithDefaults(node, catalog, NO_SETTINGS, nodes);
  system.nodes = nodes;
  const graph = new SystemGraph(system, catalog);
  interleaveArrays(graph);
  for (const node of graph.nodes) {
    const { derive } = graph.spec(node);
    if (derive !== undefined && isComplete(graph, node)) derive(graph.context(node));
  }
  return graph;
}

/** Whether a node and all its parts have a value for every parameter. */
export function isComplete(graph: SystemGraph, node: ResolvedNode): boolean {
  const { required, parts } = layoutOf(graph.spec(node));
  const isWhole = (path: string): boolean => {
    const part = graph.find(path);
    return part !== undefined && (!isUnder(path, node.path) || isComplete(graph, part));
  };
  return (
    required.every((name) => node.params[name] !== undefined) &&
    parts.every(([name]) => partsIn(node, name).every(isWhole))
  );
}

const isUnder = (path: string, above: string): boolean => path[above.length] === "." && path.startsWith(above);

/** The path of item `index` in a list of `count` parts. As in gem5, a list of one is not numbered. */
export function partPath(owner: string, param: string, index: number, count: number): string {
  const number = count === 1 ? "" : String(index).padStart(String(count - 1).length, "0");
  return `${owner}.${param}${number}`;
}

const NO_SETTINGS: PresetValues = {};
const plainDefaults = new WeakMap<ComponentSpec | Preset, ResolvedNode["params"]>();

/** The defaults of a type or preset, but for its parts. Copying them is far quicker than setting each in turn. */
function defaultsOf(spec: ComponentSpec, preset?: Preset): ResolvedNode["params"] {
  if (!plainDefaults.has(preset ?? spec)) {
    const entries = layoutOf(spec).all.map(([name, param]) => [
      name,
      param.kind === "object" ? undefined : defaultOf(param, preset?.values[name]),
    ]);
    plainDefaults.set(preset ?? spec, { ...Object.fromEntries(entries) });
  }
  return plainDefaults.get(preset ?? spec)!;
}

/** The first choice that is given, or else the parameter's own default. */
export function defaultOf(spec: ParamSpec, ...choices: (PresetValue | undefined)[]): PresetValue | undefined {
  return [...choices, spec.default, spec.optional ? null : undefined].find((choice) => choice !== undefined);
}

/** Completes a node, and adds it and then the default parts made for it to `made`. */
function addWithDefaults(node: ResolvedNode, catalog: Catalog, settings: PresetValues, made: ResolvedNode[]): void {
  const spec = catalog.find(node.type)!;
  const { required, parts, followers } = layoutOf(spec);
  const preset = node.preset === undefined ? undefined : catalog.presets.get(node.preset);
  const params = { ...defaultsOf(spec, preset) };
  for (const name in settings) if (spec.params[name].kind !== "object") params[name] = settings[name] as ParamValue;
  for (const name in node.params) if (node.params[name] !== undefined) params[name] = node.params[name];
  node.params = params;
  made.push(node);
  for (const [name, part] of parts) {
    const value = params[name] === undefined ? defaultOf(part, settings[name], preset?.values[name]) : undefined;
    if (value !== undefined) params[name] = value === null ? null : makeParts(node, name, part, value, catalog, made);
  }
  for (const [name, { sameAs }] of followers) {
    if ((params[name] ??= params[sameAs!]) === undefined) delete params[name];
  }
  for (const name of required) if (params[name] === undefined) delete params[name];
}

function makeParts(
  owner: ResolvedNode,
  name: string,
  spec: ParamSpec,
  value: PresetValue,
  catalog: Catalog,
  made: ResolvedNode[],
): ParamValue {
  const items = (Array.isArray(value) ? value : [value]) as (string | PartSettings)[];
  const paths = items.map((item, index) => {
    const { type, values } = typeof item === "string" ? { type: item, values: NO_SETTINGS } : item;
    const part: ResolvedNode = {
      path: partPath(owner.path, name, index, items.length),
      type: catalog.find(type)!.name,
      preset: catalog.presets.has(type) ? type : undefined,
      clock: owner.clock,
      params: {},
      set: {},
      origin: owner.origin,
    };
    addWithDefaults(part, catalog, values, made);
    return part.path;
  });
  return spec.list ? paths : paths[0];
}

function interleaveArrays(graph: SystemGraph): void {
  for (const group of graph.system.groups) {
    if (group.kind !== "array" || group.members.length < 2) continue;
    if (entryOf(graph, group.members[0]) === undefined) continue;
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
  const inside = (path: string): boolean => isUnder(path, member);
  const inbound = graph.find(member)
    ? []
    : graph.links.filter((link) => inside(link.to.node) && !inside(link.from.node));
  return graph.find(inbound.length === 1 ? inbound[0].to.node : member);
}
