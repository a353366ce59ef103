import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { compareRuns, differs, mainDump } from "../../formats/results/compare";
import { dumpReadings, evaluateFigure, formatFigure } from "../../formats/results/figures";
import type { Readings } from "../../formats/results/figures";
import { findingsOf } from "../../formats/results/findings";
import { RUNS_FOLDER } from "../../formats/results/folder";
import { figuresOfType } from "../../formats/results/own-types";
import { listRuns, readRunFolder } from "../../formats/results/read";
import type { RunFinding, RunResults } from "../../formats/results/types";
import type { RunDetails, RunDifferences } from "../../protocol/results";
import type { RunSummary } from "../../protocol/runs";
import type { Catalog } from "../../sim/declare/catalog";
import type { Fact } from "../../sim/declare/spec";
import type { StatRecord } from "../../sim/stats/records";
import { SystemGraph } from "../../sim/system/graph";
import { gem5SummaryOf, summaryOf } from "./summaries";
import { isDescribed, topologyOf } from "./topology";
import type { ShownSystem } from "./topology";

interface StoredRun {
  results: RunResults;
  system: ShownSystem | undefined;
  /** Of the main dump. */
  readings: Readings | undefined;
  /** Tells when the folder has been written to again. */
  stamp: string;
}

/** Enough for the two runs being compared, the one in view and the one behind the hovers. */
const MOST_KEPT = 4;

/** Folders of results on disk, ours and gem5's. */
export class StoredRuns {
  private readonly kept = new Map<string, StoredRun>();
  private readonly latest = new Map<string, { stamp: string; folder: string | undefined }>();

  constructor(private readonly catalog: () => Catalog) {}

  /** The runs of these descriptions, and those in these folders. */
  list(files: string[], folders: string[]): RunSummary[] {
    const runsFolders = new Set(files.map((file) => join(dirname(file), RUNS_FOLDER)));
    const ours = [...new Set([...runsFolders, ...folders.map((folder) => dirname(folder))])].flatMap(
      listRunsIfReadable,
    );
    const found = ours.filter(({ folder }) => runsFolders.has(dirname(folder)) || folders.includes(folder));
    const foreign = folders.filter((folder) => !found.some((run) => run.folder === folder));
    return [...found, ...foreign.flatMap((folder) => gem5SummaryOf(folder) ?? [])];
  }

  open(folder: string): StoredRun {
    const stamp = stampOf(folder, join(folder, "stats.txt"));
    const known = this.kept.get(folder);
    const run = known?.stamp === stamp ? known : load(folder, stamp, this.catalog());
    this.kept.delete(folder);
    this.kept.set(folder, run);
    if (this.kept.size > MOST_KEPT) this.kept.delete([...this.kept.keys()][0]);
    return run;
  }

  details(folder: string): RunDetails {
    const run = this.open(folder);
    const { report, dumps, timeline = { lines: [], samples: [] }, notes } = run.results;
    return {
      summary: report ? summaryOf(run.results.folder, report) : gem5SummaryOf(run.results.folder)!,
      topology: run.system ? topologyOf(run.system) : null,
      dumps: dumps.map(({ label, start, end }) => ({ label, start, end })),
      mainDump: Math.max(0, mainDump(run.results)),
      findings: report?.findings ?? gem5Findings(run),
      timeline,
      notes: report?.warnings ?? notes,
    };
  }

  stats(folder: string, dump: number): StatRecord[] {
    return this.open(folder).results.dumps[dump]?.stats ?? [];
  }

  compare(before: string, after: string): RunDifferences {
    const { changes, lines } = compareRuns(this.open(before).results, this.open(after).results, this.catalog());
    return { changes, lines: lines.filter(differs), linesCompared: lines.length };
  }

  /** The figures of a component and its parts in a description's latest run, if that can be read. */
  latestFigures(file: string, path: string): Fact[] | undefined {
    try {
      const folder = this.latestFolder(file);
      const { system, readings } =
        folder === undefined ? { system: undefined, readings: undefined } : this.open(folder);
      const node = system?.graph.find(path);
      if (!system || !readings || !node) return undefined;
      const { graph } = system;
      return graph.nodes
        .filter((each) => each === node || graph.owner(each) === node)
        .flatMap((each) => figuresOfType(each.type, graph.system, graph.catalog).map((figure) => ({ each, figure })))
        .map(({ each, figure }) => ({ figure, value: evaluateFigure(figure.formula, each, readings) }))
        .filter(({ value }) => Number.isFinite(value))
        .map(({ figure, value }) => ({ label: figure.label, value: formatFigure(value, figure.format) }));
    } catch {
      return undefined;
    }
  }

  /** Forgets which runs are the latest, since one has just ended. */
  noteNewRun(): void {
    this.latest.clear();
  }

  private latestFolder(file: string): string | undefined {
    const runsFolder = join(dirname(file), RUNS_FOLDER);
    const stamp = stampOf(runsFolder);
    if (this.latest.get(file)?.stamp !== stamp) {
      const run = listRunsIfReadable(runsFolder).find(({ source, status }) => source === file && status !== "failed");
      this.latest.set(file, { stamp, folder: run?.folder });
    }
    return this.latest.get(file)!.folder;
  }
}

const stampOf = (...paths: string[]): string =>
  paths.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs).join(" ");

function listRunsIfReadable(runsFolder: string): RunSummary[] {
  try {
    return listRuns(runsFolder).map(({ folder, report }) => summaryOf(folder, report));
  } catch {
    return [];
  }
}

function load(folder: string, stamp: string, catalog: Catalog): StoredRun {
  const results = readRunFolder(folder);
  // Opening results never runs the code that they name.
  const graph = results.system && new SystemGraph({ ...results.system, plugins: [] }, catalog);
  const dump = results.dumps[mainDump(results)];
  const system = graph && { graph, problems: [], isFromGem5: results.producer === "gem5" };
  return { results, system, readings: dump && dumpReadings(dump), stamp };
}

/** What our components would say of gem5's statistics, if all of its system is one that we can describe. */
function gem5Findings({ system, readings }: StoredRun): RunFinding[] {
  const graph = system?.graph;
  return readings && graph?.nodes.every((node) => isDescribed(graph, node)) ? findingsOf(graph, readings) : [];
}
