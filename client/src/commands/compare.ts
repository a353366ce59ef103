import * as vscode from "vscode";
import { runTitle, startLabel } from "../../../server/src/protocol/labels";
import type { RunSummary } from "../../../server/src/protocol/runs";
import { runsAmong } from "../runs/list";
import { command, withoutIcons } from "../services";
import type { Feature, Services } from "../services";
import { addResultsFolder } from "./open-results";

/** From the list of runs it is given the row that was clicked, and the selected rows. */
export const compareRuns: Feature = (services) => [
  command("uncore.compare", async (clicked?: RunSummary, selected: RunSummary[] = []) => {
    const pair = runsAmong(selected).sort((a, b) => a.startedAt - b.startedAt);
    const first = pair.length === 2 ? pair[0] : clicked?.folder === undefined ? undefined : clicked;
    const before = first ?? (await pickRun(services, "Choose the baseline run"));
    if (before === undefined) return;
    const prompt = `Choose the run to compare with ${runTitle(before)}`;
    const after = pair.length === 2 ? pair[1] : await pickRun(services, prompt, before);
    if (after === undefined) return;
    services.panel.show({ view: "compare", target: { before: before.folder, after: after.folder } }, { focus: true });
  }),
];

async function pickRun(services: Services, placeHolder: string, except?: RunSummary): Promise<RunSummary | undefined> {
  const candidates = services.runs.all.filter((run) => run.status !== "running" && run.folder !== except?.folder);
  const items: (vscode.QuickPickItem & { run?: RunSummary })[] = [
    ...candidates.map((run) => ({ label: withoutIcons(runTitle(run)), description: startLabel(run), run })),
    { label: "$(folder-opened) Another folder of results…", description: "from Uncore or gem5", alwaysShow: true },
  ];
  const choice = await vscode.window.showQuickPick(items, { placeHolder });
  return choice && (choice.run ?? addResultsFolder(services));
}
