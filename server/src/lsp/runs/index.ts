// The language server's side of the views: it hosts runs, and answers for systems and results.
import type { Connection } from "vscode-languageserver";
import { AmbiguousFormat } from "../../formats/trace/decoder";
import { describeTrace } from "../../formats/trace/describe";
import { pack } from "../../protocol/packed";
import type { SystemSource } from "../../protocol/topology";
import { importConfig } from "../../run/import";
import type { Fact } from "../../sim/declare/spec";
import type { Workspace } from "../workspace";
import { Messenger } from "./messenger";
import { nodeDetails } from "./node-details";
import { LiveRuns } from "./live-runs";
import { StoredRuns } from "./stored-runs";
import { Sweeps } from "./sweeps";
import { topologyOf } from "./topology";
import type { ShownSystem } from "./topology";

export interface LastResults {
  /** A component's figures in the latest run of a description. */
  figuresOf(file: string, path: string): Fact[] | undefined;
}

export function registerRuns(connection: Connection, workspace: Workspace): LastResults {
  const messenger = new Messenger(connection);
  const stored = new StoredRuns(() => workspace.plugins.catalog);
  const live = new LiveRuns(messenger, workspace, () => stored.noteNewRun());
  const sweeps = new Sweeps(messenger, workspace);

  function systemOf(source: SystemSource): ShownSystem | undefined {
    if ("run" in source) return live.find(source.run)?.system ?? stored.open(source.run).system;
    const { graph, problems } = workspace.analysisOf(workspace.uriOf(source.file));
    return graph && { graph, problems };
  }

  workspace.onDidAnalyse((uri) => messenger.notify("descriptionChanged", { file: workspace.pathOf(uri) }));
  // Stopping lets each run write its statistics so far.
  connection.onShutdown(async () => void (await Promise.all([live.stopAll(), sweeps.stopAll()])));

  messenger.answer("uncore/topology", (source) => {
    const system = systemOf(source);
    return system ? topologyOf(system) : null;
  });
  messenger.answer("uncore/nodeDetails", ({ source, path }) => {
    const system = systemOf(source);
    return system ? nodeDetails(system, path) : null;
  });

  messenger.answer("uncore/startRun", async ({ file, watch }) => {
    await workspace.whenLoaded(workspace.uriOf(file));
    return live.start(file, watch);
  });
  messenger.answer("uncore/stopRun", async ({ folder }) => (await live.find(folder)?.stop()) ?? null);
  messenger.answer("uncore/watchLines", ({ folder, lines }) => live.find(folder)?.watch(lines) ?? null);
  messenger.answer("uncore/listRuns", ({ files, folders }) => [...live.summaries, ...stored.list(files, folders)]);

  messenger.answer("uncore/openRun", ({ folder }) => pack(live.find(folder)?.details ?? stored.details(folder)));
  messenger.answer("uncore/readStats", async ({ folder, dump }) =>
    pack(await (live.find(folder)?.readStats() ?? stored.stats(folder, dump))),
  );
  messenger.answer("uncore/compareRuns", ({ before, after }) => pack(stored.compare(before, after)));

  messenger.answer("uncore/importConfig", ({ config, to }) => {
    const { text, problems } = importConfig(config, to);
    return { text, warnings: problems.map(({ message }) => message) };
  });
  messenger.answer("uncore/describeTrace", ({ trace, to, format }) => {
    try {
      return { text: describeTrace(trace, to, { format }) };
    } catch (error) {
      if (!(error instanceof AmbiguousFormat)) throw error;
      return { formats: error.candidates.map(({ name, title }) => ({ name, title })) };
    }
  });

  return { figuresOf: (file, path) => stored.latestFigures(file, path) };
}
