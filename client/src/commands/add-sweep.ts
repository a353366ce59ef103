import * as vscode from "vscode";
import { reveal } from "../descriptions";
import type { LanguageServer } from "../language-server";
import { withoutIcons } from "../services";

/** If a description has no sweep block, asks what to vary and writes one. Returns false if the user gives up. */
export async function ensureSweepBlock(server: LanguageServer, file: string): Promise<boolean> {
  const choices = await server.request("uncore/sweepChoices", { file });
  if (choices === null) return true;
  const items = choices.map((choice) => ({
    label: withoutIcons(choice.name),
    description: withoutIcons(choice.current),
    choice,
  }));
  const picked = await vscode.window.showQuickPick(items, { title: "Run Sweep", placeHolder: "What should vary?" });
  if (picked === undefined) return false;
  const values = await vscode.window.showInputBox({
    title: `Values of ${picked.choice.name}`,
    prompt: "Put commas between them. They are added to the description as a sweep block.",
    value: picked.choice.suggested.join(", "),
    validateInput: (text) => (text.trim() === "" ? "Give at least one value." : undefined),
  });
  if (values === undefined) return false;

  const document = await vscode.workspace.openTextDocument(file);
  const { end } = document.lineAt(document.lineCount - 1).range;
  const gap = end.character === 0 ? "\n" : "\n\n";
  const edit = new vscode.WorkspaceEdit();
  edit.insert(document.uri, end, `${gap}sweep { ${picked.choice.name} = [${values.trim()}] }\n`);
  if (!(await vscode.workspace.applyEdit(edit)) || !(await document.save())) {
    throw new Error("The sweep block could not be saved in the description.");
  }
  await reveal({ file, line: document.lineCount - 1 }, false);
  return true;
}
