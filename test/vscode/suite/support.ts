import * as vscode from "vscode";

export const extension = vscode.extensions.getExtension("uncore.uncore");

export const inWorkspace = (name) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, name);

export async function openNew(name, text) {
  await vscode.workspace.fs.writeFile(inWorkspace(name), Buffer.from(text));
  return (await vscode.window.showTextDocument(inWorkspace(name))).document;
}

/** The first thing that `read` gives, now or after an event. */
export function once(event, read) {
  return new Promise((resolve) => {
    const listening = event(check);
    function check(value) {
      const result = read(value);
      if (!result) return;
      listening.dispose();
      resolve(result);
    }
    check(undefined);
  });
}

export const positionOf = (document, text) => document.positionAt(document.getText().indexOf(text));
