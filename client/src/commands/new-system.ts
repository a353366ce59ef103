import * as vscode from "vscode";
import { askForNewFile, createDescription, workspaceFolder } from "../descriptions";
import { command } from "../services";
import type { Feature } from "../services";

interface Template extends vscode.QuickPickItem {
  stem: string;
  text: string;
}

export const newSystem: Feature = ({ context }) => [
  command("uncore.newSystem", async () => {
    const templates = await readTemplates(vscode.Uri.joinPath(context.extensionUri, "media", "templates"));
    const template = await vscode.window.showQuickPick(templates, { placeHolder: "Start from", matchOnDetail: true });
    const uri = template && (await askForNewFile(workspaceFolder(), template.stem));
    if (template && uri) await createDescription(uri, template.text);
  }),
  command("uncore.getStarted", () =>
    vscode.commands.executeCommand("workbench.action.openWalkthrough", `${context.extension.id}#getStarted`),
  ),
];

/** A template is a file `ORDER-NAME.uncore` that opens with two comments: its title, then what it is for. */
async function readTemplates(folder: vscode.Uri): Promise<Template[]> {
  const names = (await vscode.workspace.fs.readDirectory(folder)).map(([name]) => name).sort();
  return Promise.all(
    names.map(async (name) => {
      const text = Buffer.from(await vscode.workspace.fs.readFile(vscode.Uri.joinPath(folder, name))).toString();
      const [label, detail] = text.split(/\r?\n/, 2).map((line) => line.replace(/^#\s*/, ""));
      return { label, detail, stem: name.replace(/^\d+-|\.uncore$/g, ""), text };
    }),
  );
}
