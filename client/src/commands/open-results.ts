import type * as vscode from "vscode";
import { unpack } from "../../../server/src/protocol/packed";
import type { RunSummary } from "../../../server/src/protocol/runs";
import { chooseFolder } from "../folders";
import { command } from "../services";
import type { Feature, Services } from "../services";

export const openResults: Feature = (services) => {
  const { panel, runs } = services;

  function show({ folder, source }: RunSummary): void {
    // Only a description's latest run is drawn over its present text.
    const isLatest = source?.endsWith(".uncore") && runs.latestOf(source)?.folder === folder;
    panel.setSubject({ file: isLatest ? source : undefined, run: folder });
    panel.show({ view: "statistics" });
  }

  return [
    command("uncore.openRun", (run: RunSummary | undefined = runs.current) => run && show(run)),
    command("uncore.openResults", async (target?: vscode.Uri) => {
      const run = await addResultsFolder(services, target);
      if (run) show(run);
    }),
  ];
};

/** Puts a folder of results, ours or gem5's, in the list of runs. It may be named by a file in it. */
export async function addResultsFolder(
  { server, runs }: Services,
  target?: vscode.Uri,
): Promise<RunSummary | undefined> {
  const folder = await chooseFolder(target, "Open a folder of results from Uncore or gem5");
  if (folder === undefined) return undefined;
  const { summary } = unpack(await server.request("uncore/openRun", { folder }));
  await runs.remember(summary.folder);
  return summary;
}
