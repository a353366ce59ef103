import type { Component, ComponentContext } from "../kernel/component";
import type { AddrRange } from "../ports/address-range";
import type { SystemGraph } from "../system/graph";
import type { ResolvedNode } from "../system/resolved";
import type { ParamSpec, ParamValue } from "./params";
import type { PortSpec } from "./ports";
import type { LiveStats, StatSpecs } from "./stats";

export type Category =
  | "system"
  | "core"
  | "predictor"
  | "workload"
  | "cache"
  | "replacement"
  | "prefetcher"
  | "partitioning"
  | "interconnect"
  | "memory"
  | "monitor";

export type ParamSpecs = Record<string, ParamSpec>;
export type Values<Specs extends ParamSpecs> = {
  readonly [Name in keyof Specs]: Exclude<Specs[Name]["valueType"], undefined>;
};

/** One resolved component and the system around it. */
export interface NodeContext<Params = Record<string, ParamValue>> {
  node: ResolvedNode;
  params: Params;
  graph: SystemGraph;
}

export type Severity = "error" | "warning" | "hint";

/** Sets a parameter, to text written as in a description. */
export interface ParamFix {
  param: string;
  value: string;
  /** The node to change, if it is not the one reported on. */
  node?: string;
}

export interface ReportDetails {
  /** The parameter to underline; without it, the component's name. */
  param?: string;
  /** Alternatives, best first. */
  fixes?: ParamFix[];
}

/** A check across parameters or components. It runs only on nodes whose own values are complete and within bounds. */
export interface Rule<Params = Record<string, ParamValue>> {
  /** Stable, lower case with dashes. */
  code: string;
  severity: Severity;
  /** What the rule is and why, for the list of checks. */
  doc: string;
  /** A message gives the value found and the rule. The component's name is put in front of it. */
  check(context: NodeContext<Params> & { report(message: string, details?: ReportDetails): void }): void;
}

export interface Fact {
  label: string;
  value: string;
}

export type FigureFormat = "count" | "number" | "percent" | "time" | "size" | "bandwidth";

/** A result worth showing first: in the summary, in hovers, on the topology and as a time series. */
export interface Figure {
  label: string;
  format: FigureFormat;
  /**
   * Arithmetic on lines of stats.txt under the component's path, `simTicks`, `simSeconds` and `clockPeriod`.
   * A missing line is 0, and `percent` expects a ratio. Built from counters alone, it also holds for an interval.
   */
  formula: string;
  /** A formula for the most that the figure could be, such as peak bandwidth. Always taken over the whole run. */
  peak?: string;
  /** What can make the figure jump, and a formula for the share of its events that this struck. Charts mark the jumps. */
  spikes?: { cause: string; share: string };
  /** How full or stalled the component is, from 0 to 1: colours its node. */
  role?: "load" | "blocked";
}

/** A plain sentence about a finished run, with its evidence in it. */
export interface Finding {
  message: string;
  /** The parameter at fault, if one is. */
  param?: string;
  /** From 0 to 1. Only the weightiest few are shown. */
  weight: number;
}

export interface ResultContext<Params> extends NodeContext<Params> {
  /** A line of stats.txt under this component's path, or 0. */
  stat(name: string): number;
  /** The labelled elements of a vector under this component's path, without its total. */
  entries(name: string): [label: string, value: number][];
  simTicks: number;
}

/** Texts are Markdown. Indentation in `doc` and `example` is removed when they are shown. */
interface Declaration<Params> {
  category: Category;
  /** One sentence. */
  brief: string;
  /** How it works and when to use it. */
  doc: string;
  /** Only a base for other types. */
  abstract?: boolean;
  /** Class names that gem5 configs use for it, now or formerly. */
  formerNames?: readonly string[];
  /** Other words for the idea, which completion and search accept. */
  synonyms?: readonly string[];
  /** Main operations, as name and explanation. */
  operations?: Record<string, string>;
  /** A whole description that uses it. Tests check it. */
  example?: string;
  seeAlso?: readonly string[];
  differsFromGem5?: readonly string[];
  /** It looks at the bytes that it reads, so the system must carry real data. */
  readsData?: boolean;
  rules?: readonly Rule<Params>[];
  figures?: readonly Figure[];
  /** Figures that follow from the parameters, such as the number of sets. */
  facts?(context: NodeContext<Params>): Fact[];
  findings?(context: ResultContext<Params>): Finding[];
  /** The addresses that it answers for. Without this, or if it gives nothing, those of everything below it. */
  ranges?(context: NodeContext<Params>): readonly AddrRange[] | undefined;
  /** Fills in, through `graph.derive`, parameters whose default depends on the wiring or on other parameters. */
  derive?(context: NodeContext<Params>): void;
  /** Makes it member `index` of an array of `count` banks or channels behind one interconnect, through `graph.derive`. */
  interleave?(context: NodeContext<Params>, index: number, count: number): void;
}

/** Everything known about a type, with what it inherits merged in. */
export interface ComponentSpec<P extends ParamSpecs = ParamSpecs, S extends StatSpecs = StatSpecs> extends Declaration<
  Record<string, ParamValue>
> {
  name: string;
  base?: ComponentSpec;
  params: P;
  ports: Record<string, PortSpec>;
  stats: S;
  rules: readonly Rule[];
}

export type ParamsOf<Spec extends ComponentSpec> = Values<Spec["params"]>;
export type StatsOf<Spec extends ComponentSpec> = LiveStats<Spec["stats"]>;

type Nothing = Record<never, never>;

/**
 * Declares a type. Validation, completion, hovers, reference pages and the gem5 importer all derive from this.
 * From `extends` it inherits parameters, ports, statistics, rules, and any hook that it does not replace.
 */
export function defineComponent<
  P extends ParamSpecs = Nothing,
  S extends StatSpecs = Nothing,
  BaseP extends ParamSpecs = Nothing,
  BaseS extends StatSpecs = Nothing,
>(
  name: string,
  declaration: Omit<Declaration<Values<NoInfer<BaseP & P>>>, "category"> & {
    category?: Category;
    extends?: ComponentSpec<BaseP, BaseS>;
    params?: P;
    ports?: Record<string, PortSpec>;
    stats?: S;
  },
): ComponentSpec<BaseP & P, BaseS & S> {
  const { extends: base, ...own } = declaration;
  const { category = "monitor", readsData, figures, facts, findings, ranges, derive, interleave } = base ?? {};
  const merged = {
    ...{ category, readsData, figures, facts, findings, ranges, derive, interleave },
    ...own,
    name,
    base,
    params: { ...base?.params, ...own.params },
    ports: { ...base?.ports, ...own.ports },
    stats: { ...base?.stats, ...own.stats },
    rules: [...(base?.rules ?? []), ...(own.rules ?? [])],
  };
  return merged as unknown as ComponentSpec<BaseP & P, BaseS & S>;
}

/** A class that a description can instantiate. */
export interface ComponentClass {
  new (context: ComponentContext): Component;
  readonly spec: ComponentSpec;
}

/** A preset's value for an `object` parameter that needs settings of its own. */
export interface PartSettings {
  type: string;
  values: PresetValues;
}

export type PresetValue = ParamValue | PartSettings | readonly PartSettings[];
export type PresetValues = Record<string, PresetValue>;

/** A type with other defaults, under a name of its own: `DDR4_2400_8x8`, `L2XBar`. */
export interface Preset {
  name: string;
  spec: ComponentSpec;
  brief: string;
  values: PresetValues;
}

export function definePreset<P extends ParamSpecs>(
  name: string,
  spec: ComponentSpec<P>,
  brief: string,
  values: { [Name in keyof P]?: PresetValue },
): Preset {
  return { name, spec, brief, values: values as PresetValues };
}
