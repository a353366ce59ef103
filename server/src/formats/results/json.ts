// The JSON files of a run's folder. JSON has no NaN or Infinity, so they are stored as the texts of stats.txt.
import type { StatDump, StatRecord } from "../../sim/stats/records";
import { formatValue } from "./write-stats-text";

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
  return { label, start, end, stats: Object.entries(stats).map(([name, record]) => restore({ ...record, name })) };
}

function restore(record: StatRecord): StatRecord {
  if (record.kind === "scalar") return { ...record, value: storedNumber(record.value) };
  if (record.kind === "vector") {
    const entries = record.entries.map(([label, value]): [string, number] => [label, storedNumber(value)]);
    return { ...record, entries, ...(record.total === undefined ? {} : { total: storedNumber(record.total) }) };
  }
  const { mean, stdev, gmean, outliers } = record;
  return {
    ...record,
    mean: storedNumber(mean),
    stdev: storedNumber(stdev),
    ...(gmean === undefined ? {} : { gmean: storedNumber(gmean) }),
    ...(outliers && { outliers: { ...outliers, min: storedNumber(outliers.min), max: storedNumber(outliers.max) } }),
  };
}
