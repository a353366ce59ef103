import * as vscode from "vscode";
import { unpack } from "../../../server/src/protocol/packed";
import type { RunSummary } from "../../../server/src/protocol/runs";
import { workspaceFolder } from "../descriptions";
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
  const uri = target ?? (await askForFolder());
  if (uri === undefined) return undefined;
  const isFolder = (await vscode.workspace.fs.stat(uri)).type & vscode.FileType.Directory;
  const folder = (isFolder ? uri : vscode.Uri.joinPath(uri, "..")).fsPath;
  const { summary } = unpack(await server.request("uncore/openRun", { folder }));
  await runs.remember(summary.folder);
  return summary;
}

async function askForFolder(): Promise<vscode.Uri | undefined> {
  const chosen = await vscode.window.showOpenDialog({
    title: "Open a folder of results from Uncore or gem5",
    defaultUri: workspaceFolder(),
    canSelectFiles: false,
    canSelectFolders: true,
  });
  return chosen?.[0];
}
