import { basename } from "node:path";
import * as vscode from "vscode";
import { askForNewFile, createDescription, workspaceFolder } from "../descriptions";
import { command, withoutLinks } from "../services";
import type { Feature } from "../services";

export const importConfig: Feature = ({ server }) => [
  command("uncore.importConfig", async (target?: vscode.Uri) => {
    const config = target ?? (await askForConfig());
    if (config === undefined) return;
    const folder = vscode.Uri.joinPath(config, "..");
    const stem = basename(folder.fsPath) === "m5out" ? "imported" : basename(folder.fsPath);
    const to = await askForNewFile(workspaceFolder() ?? folder, stem);
    if (to === undefined) return;
    const { text, warnings } = await server.request("uncore/importConfig", { config: config.fsPath, to: to.fsPath });
    await createDescription(to, text);
    if (warnings.length === 0) return;
    const more = warnings.length > 1 ? ` (and ${warnings.length - 1} more, noted in the file's comments)` : "";
    void vscode.window.showWarningMessage(withoutLinks(`Not everything carries over: ${warnings[0]}${more}`));
  }),
];

async function askForConfig(): Promise<vscode.Uri | undefined> {
  const chosen = await vscode.window.showOpenDialog({
    title: "Choose gem5's config.ini or config.json",
    defaultUri: workspaceFolder(),
    filters: { "gem5 config": ["ini", "json"] },
  });
  return chosen?.[0];
}
