import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { builtIns } from "../../sim/built-ins";
import { InputError } from "../../sim/kernel/errors";
import type { ResolvedSystem } from "../../sim/system/resolved";
import { configIn, parseConfig } from "../gem5/parse";
import { withModernNames } from "../gem5/stat-names";
import { viewConfig } from "../gem5/view";
import { onFile, readTextFile } from "../text";
import { UNFINISHED } from "./disk";
import { isInUse } from "./folder";
import { dumpFromJson, storedNumber } from "./json";
import type { StoredDump } from "./json";
import { checkOwnTypes } from "./own-types";
import { parseStatsText } from "./read-stats-text";
import { RESULTS_VERSION } from "./types";
import type { RunReport, RunResults, Timeline } from "./types";
import { readVersioned } from "./versioned";

/** Opens a run's folder, ours or gem5's, given the folder or a file in it. Throws an `InputError` if it is neither. */
export function readRunFolder(path: string): RunResults {
  const isFolder = onFile(path, () => statSync(path)).isDirectory();
  const folder = resolve(isFolder ? path : dirname(path));
  const has = (name: string): boolean => existsSync(join(folder, name));
  if (has("run.json") && has("system.json")) return readOurs(folder);
  if (has(`run.json${UNFINISHED}`)) {
    const state = isInUse(folder) ? "is still going on" : "was killed before it wrote its results";
    throw new InputError(`the run in this folder ${state}`, { file: folder });
  }
  // gem5's --stats-file gives the statistics any name.
  const stats = !isFolder && /\.txt$/i.test(path) ? resolve(path) : join(folder, "stats.txt");
  const config = configIn(folder);
  if (config === folder && !existsSync(stats)) {
    throw new InputError("this is no run's folder: it has no stats.txt, config.ini or config.json", { file: folder });
  }
  return readGem5(folder, stats, config === folder ? undefined : config);
}

/** The finished runs in a folder of runs, newest first. Reads no statistics. */
export function listRuns(runsFolder: string): { folder: string; report: RunReport }[] {
  const folders = existsSync(runsFolder) ? onFile(runsFolder, () => readdirSync(runsFolder)) : [];
  const runs = folders.flatMap((name) => {
    const folder = resolve(runsFolder, name);
    try {
      return [{ folder, report: readReport(folder) }];
    } catch {
      return [];
    }
  });
  return runs.sort((a, b) => b.report.startedAt.localeCompare(a.report.startedAt));
}

function readOurs(folder: string): RunResults {
  const report = readReport(folder);
  const system = readStored(folder, "system.json", (stored: ResolvedSystem) => {
    checkOwnTypes(stored);
    const paths = new Set(stored.nodes.map(({ path }) => path));
    const isNode = ({ path, type, params }: ResolvedSystem["nodes"][0]): boolean =>
      typeof path === "string" && typeof type === "string" && params instanceof Object;
    const isLink = ({ from, to }: ResolvedSystem["links"][0]): boolean => paths.has(from.node) && paths.has(to.node);
    return stored.nodes.length > 0 && stored.nodes.every(isNode) && stored.links.every(isLink) ? stored : undefined;
  });
  const dumps = readStored(folder, "stats.json", (stored: { dumps: StoredDump[] }) => stored.dumps.map(dumpFromJson));
  const timeline = !existsSync(join(folder, "samples.json"))
    ? undefined
    : readStored(folder, "samples.json", ({ lines, samples }: Timeline) => ({
        lines: lines.map(String),
        samples: samples.map((sample) => ({ ...sample, values: sample.values.map(storedNumber) })),
      }));
  const notes = report.status === "complete" ? [] : [`the results in ${folder} are partial: ${report.reason}`];
  return { folder, producer: "uncore", system, dumps, timeline, report, notes };
}

function readReport(folder: string): RunReport {
  return readStored(folder, "run.json", (report: RunReport) => {
    const hasTexts = [report.status, report.reason, report.startedAt].every((text) => typeof text === "string");
    return hasTexts && [report.findings, report.queued, report.warnings].every(Array.isArray) ? report : undefined;
  });
}

function readStored<Stored, T>(folder: string, name: string, restore: (stored: Stored) => T | undefined): T {
  return readVersioned(join(folder, name), RESULTS_VERSION, restore);
}

function readGem5(folder: string, statsFile: string, configFile: string | undefined): RunResults {
  const results: RunResults = { folder, producer: "gem5", dumps: [], notes: [] };
  if (existsSync(statsFile)) {
    const { dumps, notes } = parseStatsText(statsFile, readTextFile(statsFile));
    results.dumps = dumps.map((dump) => ({ ...dump, stats: withModernNames(dump.stats) }));
    results.notes = notes;
  }
  if (results.dumps.length === 0) results.notes.push(`${folder} holds no statistics`);
  try {
    if (configFile) results.system = viewConfig(parseConfig(configFile, readTextFile(configFile)), builtIns);
  } catch (error) {
    // The statistics are still worth showing.
    if (!(error instanceof InputError) || results.dumps.length === 0) throw error;
    results.notes.push(`${configFile}:${error.place?.line ?? 1} cannot be read: ${error.message}`);
  }
  return results;
}
