import type { StatSpec, StatSpecs } from "../declare/stats";
import { TICKS_PER_SECOND } from "../declare/units";
import type { Simulation } from "../kernel/simulation";
import { notState } from "../kernel/snapshot";
import { Distribution, Histogram } from "./distributions";
import { parseFormula } from "./formula";
import type { StatRecord, VectorRecord } from "./records";
import { Counter, Matrix, TimeAverage, Vector } from "./values";

type Live = Counter | TimeAverage | Vector | Matrix | Histogram | Distribution | Family<unknown>;

interface Elements {
  labels: readonly string[];
  values: Float64Array;
  total: number;
  sparse: boolean;
}

/** Like groups of statistics, added by name. A group may be added at any time, and is printed from then on. */
export class Family<Members> {
  readonly groups = new Map<string, StatGroup>();

  constructor(
    private readonly specs: StatSpecs,
    private readonly parent: StatGroup,
  ) {}

  add(name: string): Members {
    const group = new StatGroup(this.specs, this.parent.sim, this.parent);
    group.sizeForRequestors();
    this.groups.set(name, group);
    return group.members as Members;
  }

  reset(): void {
    for (const group of this.groups.values()) group.reset();
  }
}

/** The live statistics of one component, made from their declarations. */
export class StatGroup {
  readonly members: Record<string, Live>;

  constructor(
    private readonly specs: StatSpecs,
    readonly sim: Simulation,
    private readonly parent: StatGroup | null = null,
  ) {
    notState(specs);
    const stored = Object.entries(specs).filter(([, spec]) => spec.kind !== "formula");
    // Built in one step: adding many keys one by one would turn the object into a slow dictionary.
    this.members = Object.fromEntries(stored.map(([name, spec]) => [name, this.create(spec)]));
  }

  /** Sizes the vectors by requestor, once all requestors are known. */
  sizeForRequestors(): void {
    const names = this.sim.requestors.map((requestor) => requestor.name);
    for (const [name, live] of Object.entries(this.members)) {
      if (live instanceof Family) for (const group of live.groups.values()) group.sizeForRequestors();
      else if (this.specs[name].kind === "perRequestor") (live as Vector).resize(names);
    }
  }

  reset(): void {
    for (const [name, live] of Object.entries(this.members)) if (this.specs[name].kind !== "gauge") live.reset();
  }

  read(prefix: string, wanted?: (name: string) => boolean): StatRecord[] {
    return Object.entries(this.specs).flatMap(([name, spec]) => {
      const live = this.members[name];
      if (live instanceof Family) {
        return [...live.groups].flatMap(([label, group]) => group.read(`${prefix}${label}.`, wanted));
      }
      return wanted === undefined || wanted(prefix + name) ? this.records(prefix, name, spec) : [];
    });
  }

  private create(spec: StatSpec): Live {
    switch (spec.kind) {
      case "average":
        return new TimeAverage(this.sim.events);
      case "vector":
      case "perRequestor":
        return new Vector().resize(spec.labels ?? 0);
      case "matrix":
        return new Matrix();
      case "histogram":
        return new Histogram(spec.buckets!);
      case "distribution":
        return new Distribution();
      case "family":
        return new Family(spec.members!, this);
      default:
        return new Counter();
    }
  }

  private records(prefix: string, name: string, spec: StatSpec): StatRecord[] {
    const { unit, doc, formula, precision } = spec;
    const head = { name: prefix + name, unit, doc, formula, precision };
    const live = this.members[name];
    if (live instanceof Histogram || live instanceof Distribution) {
      const summary = live.summary();
      return spec.omitZero && summary.samples === 0 ? [] : [{ ...head, kind: "distribution", ...summary }];
    }
    if (live instanceof Matrix) return matrixRecords(head, spec, live);
    const value = this.current(name);
    if (typeof value !== "number") return vectorRecords(head, spec, value);
    return spec.omitZero && !value ? [] : [{ ...head, kind: "scalar", value }];
  }

  private current(name: string): number | Elements {
    const spec = Object.hasOwn(this.specs, name) ? this.specs[name] : undefined;
    if (spec === undefined) {
      if (this.parent !== null) return this.parent.current(name);
      const ticks = this.sim.events.now - this.sim.statsStart;
      if (name === "simTicks") return ticks;
      if (name === "simSeconds") return ticks / TICKS_PER_SECOND;
      throw new Error(`a formula names ${name}, which is no statistic`);
    }
    if (spec.formula !== undefined) return this.evaluate(spec.formula);
    const live = this.members[name];
    if (!(live instanceof Vector)) return (live as Counter).value;
    const sparse = spec.kind === "perRequestor" || spec.omitZero === true;
    return { labels: live.labels, values: live.values, total: live.total, sparse };
  }

  private evaluate(text: string): number | Elements {
    const formula = parseFormula(text);
    const inputs = new Map(formula.inputs.map(({ name }) => [name, this.current(name)]));
    const element = (index: number | null): number =>
      formula.evaluate((name, summed) => {
        const input = inputs.get(name)!;
        if (typeof input === "number") return input;
        return summed || index === null ? input.total : input.values[index];
      });
    const vectors = formula.inputs
      .map(({ name, summed }) => (summed ? 0 : inputs.get(name)!))
      .filter((input) => typeof input !== "number");
    if (vectors.length === 0) return element(null);
    const { labels, sparse } = vectors[0];
    const isUnused = (index: number): boolean => sparse && vectors.every((vector) => vector.values[index] === 0);
    const values = new Float64Array(labels.length).map((_, index) => (isUnused(index) ? 0 : element(index)));
    return { labels, values, total: element(null), sparse };
  }
}

type Head = Omit<VectorRecord, "kind" | "entries" | "total">;

function vectorRecords(head: Head, spec: StatSpec, { labels, values, total, sparse }: Elements): StatRecord[] {
  const entries: [string, number][] = [];
  const skipsZeros = sparse || spec.omitZero;
  values.forEach((value, index) => {
    if (value || !skipsZeros) entries.push([labels[index], value]);
  });
  return entries.length === 0
    ? []
    : [{ ...head, kind: "vector", entries, total: spec.total === false ? undefined : total }];
}

/** A vector for each row. As in gem5, a row has a total only if there are several columns. */
function matrixRecords(head: Head, spec: StatSpec, { rows, columns, values }: Matrix): StatRecord[] {
  const sum = (part: Float64Array): number => part.reduce((total, value) => total + value, 0);
  const rowSpec = { ...spec, total: spec.total !== false && columns.length > 1 };
  const records = rows.flatMap((row, index) => {
    const part = values.subarray(index * columns.length, (index + 1) * columns.length);
    const elements = { labels: columns, values: part, total: sum(part), sparse: false };
    return vectorRecords({ ...head, name: `${head.name}_${row}` }, rowSpec, elements);
  });
  return spec.total === false ? records : [...records, { ...head, kind: "vector", entries: [], total: sum(values) }];
}
