import { basename } from "node:path";
import * as vscode from "vscode";
import { runTitle, startLabel, STATUS_WORDS } from "../../../server/src/protocol/labels";
import type { RunStatus, RunSummary } from "../../../server/src/protocol/runs";
import { command } from "../services";
import type { Feature } from "../services";
import type { RunStore } from "./store";

/** The runs of one description, or with no source, folders from elsewhere. */
interface RunGroup {
  source: string | undefined;
  runs: RunSummary[];
}

type Row = RunGroup | RunSummary;

const ICONS: Record<RunStatus, vscode.ThemeIcon> = {
  running: new vscode.ThemeIcon("loading~spin"),
  finished: new vscode.ThemeIcon("pass", new vscode.ThemeColor("testing.iconPassed")),
  stopped: new vscode.ThemeIcon("debug-stop"),
  failed: new vscode.ThemeIcon("error", new vscode.ThemeColor("testing.iconFailed")),
  interrupted: new vscode.ThemeIcon("warning", new vscode.ThemeColor("list.warningForeground")),
};

export const runList: Feature = ({ runs }) => {
  const view = vscode.window.createTreeView<Row>("uncore.runs", {
    canSelectMany: true,
    treeDataProvider: {
      onDidChangeTreeData: runs.onDidChangeList,
      getChildren: (row) => (row === undefined ? groupRuns(runs.all) : "runs" in row ? row.runs : []),
      getTreeItem: (row) => ("runs" in row ? groupItem(row) : runItem(row)),
    },
  });
  // Runs made on the command line appear too.
  const watcher = vscode.workspace.createFileSystemWatcher("**/uncore-runs/**/stats.txt");
  const refresh = coalesced(() => runs.refresh());
  refresh();
  return [
    view,
    watcher,
    watcher.onDidCreate(refresh),
    watcher.onDidDelete(refresh),
    view.onDidChangeVisibility(refresh),
    command("uncore.refreshRuns", () => runs.refresh()),
    command("uncore.openStatsFile", ({ folder }: RunSummary) =>
      vscode.window.showTextDocument(vscode.Uri.joinPath(vscode.Uri.file(folder), "stats.txt")),
    ),
    command("uncore.deleteRun", (run: RunSummary, selected?: Row[]) => deleteRuns(runs, runsAmong(selected ?? [run]))),
  ];
};

export const runsAmong = (rows: Row[]): RunSummary[] => rows.filter((row) => "folder" in row);

/** A sweep writes many folders in a burst, which needs only one refresh. */
function coalesced(action: () => Promise<void>): () => void {
  let timer: NodeJS.Timeout | undefined;
  return () => {
    clearTimeout(timer);
    // A refresh fails only if the server is down, which is reported once, elsewhere.
    timer = setTimeout(() => action().catch(() => undefined), 200);
  };
}

function groupRuns(all: RunSummary[]): RunGroup[] {
  const groups = new Map<string | undefined, RunGroup>();
  for (const run of all) {
    const source = run.simulator === "gem5" ? undefined : run.source;
    if (!groups.has(source)) groups.set(source, { source, runs: [] });
    groups.get(source)!.runs.push(run);
  }
  return [...groups.values()];
}

function groupItem({ source }: RunGroup): vscode.TreeItem {
  return {
    id: `source:${source}`,
    label: source === undefined ? "gem5 results" : basename(source),
    tooltip: source,
    collapsibleState: vscode.TreeItemCollapsibleState.Expanded,
  };
}

function runItem(run: RunSummary): vscode.TreeItem {
  return {
    id: run.folder,
    label: runTitle(run),
    description: startLabel(run),
    tooltip: `${STATUS_WORDS[run.status]}${run.reason ? `: ${run.reason}` : ""}\n${run.folder}`,
    iconPath: ICONS[run.status],
    contextValue: run.status === "running" ? "liveRun" : `${run.simulator}Run`,
    command: { title: "Open Run", command: "uncore.openRun", arguments: [run] },
  };
}

async function deleteRuns(store: RunStore, selected: RunSummary[]): Promise<void> {
  const doomed = selected.filter((run) => run.simulator === "uncore" && run.status !== "running");
  if (doomed.length === 0) throw new Error("Runs that are still going, and gem5's results, are not deleted.");
  const detail = doomed.map((run) => run.folder).join("\n");
  const question = doomed.length === 1 ? "Delete this run's folder?" : `Delete the folders of ${doomed.length} runs?`;
  if (!(await vscode.window.showWarningMessage(question, { modal: true, detail }, "Delete"))) return;
  for (const { folder } of doomed) await vscode.workspace.fs.delete(vscode.Uri.file(folder), { recursive: true });
  await store.refresh();
}
