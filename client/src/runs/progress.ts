import { basename } from "node:path";
import * as vscode from "vscode";
import { progressLabel, runTitle, STATUS_WORDS } from "../../../server/src/protocol/labels";
import { isDescription } from "../descriptions";
import { withoutIcons } from "../services";
import type { Feature } from "../services";
import type { RunStore } from "./store";

/** The status bar item, the bar over the list of runs, and the context key that swaps Run for Stop. */
export const runProgress: Feature = ({ runs }) => {
  const item = vscode.window.createStatusBarItem("uncore.status", vscode.StatusBarAlignment.Left);
  item.name = "Uncore";
  const update = (): void => updateStatusBar(item, runs);
  let endProgress: (() => void) | undefined;

  function updateBusyState(): void {
    const { live } = runs;
    const files = live.flatMap(({ source }) => (source === undefined ? [] : [vscode.Uri.file(source).fsPath]));
    void vscode.commands.executeCommand("setContext", "uncore.runningFiles", files);
    void vscode.commands.executeCommand("setContext", "uncore.isRunning", live.length > 0);
    if (live.length === 0) {
      endProgress?.();
      endProgress = undefined;
    } else if (endProgress === undefined) {
      const done = new Promise<void>((resolve) => (endProgress = resolve));
      void vscode.window.withProgress({ location: { viewId: "uncore.runs" } }, () => done);
    }
  }

  update();
  return [
    item,
    runs.onDidChangeRun(update),
    runs.onDidChangeList(update),
    runs.onDidChangeList(updateBusyState),
    vscode.window.onDidChangeActiveTextEditor(update),
  ];
};

function updateStatusBar(item: vscode.StatusBarItem, runs: RunStore): void {
  const { live, current: run } = runs;
  const document = vscode.window.activeTextEditor?.document;
  if (run === undefined && !(document && isDescription(document))) return item.hide();
  if (run === undefined) {
    item.text = "$(play) Run system";
    item.tooltip = "Simulate this description";
    item.command = "uncore.run";
  } else {
    const name = live.length > 1 ? `${live.length} runs` : withoutIcons(basename(run.source ?? run.folder, ".uncore"));
    item.text =
      live.length > 0 ? `$(sync~spin) ${name}: ${progressLabel(run)}` : `$(graph-line) ${STATUS_WORDS[run.status]}`;
    item.tooltip = `Show the statistics of ${runTitle(run)}`;
    // A command with arguments is registered anew at each update, and a click in between would be lost.
    item.command = "uncore.openRun";
  }
  item.show();
}
