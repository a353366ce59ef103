import * as vscode from "vscode";
import { chooseDescription, isDescription } from "../descriptions";
import { command, settings } from "../services";
import type { Feature } from "../services";

/** Opens the panel on a description, and keeps it on the one being edited. */
export const followEditor: Feature = ({ panel, runs, server }) => {
  function turnTo(file: string): void {
    if (panel.subject.file !== file) panel.setSubject({ file, run: runs.latestOf(file)?.folder });
  }

  async function open(view: "topology" | "statistics", target?: vscode.Uri | string): Promise<void> {
    const uri = await chooseDescription(target, panel.subject.file);
    const saved = uri?.scheme === "untitled" ? await vscode.workspace.save(uri) : uri;
    if (saved === undefined) return;
    turnTo(saved.fsPath);
    panel.show({ view });
  }

  async function follow(document: vscode.TextDocument): Promise<void> {
    if (!panel.isOpen || !isDescription(document) || document.uri.scheme !== "file") return;
    const file = document.uri.fsPath;
    if (file === panel.subject.file || !settings().get("views.followEditor", true)) return;
    // A library of types has no system of its own, so the system that uses it stays in view.
    if (await server.request("uncore/topology", { file })) turnTo(file);
  }

  const isShownRunsSource = ({ uri }: vscode.TextDocument): boolean =>
    panel.subject.run !== undefined && runs.find(panel.subject.run)?.source === uri.fsPath;

  return [
    command("uncore.showTopology", (target?: vscode.Uri | string) => open("topology", target)),
    command("uncore.showStatistics", (target?: vscode.Uri | string) => open("statistics", target)),
    // The shown run may have been deleted, or the list may not have been read when the panel opened.
    runs.onDidChangeList(() => {
      const { file, run } = panel.subject;
      if (file !== undefined && (run === undefined || !runs.find(run)))
        panel.setSubject({ file, run: runs.latestOf(file)?.folder });
    }),
    // An earlier run stays in view while its source is only looked at, as when one of its findings is followed.
    vscode.window.onDidChangeActiveTextEditor(async (editor) => {
      if (editor && !isShownRunsSource(editor.document)) await follow(editor.document);
    }),
    vscode.workspace.onDidChangeTextDocument(async ({ document }) => {
      if (document === vscode.window.activeTextEditor?.document) await follow(document);
    }),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor: { document }, selections: [{ active }] }) => {
      if (isDescription(document)) panel.notify("cursor", { file: document.uri.fsPath, line: active.line + 1 });
    }),
  ];
};
