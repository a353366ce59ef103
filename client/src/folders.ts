import * as vscode from "vscode";
import { workspaceFolder } from "./descriptions";

/** The folder that `target` is or lies in. Without one, asks. */
export async function chooseFolder(target: vscode.Uri | undefined, title: string): Promise<string | undefined> {
  const options = { title, defaultUri: workspaceFolder(), canSelectFiles: false, canSelectFolders: true };
  const uri = target ?? (await vscode.window.showOpenDialog(options))?.[0];
  if (uri === undefined) return undefined;
  const isFolder = (await vscode.workspace.fs.stat(uri)).type & vscode.FileType.Directory;
  return (isFolder ? uri : vscode.Uri.joinPath(uri, "..")).fsPath;
}
