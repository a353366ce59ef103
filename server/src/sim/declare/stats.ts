import type { Distribution, Histogram } from "../stats/distributions";
import type { Family } from "../stats/group";
import type { Counter, Matrix, TimeAverage, Vector } from "../stats/values";

export type StatKind =
  | "counter"
  | "gauge"
  | "average"
  | "vector"
  | "perRequestor"
  | "matrix"
  | "histogram"
  | "distribution"
  | "formula"
  | "family";

interface StatOptions {
  /** Leave out zeros and `nan`. Vectors by requestor and formulas over them always do. */
  omitZero?: boolean;
  /** Decimals in stats.txt, where gem5 fixes them. */
  precision?: number;
  /** Fixed labels of a vector. Others are sized by their component, with `resize`. */
  labels?: readonly string[];
  /** Whether a vector has a `::total`. True unless set. */
  total?: boolean;
  /** gem5 has no such statistic. */
  beyondGem5?: boolean;
}

export interface StatSpec<Live = unknown> extends StatOptions {
  kind: StatKind;
  /** Count, Tick, Cycle, Byte, Ratio, Second, pJ, or one over another: Byte/Second. */
  unit: string;
  doc: string;
  formula?: string;
  buckets?: number;
  members?: StatSpecs;
  /** Never set: carries the type of the object that the component updates. */
  readonly liveType?: Live;
}

export type StatSpecs = Record<string, StatSpec>;
export type LiveStats<Specs extends StatSpecs> = {
  readonly [Name in keyof Specs]: NonNullable<Specs[Name]["liveType"]>;
};

function maker<Live>(kind: StatKind): (unit: string, doc: string, options?: StatOptions) => StatSpec<Live> {
  return (unit, doc, options) => ({ kind, unit, doc, ...options });
}

/** A statistic's name may hold dots, as `tags.tagsInUse` does. */
export const stat = {
  /** A number that a reset zeroes. */
  counter: maker<Counter>("counter"),
  /** A number that a reset leaves alone. */
  gauge: maker<Counter>("gauge"),
  /** A level, averaged over simulated time. */
  average: maker<TimeAverage>("average"),
  vector: maker<Vector>("vector"),
  /** A vector indexed by `packet.requestor`. */
  perRequestor: maker<Vector>("perRequestor"),
  matrix: maker<Matrix>("matrix"),
  /** Buckets are fixed by the component, with `setBuckets`. With none it keeps only mean and deviation. */
  distribution: maker<Distribution>("distribution"),

  /** A fixed number of buckets that widen to fit. */
  histogram: (unit: string, doc: string, buckets: number, options?: StatOptions): StatSpec<Histogram> => ({
    kind: "histogram",
    unit,
    doc,
    buckets,
    ...options,
  }),

  /**
   * Arithmetic (`+ - * /`, brackets, `sum(vector)`) on the statistics of this group or the one around it, and on
   * `simSeconds` and `simTicks`. Vectors combine element by element, and the total is the formula of their totals.
   */
  formula: (unit: string, doc: string, formula: string, options?: StatOptions): StatSpec<never> => ({
    kind: "formula",
    unit,
    doc,
    formula,
    ...options,
  }),

  /** Like groups that the component adds by name, such as `rank0` and `rank1`. The family's own name is not printed. */
  family: <Members extends StatSpecs>(doc: string, members: Members): StatSpec<Family<LiveStats<Members>>> => ({
    kind: "family",
    unit: "",
    doc,
    members,
  }),
};
