// The JSON files of a run's folder. JSON has no NaN or Infinity, so they are stored as the texts of stats.txt.
import type { Bucket, DistributionRecord, StatDump, StatRecord } from "../../sim/stats/records";
import { formatValue } from "./write-stats-text";

type Outliers = NonNullable<DistributionRecord["outliers"]>;

const NOT_FINITE = new Map([
  ["nan", NaN],
  ["inf", Infinity],
  ["-inf", -Infinity],
]);

export function toJson(value: unknown, indent?: number): string {
  const spell = (_key: string, item: unknown): unknown =>
    typeof item === "number" && !Number.isFinite(item) ? formatValue(item) : item;
  return JSON.stringify(value, spell, indent);
}

/** Undoes `toJson` for one number. */
export function storedNumber(stored: unknown): number {
  return typeof stored === "number" ? stored : (NOT_FINITE.get(stored as string) ?? NaN);
}

/** A dump with its statistics keyed by name, one to a line, which suits scripts and grep alike. */
export function dumpToJson({ stats, ...span }: StatDump): string {
  const lines = stats.map(({ name, ...record }) => `${JSON.stringify(name)}:${toJson(record)}`);
  return `${toJson(span).slice(0, -1)},"stats":{\n${lines.join(",\n")}\n}}`;
}

export type StoredDump = Omit<StatDump, "stats"> & { stats: Record<string, StatRecord> };

export function dumpFromJson({ label, start, end, stats }: StoredDump): StatDump {
  return {
    label: String(label),
    start: storedNumber(start),
    end: storedNumber(end),
    stats: Object.entries(stats).map(([name, record]) => restore({ ...record, name })),
  };
}

function restore(stored: StatRecord): StatRecord {
  const record = stored.precision === undefined ? stored : { ...stored, precision: Math.max(0, stored.precision | 0) };
  if (record.kind === "scalar") return { ...record, value: storedNumber(record.value) };
  if (record.kind === "vector") {
    const entries = record.entries.map(([label, value]): [string, number] => [label, storedNumber(value)]);
    return { ...record, entries, ...(record.total === undefined ? {} : { total: storedNumber(record.total) }) };
  }
  const { mean, stdev, gmean, outliers } = record;
  return {
    ...record,
    samples: storedNumber(record.samples),
    buckets: record.buckets.map(restoreBucket),
    mean: storedNumber(mean),
    stdev: storedNumber(stdev),
    ...(gmean === undefined ? {} : { gmean: storedNumber(gmean) }),
    ...(outliers && { outliers: restoreOutliers(outliers) }),
  };
}

function restoreBucket({ low, high, count }: Bucket): Bucket {
  if (![low, high].every(Number.isFinite)) throw new RangeError("a bucket has no bounds");
  return { low, high, count: storedNumber(count) };
}

function restoreOutliers(stored: Outliers): Outliers {
  const [underflows, overflows, min, max] = [stored.underflows, stored.overflows, stored.min, stored.max].map(
    storedNumber,
  );
  return { underflows, overflows, min, max };
}
