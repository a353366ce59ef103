import { statSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { storedNumber } from "../../formats/results/json";
import type { SweepColumn, SweepEnd, SweepRow } from "../../protocol/sweeps";
import { describePoint, pointFolder, readOutcome } from "./folder";
import type { SweepManifest, PointOutcome } from "./folder";

interface KeptOutcome extends Pick<PointOutcome, "status" | "reason" | "hasRun"> {
  /** By the number of the column. */
  values: Float64Array;
  stamp: number | undefined;
}

/** The outcomes of a sweep's points, as rows and columns. */
export class SweepTable {
  private readonly outcomes = new Map<string, KeptOutcome>();
  private readonly byName = new Map<string, { column: SweepColumn; number: number }>();

  constructor(
    readonly folder: string,
    readonly manifest: SweepManifest,
  ) {}

  /** Reads the outcomes that have come or changed since the last time. */
  async refresh(): Promise<void> {
    for (const key of new Set(this.manifest.points.flatMap(({ key }) => key ?? []))) {
      const folder = pointFolder(this.folder, key);
      const stamp = statSync(folder, { throwIfNoEntry: false })?.mtimeMs;
      if (this.outcomes.has(key) && this.outcomes.get(key)!.stamp === stamp) continue;
      const outcome = readOutcome(folder);
      if (outcome === undefined) {
        this.outcomes.delete(key);
        continue;
      }
      const { status, reason, hasRun } = outcome;
      this.outcomes.set(key, { status, reason, hasRun, stamp, values: this.arrange(outcome.values) });
      await setImmediate();
    }
  }

  /** The figures come first. */
  get columns(): SweepColumn[] {
    const all = [...this.byName.values()].map(({ column }) => column);
    return [...all.filter(({ format }) => format), ...all.filter(({ format }) => !format)];
  }

  get rows(): SweepRow[] {
    return this.manifest.points.map(({ choices, key, reason = "" }) => {
      if (key === undefined) return { choices, status: "invalid", reason };
      const outcome = this.outcomes.get(key);
      if (outcome === undefined) return { choices, status: "missing", reason: "" };
      const folder = outcome.hasRun ? pointFolder(this.folder, key) : undefined;
      return { choices, status: outcome.status, reason: outcome.reason, folder };
    });
  }

  /** NaN where a point has none. */
  value(row: number, column: string): number {
    const values = this.outcomes.get(this.manifest.points[row].key ?? "")?.values;
    return values?.[this.byName.get(column)?.number ?? values.length] ?? NaN;
  }

  summary(): Pick<SweepEnd, "counts" | "fault"> {
    const { rows } = this;
    const counts = { complete: 0, failed: 0, invalid: 0, missing: 0 };
    for (const { status } of rows) counts[status]++;
    const faulty = rows.find(({ status }) => status === "failed") ?? rows.find(({ status }) => status === "invalid");
    return { counts, fault: faulty && `${describePoint(this.manifest, faulty.choices)}: ${faulty.reason}` };
  }

  private arrange(stored: PointOutcome["values"]): Float64Array {
    const { byName } = this;
    for (const { name, unit, format } of stored) {
      if (!byName.has(name)) byName.set(name, { column: { name, unit, format }, number: byName.size });
    }
    const values = new Float64Array(byName.size).fill(NaN);
    for (const { name, value } of stored) values[byName.get(name)!.number] = storedNumber(value);
    return values;
  }
}
