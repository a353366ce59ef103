/** Statistics as plain data: what a dump holds, files store and views show. Values may be NaN or Infinity. */
export type StatRecord = ScalarRecord | VectorRecord | DistributionRecord;

interface RecordHead {
  /** The full name, as in stats.txt. */
  name: string;
  unit: string;
  doc: string;
  formula?: string;
  precision?: number;
}

export interface ScalarRecord extends RecordHead {
  kind: "scalar";
  value: number;
}

export interface VectorRecord extends RecordHead {
  kind: "vector";
  entries: [label: string, value: number][];
  total?: number;
}

export interface Bucket {
  low: number;
  /** Included. */
  high: number;
  count: number;
}

export interface DistributionRecord extends RecordHead {
  kind: "distribution";
  samples: number;
  mean: number;
  stdev: number;
  buckets: Bucket[];
  /** Only in a histogram. */
  gmean?: number;
  /** Only with fixed buckets. */
  outliers?: { underflows: number; overflows: number; min: number; max: number };
}

export interface StatDump {
  /** What caused it. */
  label: string;
  /** The tick of the latest reset, from which the values count. */
  start: number;
  end: number;
  stats: StatRecord[];
}

export interface StatLine {
  name: string;
  value: number;
  /** A bucket or outlier count, which stats.txt follows with its share of the samples. */
  isShare?: boolean;
}

/** The lines that a statistic has in stats.txt, under gem5's names. */
export function statLines(record: StatRecord): StatLine[] {
  const line = (label: string, value: number, isShare?: boolean): StatLine => ({
    name: `${record.name}::${label}`,
    value,
    isShare,
  });
  if (record.kind === "scalar") return [{ name: record.name, value: record.value }];
  if (record.kind === "vector") {
    const lines = record.entries.map(([label, value]) => line(label, value));
    return record.total === undefined ? lines : [...lines, line("total", record.total)];
  }
  const { outliers, buckets, gmean } = record;
  return [
    line("samples", record.samples),
    line("mean", record.mean),
    ...(gmean === undefined ? [] : [line("gmean", gmean)]),
    line("stdev", record.stdev),
    ...(outliers ? [line("underflows", outliers.underflows, true)] : []),
    ...buckets.map(({ low, high, count }) =>
      line(low === high ? bound(low) : `${bound(low)}-${bound(high)}`, count, true),
    ),
    ...(outliers
      ? [line("overflows", outliers.overflows, true), line("min_value", outliers.min), line("max_value", outliers.max)]
      : []),
    ...(outliers || gmean !== undefined ? [line("total", record.samples)] : []),
  ];
}

/** A bucket's bound as gem5 prints it: six significant digits, with an exponent from a million up. */
function bound(value: number): string {
  if (Math.abs(value) < 1e6) return String(value);
  const [mantissa, exponent] = value.toExponential(5).split("e+");
  return `${Number(mantissa)}e+${exponent.padStart(2, "0")}`;
}

/** Every line's value by name. */
export function flattenStats(records: readonly StatRecord[]): Map<string, number> {
  return new Map(records.flatMap(statLines).map(({ name, value }) => [name, value]));
}
