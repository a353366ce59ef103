import { basename } from "node:path";
import * as vscode from "vscode";
import type { FilePlace } from "../../server/src/sim/kernel/errors";
import { withoutIcons } from "./services";

export const isDescription = (document: vscode.TextDocument): boolean => document.languageId === "uncore";

/** Menus pass a `Uri`; code lenses pass one as text. */
export const uriOf = (target: vscode.Uri | string): vscode.Uri =>
  typeof target === "string" ? vscode.Uri.parse(target) : target;

/** The description that a command means: the one passed, being edited, shown in the panel, or else picked. */
export async function chooseDescription(
  target: vscode.Uri | string | undefined,
  shownFile: string | undefined,
): Promise<vscode.Uri | undefined> {
  // A button in the panel's title passes the panel's own address.
  if (target !== undefined && ["file", "untitled"].includes(uriOf(target).scheme)) return uriOf(target);
  const active = vscode.window.activeTextEditor?.document;
  if (active && isDescription(active)) return active.uri;
  if (shownFile !== undefined) return vscode.Uri.file(shownFile);
  const found = await findDescriptions();
  if (found.length === 0) throw new Error("No .uncore file is open. Make one with “Uncore: New System”.");
  const items = found.map((uri) => ({
    label: withoutIcons(basename(uri.fsPath)),
    description: withoutIcons(vscode.workspace.asRelativePath(uri)),
    uri,
  }));
  return (await vscode.window.showQuickPick(items, { placeHolder: "Choose a system" }))?.uri;
}

const MOST_DESCRIPTIONS = 500;

export const findDescriptions = (): Thenable<vscode.Uri[]> =>
  vscode.workspace.findFiles("**/*.uncore", "**/{node_modules,uncore-runs}/**", MOST_DESCRIPTIONS);

/** Saves every edited description, so that a run's results match files on disk. Returns the file to run, if any. */
export async function saveDescriptions(uri: vscode.Uri): Promise<string | undefined> {
  const saved = uri.scheme === "untitled" ? await vscode.workspace.save(uri) : uri;
  for (const document of vscode.workspace.textDocuments) {
    if (isDescription(document) && document.isDirty && !document.isUntitled) await document.save();
  }
  return saved?.fsPath;
}

/** Shows a place in a file, in the editor that already has it or else in the first column. */
export async function reveal({ file, line = 1, column = 1 }: FilePlace, focus = true): Promise<void> {
  const uri = vscode.Uri.file(file);
  const editor = vscode.window.visibleTextEditors.find(({ document }) => document.uri.fsPath === uri.fsPath);
  const position = new vscode.Position(line - 1, column - 1);
  await vscode.window.showTextDocument(uri, {
    viewColumn: editor?.viewColumn ?? vscode.ViewColumn.One,
    preserveFocus: !focus,
    selection: new vscode.Range(position, position),
  });
}

/** Asks where a new description goes, suggesting a name in a folder that no file there has yet. */
export async function askForNewFile(folder: vscode.Uri | undefined, stem: string): Promise<vscode.Uri | undefined> {
  const taken = new Set((folder ? await vscode.workspace.fs.readDirectory(folder) : []).map(([name]) => name));
  let name = `${stem}.uncore`;
  for (let copy = 2; taken.has(name); copy++) name = `${stem}-${copy}.uncore`;
  return vscode.window.showSaveDialog({
    title: "Save the new description",
    defaultUri: folder && vscode.Uri.joinPath(folder, name),
    filters: { "Uncore description": ["uncore"] },
  });
}

export const workspaceFolder = (): vscode.Uri | undefined => vscode.workspace.workspaceFolders?.[0]?.uri;

/** Writes a new description, and opens it beside its topology. */
export async function createDescription(uri: vscode.Uri, text: string | Uint8Array): Promise<void> {
  await vscode.workspace.fs.writeFile(uri, Buffer.from(text));
  // Not as a preview, which the next file that is opened would replace.
  await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.One, preview: false });
  await vscode.commands.executeCommand("uncore.showTopology", uri);
}
