import { basename } from "node:path";
import * as vscode from "vscode";
import { runTitle } from "../../../server/src/protocol/labels";
import type { RunSummary } from "../../../server/src/protocol/runs";
import { chooseDescription, reveal, saveDescriptions } from "../descriptions";
import { command, messageOf, settings, showError, withoutIcons } from "../services";
import type { Feature, Services } from "../services";

/** A row of the list of runs, the description whose button was pressed, or a run's folder. */
type StopTarget = RunSummary | vscode.Uri | string;

export const runCommands: Feature = (services) => [
  command("uncore.run", (target?: vscode.Uri | string) => run(services, target)),
  command("uncore.stop", (target?: StopTarget) => stop(services, target)),
  services.runs.onDidEndRun(reportFailure),
];

/** Whether code may run here. If not, says why. */
export function requireTrust(): boolean {
  if (vscode.workspace.isTrusted) return true;
  const manage = "Manage Workspace Trust";
  void vscode.window.showWarningMessage("Uncore runs nothing in an untrusted workspace.", manage).then((choice) => {
    if (choice === manage) void vscode.commands.executeCommand("workbench.trust.manage");
  });
  return false;
}

async function run({ server, panel }: Services, target?: vscode.Uri | string): Promise<RunSummary | undefined> {
  if (!requireTrust()) return undefined;
  const uri = await chooseDescription(target, panel.subject.file);
  const file = uri && (await saveDescriptions(uri));
  if (file === undefined) return undefined;
  try {
    const started = await server.request("uncore/startRun", { file, watch: panel.pins });
    panel.setSubject({ file, run: started.folder });
    const view = settings().get<"statistics" | "topology" | "none">("run.show", "statistics");
    // A panel that is open already stays on the view that the user chose.
    if (view !== "none") panel.show(panel.isOpen ? undefined : { view });
    return started;
  } catch (error) {
    void showError(`${basename(file)} cannot run. ${messageOf(error)}`, "Show Problems").then((choice) => {
      if (choice) void vscode.commands.executeCommand("workbench.actions.view.problems");
    });
    return undefined;
  }
}

async function stop({ server, runs }: Services, target?: StopTarget): Promise<void> {
  const path = typeof target === "string" ? target : target instanceof vscode.Uri ? target.fsPath : target?.folder;
  const meant = runs.live.filter(({ folder, source }) => path === undefined || path === folder || path === source);
  const folder = (await chooseLiveRun(meant))?.folder;
  if (folder !== undefined) await server.request("uncore/stopRun", { folder });
}

async function chooseLiveRun(live: RunSummary[]): Promise<RunSummary | undefined> {
  if (live.length < 2) return live[0];
  const items = live.map((run) => ({ label: withoutIcons(runTitle(run)), run }));
  return (await vscode.window.showQuickPick(items, { placeHolder: "Choose the run to stop" }))?.run;
}

async function reportFailure(run: RunSummary): Promise<void> {
  if (run.status !== "failed" && run.status !== "interrupted") return;
  const outcome = run.status === "failed" ? "failed" : "was cut short";
  const message = `The run of ${basename(run.source ?? run.folder)} ${outcome}: ${run.reason}`;
  const choice = await showError(message, ...(run.place ? ["Go to Source"] : []));
  if (choice && run.place) await reveal(run.place);
}
