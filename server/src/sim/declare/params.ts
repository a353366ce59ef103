import type { AddrRange } from "../ports/address-range";

/**
 * What a parameter measures, and how its resolved value is kept:
 * `size` and `address` in bytes, `time` in ticks, `cycles` of the component's clock, `bandwidth` in bytes a second
 * (0 is unlimited), `current` in amperes, `voltage` in volts, `percent` from 0 to 100, `path` absolute,
 * `object` and `reference` as the path of a node.
 */
export type ParamKind =
  | "count"
  | "real"
  | "percent"
  | "size"
  | "address"
  | "time"
  | "cycles"
  | "bandwidth"
  | "current"
  | "voltage"
  | "flag"
  | "choice"
  | "text"
  | "path"
  | "range"
  | "object"
  | "reference";

export type ParamValue = number | boolean | string | AddrRange | null | readonly ParamValue[];

interface Options<T> {
  /** For an `object`: the name of the type or preset that is made when none is given. */
  default?: T;
  /** Unset, it takes this other parameter's value. */
  sameAs?: string;
  /** Unset, it is null. A parameter with no default, `sameAs` or `optional` is required. */
  optional?: boolean;
  /** What a gem5 config means by leaving it out, where that is not our default. */
  gem5Default?: T;
  min?: number;
  max?: number;
  /** Names in earlier gem5 versions. */
  formerNames?: readonly string[];
  /** Among the few that a hover on the type shows. */
  main?: boolean;
}

export interface ParamSpec<T = ParamValue> extends Options<ParamValue> {
  kind: ParamKind;
  doc: string;
  /** The value is a list of `kind`; bounds apply to each item. One item may be written without brackets. */
  list?: boolean;
  choices?: readonly string[];
  /** For `object` and `reference`: the type that the value must be or extend. */
  type?: string;
  /** Never set: carries the value's type. */
  readonly valueType?: T;
}

interface ParamMaker<T> {
  (doc: string, options: Options<T> & { optional: true }): ParamSpec<T | null>;
  (doc: string, options?: Options<T>): ParamSpec<T>;
}

function maker<T extends ParamValue>(kind: ParamKind, implied: Options<T> = {}): ParamMaker<T> {
  return (doc: string, options?: Options<T>) => ({ kind, doc, ...implied, ...options });
}

interface NodeParamMaker {
  (doc: string, type: string, options: Options<string> & { optional: true }): ParamSpec<string | null>;
  (doc: string, type: string, options?: Options<string>): ParamSpec<string>;
}

function nodeMaker(kind: ParamKind): NodeParamMaker {
  return (doc: string, type: string, options?: Options<string>) => ({ kind, doc, type, ...options });
}

function choice<const C extends string>(
  doc: string,
  choices: readonly C[],
  options: Options<C> & { optional: true },
): ParamSpec<C | null>;
function choice<const C extends string>(
  doc: string,
  choices: readonly C[],
  options?: Options<NoInfer<C>>,
): ParamSpec<C>;
function choice(doc: string, choices: readonly string[], options?: Options<string>): ParamSpec<string | null> {
  return { kind: "choice", doc, choices, ...options };
}

/** Turns a parameter into a list of its kind. Without a default the list is required. */
function list<T extends ParamValue>(item: ParamSpec<T>, options: Options<readonly T[]> = {}): ParamSpec<readonly T[]> {
  const { valueType, ...rest } = item;
  return { ...rest, ...options, list: true };
}

export const param = {
  /** A whole number, at least 1 unless `min` says otherwise. */
  count: maker<number>("count", { min: 1 }),
  real: maker<number>("real"),
  percent: maker<number>("percent", { min: 0, max: 100 }),
  size: maker<number>("size", { min: 1 }),
  address: maker<number>("address", { min: 0, max: Number.MAX_SAFE_INTEGER }),
  time: maker<number>("time", { min: 0, max: 2 ** 52 }),
  cycles: maker<number>("cycles", { min: 0, max: 1e9 }),
  bandwidth: maker<number>("bandwidth", { min: 0 }),
  current: maker<number>("current", { min: 0 }),
  voltage: maker<number>("voltage", { min: 0 }),
  flag: maker<boolean>("flag"),
  text: maker<string>("text"),
  /** An input file or folder. */
  path: maker<string>("path"),
  range: maker<AddrRange>("range"),
  choice,
  /** A part that belongs to this component, such as a cache's replacement policy. */
  object: nodeMaker("object"),
  /** A component that may be declared elsewhere and shared, such as a process. */
  reference: nodeMaker("reference"),
  list,
};

export function isRequired(spec: ParamSpec): boolean {
  return spec.default === undefined && spec.sameAs === undefined && spec.optional !== true;
}

/** Parameters that every source of requests has. */
export const requestorParams = {
  partition_id: param.count("The partition that this requestor's lines belong to in a partitioned cache.", {
    default: 0,
    min: 0,
    max: 4095,
  }),
};
