// What a description could be swept over, with values to start from.
import { isA } from "../../sim/declare/catalog";
import type { Catalog } from "../../sim/declare/catalog";
import type { ParamSpec, ParamValue } from "../../sim/declare/params";
import type { ComponentSpec } from "../../sim/declare/spec";
import type { SystemGraph } from "../../sim/system/graph";
import { layoutOf } from "../../sim/system/layout";
import type { Description } from "../resolve/description";
import { quantity, showValue } from "../resolve/values";
import type { Value } from "../resolve/values";
import { writeName, writeValue } from "../write";
import { mainParams } from "./explain";
import { showResolved } from "./resolved";

export interface SweepChoice {
  /** A param or a dotted path, as a sweep block names it. */
  name: string;
  current: string;
  /** As they are written. */
  suggested: string[];
}

const MOST_SUGGESTED = 8;
const SCALED_KINDS = ["count", "size", "cycles", "time", "bandwidth"];

/** The description, with one of its params set otherwise. */
export type Trial = (name: string, value: string) => Description;

/** The params, then each component's main parameters. An array is swept as a whole. */
export function sweepChoices(description: Description, tryWith: Trial): SweepChoice[] {
  const { graph, params, values, program } = description;
  const choices = params.flatMap(({ name, value: current }) => {
    const value = values.get(name);
    if (value === undefined || current === undefined) return [];
    // A type can have the right ports and still not do, like a crossbar that passes no snoops.
    const suits = (text: string): boolean =>
      value.kind !== "type" || faultsIn(tryWith(name, text)) <= faultsIn(description);
    return { name: writeName(name), current, suggested: valuesLike(value, program.catalog).filter(suits) };
  });
  for (const node of graph?.nodesWithPorts ?? []) {
    const path = pathInSweep(graph!, node.path);
    if (path === undefined) continue;
    for (const [name, spec] of mainParams(graph!.spec(node))) {
      const suggested = spec.list ? [] : settingsLike(node.params[name], spec, program.catalog);
      const current = showResolved(description, node.params[name], spec);
      if (suggested.length > 1) choices.push({ name: `${path}.${name}`, current, suggested });
    }
  }
  return choices;
}

const faultsIn = ({ problems }: Description): number => problems.filter(({ severity }) => severity !== "hint").length;

/** `core[*].l1` for the first core's, and nothing for the others'. */
function pathInSweep(graph: SystemGraph, path: string): string | undefined {
  const steps = path.split(".");
  const written: string[] = [];
  for (let depth = 1; depth < steps.length; depth++) {
    const member = steps.slice(0, depth + 1).join(".");
    const array = graph.groups.find(({ kind, members }) => kind === "array" && members.includes(member));
    if (array && array.members[0] !== member) return undefined;
    written.push(array ? `${writeName(array.path.split(".").at(-1)!)}[*]` : writeName(steps[depth]));
  }
  return written.join(".");
}

/** Sizes reach further down, where the knee of a miss rate usually is. */
function amountsAround(amount: number, isSize: boolean): number[] {
  const factors = isSize ? [1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2] : [1 / 2, 1, 2, 4];
  const amounts = factors.map((factor) => amount * factor);
  return [...new Set(amounts.filter((each) => Number.isInteger(each) || !Number.isInteger(amount)))];
}

/** The types and presets that fit and need no settings. */
function typesWhere(catalog: Catalog, fits: (spec: ComponentSpec) => boolean): string[] {
  const types = [...catalog.specs.values()].filter((spec) => !spec.abstract && layoutOf(spec).required.length === 0);
  const presets = [...catalog.presets.values()];
  return [...types.filter(fits), ...presets.filter(({ spec }) => fits(spec))].map(({ name }) => name);
}

const neededPorts = (spec: ComponentSpec): string =>
  String(
    layoutOf(spec)
      .ports.flatMap(([name, { optional, namedOnly }]) => (optional || namedOnly ? [] : name))
      .sort(),
  );

function valuesLike(value: Value, catalog: Catalog): string[] {
  if (value.kind === "flag") return ["false", "true"];
  if (value.kind === "quantity") {
    const { amount, dimension } = value;
    return amountsAround(amount, dimension === "size").map((each) => showValue(quantity(each, dimension)));
  }
  const own = value.kind === "type" ? value.spec : undefined;
  const fits = (spec: ComponentSpec): boolean =>
    spec.category === own?.category && neededPorts(spec) === neededPorts(own);
  return [...new Set([showValue(value), ...typesWhere(catalog, fits)])].slice(0, MOST_SUGGESTED);
}

function settingsLike(value: ParamValue | undefined, spec: ParamSpec, catalog: Catalog): string[] {
  const { kind, type, choices, optional, min = -Infinity, max = Infinity } = spec;
  if (kind === "flag") return ["false", "true"];
  if (kind === "object") {
    return [...(optional ? ["none"] : []), ...typesWhere(catalog, (part) => isA(part, type!))].slice(0, MOST_SUGGESTED);
  }
  const amounts = typeof value === "number" && SCALED_KINDS.includes(kind) ? amountsAround(value, kind === "size") : [];
  return (choices ?? amounts.filter((each) => each >= min && each <= max)).map((each) => writeValue(each, spec));
}
