// Which of a node's values a description need not state.
import { isDeepStrictEqual } from "node:util";
import type { ParamValue } from "../../../sim/declare/params";
import type { PartSettings, PresetValue, PresetValues } from "../../../sim/declare/spec";
import { partPath } from "../../../sim/system/complete";
import type { SystemGraph } from "../../../sim/system/graph";
import type { ResolvedNode } from "../../../sim/system/resolved";

export interface Wording {
  /** The node's type, or the preset that leaves least to say. */
  type: string;
  stated: string[];
}

export function namesNodes(graph: SystemGraph, node: ResolvedNode, param: string): boolean {
  return ["object", "reference"].includes(graph.spec(node).params[param].kind);
}

export function pathsIn(value: ParamValue | undefined): string[] {
  return [value ?? []].flat() as string[];
}

export class Defaults {
  /** Values that must be stated, though they looked as if they would follow: `path param`. */
  private readonly pinned = new Set<string>();

  constructor(private readonly graph: SystemGraph) {}

  /** Returns whether that is news. */
  pin(node: ResolvedNode, param: string): boolean {
    return this.pinned.size < this.pinned.add(`${node.path} ${param}`).size;
  }

  /** The parts that a parameter holds, if they can be written in its place and keep their names in the results. */
  inlineParts(node: ResolvedNode, param: string): ResolvedNode[] {
    const { graph } = this;
    if (!namesNodes(graph, node, param)) return [];
    const parts = pathsIn(node.params[param]).map((path) => graph.node(path));
    const fits = (part: ResolvedNode, index: number): boolean => {
      const { ports, stats } = graph.spec(part);
      const isNameless = Object.keys(stats).length === 0 && graph.spec(node).params[param].kind === "object";
      const isInPlace = part.path === partPath(node.path, param, index, parts.length);
      return Object.keys(ports).length === 0 && (isInPlace || isNameless);
    };
    return parts.every(fits) ? parts : [];
  }

  wording(node: ResolvedNode): Wording {
    const presets = [...this.graph.catalog.presets.values()].filter(({ spec }) => spec.name === node.type);
    const plain = { type: node.type, stated: this.differing(node, {}) };
    // A cache that happens to be near a preset is not one, so few of a preset's values may be overridden.
    const gain = ({ stated }: Wording): number => plain.stated.length - stated.length;
    const named = presets.map(({ name, values }) => ({ type: name, stated: this.differing(node, values), values }));
    const fitting = named.filter((wording) => {
      const overridden = wording.stated.filter((param) => param in wording.values).length;
      return gain(wording) > 0 && overridden <= Math.max(1, Object.keys(wording.values).length / 3);
    });
    return fitting.reduce<Wording>((best, next) => (gain(next) > gain(best) ? next : best), plain);
  }

  private differing(node: ResolvedNode, given: PresetValues): string[] {
    return Object.entries(this.graph.spec(node).params).flatMap(([name, spec]) => {
      const value = node.params[name];
      if (value === undefined) return [];
      if (this.pinned.has(`${node.path} ${name}`)) return [name];
      const sameAs = spec.sameAs === undefined ? undefined : node.params[spec.sameAs];
      const usual = [given[name], spec.default, sameAs].find((choice) => choice !== undefined);
      if (spec.kind === "object") return this.arePartsUsual(node, name, usual) ? [] : [name];
      if (usual !== undefined && usual !== null)
        return isDeepStrictEqual(value, usual) || !(name in node.set) ? [] : [name];
      // An optional value may follow from the wiring. If it does not, it is pinned in the next round.
      return spec.optional && this.inlineParts(node, name).length === 0 ? [] : [name];
    });
  }

  private arePartsUsual(node: ResolvedNode, param: string, usual: PresetValue | undefined): boolean {
    const parts = this.inlineParts(node, param);
    const made = [usual ?? []].flat() as (string | PartSettings)[];
    if (made.length !== pathsIn(node.params[param]).length || made.length !== parts.length) return false;
    return made.every((item, index) => {
      const { type, values } = typeof item === "string" ? { type: item, values: {} } : item;
      const { catalog } = this.graph;
      const given = { ...catalog.presets.get(type)?.values, ...values };
      return catalog.find(type)!.name === parts[index].type && this.differing(parts[index], given).length === 0;
    });
  }
}

/** A config does not record presets. This names, for showing, those that a completed system's nodes come from. */
export function namePresets(graph: SystemGraph): void {
  const defaults = new Defaults(graph);
  const types = new Set([...graph.catalog.presets.values()].map(({ spec }) => spec.name));
  for (const node of graph.nodes.filter(({ type, preset }) => types.has(type) && preset === undefined)) {
    const { type } = defaults.wording(node);
    if (type !== node.type) node.preset = type;
  }
}
