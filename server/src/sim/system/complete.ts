import type { Catalog } from "../declare/catalog";
import type { ParamSpec, ParamValue } from "../declare/params";
import type { ComponentSpec, PartSettings, Preset, PresetValue, PresetValues } from "../declare/spec";
import { SystemGraph } from "./graph";
import { hasRequired, layoutOf, partsIn } from "./layout";
import { DeferredPart } from "./node-index";
import type { NodeEntry } from "./node-index";
import type { ResolvedNode, ResolvedSystem } from "./resolved";

/**
 * Completes, in place, a system whose nodes hold only the values that its input sets: fills in presets and defaults,
 * makes default parts, interleaves arrays of banks and channels, and derives what follows from the wiring.
 * A required parameter that is missing stays missing, and its node's hooks are not run.
 */
export function completeSystem(system: ResolvedSystem, catalog: Catalog): SystemGraph {
  const graph = completeLazily(system, catalog);
  system.nodes = graph.system.nodes;
  return graph;
}

/** As `completeSystem`, for a caller that reads the system only through the graph. */
export function completeLazily(system: ResolvedSystem, catalog: Catalog): SystemGraph {
  const made: Made = { catalog, entries: [], mayDefer: true, hasEveryValue: true };
  for (const node of system.nodes) addWithDefaults(node, NO_SETTINGS, made);
  const graph = new SystemGraph(system, catalog, made.entries);
  interleaveArrays(graph);
  const lacksNothing = graph.hasEveryPart && made.hasEveryValue;
  for (const node of graph.nodesToCheck) {
    const { derive } = graph.spec(node);
    if (derive !== undefined && (lacksNothing || isComplete(graph, node))) derive(graph.context(node));
  }
  return graph;
}

/** Whether a node and all its parts have a value for every parameter. */
export function isComplete(graph: SystemGraph, node: ResolvedNode): boolean {
  const spec = graph.spec(node);
  if (!hasRequired(node, spec)) return false;
  for (const [name] of layoutOf(spec).parts) {
    for (const path of partsIn(node, name)) {
      if (graph.isPlainDefault(path)) continue;
      const part = graph.find(path);
      if (part === undefined || (isUnder(path, node.path) && !isComplete(graph, part))) return false;
    }
  }
  return true;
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
  for (const choice of choices) if (choice !== undefined) return choice;
  return spec.default === undefined && spec.optional ? null : spec.default;
}

interface Made {
  catalog: Catalog;
  entries: NodeEntry[];
  mayDefer: boolean;
  /** No required parameter has been found missing. */
  hasEveryValue: boolean;
}

/** Completes a node, and adds it and then the default parts made for it to `made`. */
function addWithDefaults(node: ResolvedNode, settings: PresetValues, made: Made): void {
  const { catalog } = made;
  const spec = catalog.find(node.type)!;
  const { required, parts, followers } = layoutOf(spec);
  const preset = node.preset === undefined ? undefined : catalog.presets.get(node.preset);
  const params = { ...defaultsOf(spec, preset) };
  for (const name in settings) if (spec.params[name].kind !== "object") params[name] = settings[name] as ParamValue;
  for (const name in node.params) if (node.params[name] !== undefined) params[name] = node.params[name];
  node.params = params;
  made.entries.push(node);
  for (const [name, part] of parts) {
    const value = params[name] === undefined ? defaultOf(part, settings[name], preset?.values[name]) : undefined;
    if (value !== undefined) params[name] = value === null ? null : makeParts(node, name, part, value, made);
  }
  for (const [name, { sameAs }] of followers) {
    if ((params[name] ??= params[sameAs!]) === undefined) delete params[name];
  }
  for (const name of required) {
    if (params[name] !== undefined) continue;
    delete params[name];
    made.hasEveryValue = false;
  }
}

type DefaultPart = string | PartSettings;
type Owner = Pick<ResolvedNode, "clock" | "origin">;

function makeParts(owner: ResolvedNode, name: string, spec: ParamSpec, value: PresetValue, made: Made): ParamValue {
  const items = (Array.isArray(value) ? value : [value]) as DefaultPart[];
  const paths = items.map((item, index) => {
    const path = partPath(owner.path, name, index, items.length);
    const types = made.mayDefer ? typesIfPlain(item, made.catalog) : null;
    if (types === null) addPart(item, path, owner, made);
    else made.entries.push(new DeferredPart(path, types, () => wholePart(item, path, owner, made.catalog)));
    return path;
  });
  return spec.list ? paths : paths[0];
}

function addPart(item: DefaultPart, path: string, { clock, origin }: Owner, made: Made): void {
  const type = typeof item === "string" ? item : item.type;
  const preset = made.catalog.presets.has(type) ? type : undefined;
  const part = { path, type: made.catalog.find(type)!.name, preset, clock, params: {}, set: {}, origin };
  addWithDefaults(part, typeof item === "string" ? NO_SETTINGS : item.values, made);
}

function wholePart(item: DefaultPart, path: string, owner: Owner, catalog: Catalog): ResolvedNode[] {
  const entries: ResolvedNode[] = [];
  addPart(item, path, owner, { catalog, entries, mayDefer: false, hasEveryValue: true });
  return entries;
}

const plainParts = new WeakMap<Catalog, Map<DefaultPart, ComponentSpec[] | null>>();

/** The types in a default part, unless any of it has ports, rules, derived values or a value missing. */
function typesIfPlain(item: DefaultPart, catalog: Catalog): ComponentSpec[] | null {
  if (!plainParts.has(catalog)) plainParts.set(catalog, new Map());
  const known = plainParts.get(catalog)!;
  if (!known.has(item)) {
    const nodes = wholePart(item, "part", { clock: 1 }, catalog);
    const specs = nodes.map(({ type }) => catalog.find(type)!);
    const isPlain = (spec: ComponentSpec, index: number): boolean =>
      layoutOf(spec).ports.length + spec.rules.length === 0 && !spec.derive && hasRequired(nodes[index], spec);
    known.set(item, specs.every(isPlain) ? [...new Set(specs)] : null);
  }
  return known.get(item)!;
}

function interleaveArrays(graph: SystemGraph): void {
  for (const group of graph.groups) {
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
