import { basename } from "node:path";
import * as vscode from "vscode";
import { askForNewFile, createDescription, workspaceFolder } from "../descriptions";
import { command } from "../services";
import type { Feature } from "../services";

export const simulateTrace: Feature = ({ server }) => [
  command("uncore.simulateTrace", async (target?: vscode.Uri) => {
    const options = { title: "Choose a memory trace", defaultUri: workspaceFolder() };
    const trace = target ?? (await vscode.window.showOpenDialog(options))?.[0];
    if (trace === undefined) return;
    const stem = basename(trace.fsPath).replace(/(?<=.)\..*/, "");
    const to = await askForNewFile(vscode.Uri.joinPath(trace, ".."), stem);
    if (to === undefined) return;
    const params = { trace: trace.fsPath, to: to.fsPath };
    let draft = await server.request("uncore/describeTrace", params);
    if ("formats" in draft) {
      const items = draft.formats.map(({ name, title }) => ({ label: title, description: name, format: name }));
      const placeHolder = "This trace fits more than one format. Which is it in?";
      const format = (await vscode.window.showQuickPick(items, { placeHolder }))?.format;
      if (format !== undefined) draft = await server.request("uncore/describeTrace", { ...params, format });
    }
    if ("text" in draft) await createDescription(to, draft.text);
  }),
];
