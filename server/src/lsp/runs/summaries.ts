import { existsSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { URI } from "vscode-uri";
import type { RunReport } from "../../formats/results/types";
import type { RunSummary } from "../../protocol/runs";
import type { FilePlace } from "../../sim/kernel/errors";
import type { Problem } from "../../sim/system/resolved";

const STATUS = { complete: "finished", partial: "stopped", failed: "failed" } as const;

export function summaryOf(folder: string, report: RunReport): RunSummary {
  return {
    folder,
    name: basename(folder),
    simulator: "uncore",
    source: sourceOf(folder, report),
    status: STATUS[report.status] ?? "failed",
    reason: report.reason,
    place: placeOf(report.failure),
    startedAt: Date.parse(report.startedAt),
    simulatedTicks: report.ticks,
    hostSeconds: report.hostSeconds,
  };
}

/** Where a run's description is now, spelt as the editor spells it. It may have moved, along with its runs. */
function sourceOf(folder: string, { source }: RunReport): string {
  const beside = join(folder, "..", "..", source.split(/[\\/]/).at(-1)!);
  return URI.file(!existsSync(source) && existsSync(beside) ? beside : source).fsPath;
}

/** Undefined if the folder has none of gem5's files. */
export function gem5SummaryOf(folder: string): RunSummary | undefined {
  const file = ["config.ini", "config.json", "stats.txt"].map((name) => join(folder, name)).find(existsSync);
  if (file === undefined) return undefined;
  return { folder, name: basename(folder), simulator: "gem5", status: "finished", startedAt: statSync(file).mtimeMs };
}

export function placeOf(problem: Problem | undefined): FilePlace | undefined {
  const { file, line = 0, column } = problem?.origin ?? {};
  return file === undefined || line === 0 ? undefined : { file, line, column };
}
