import * as vscode from "vscode";
import { reveal, workspaceFolder } from "../descriptions";
import { command } from "../services";
import type { Feature } from "../services";

/** Each has `STEM.ts` and `STEM.uncore` in media/components, which call the type `name` and its file `STEM.ts`. */
const KINDS = [
  { label: "Replacement policy", detail: "Chooses the line that leaves a full set.", stem: "policy", name: "MyRP" },
  { label: "Prefetcher", detail: "Proposes lines to fetch ahead of use.", stem: "prefetcher", name: "MyPrefetcher" },
  {
    label: "Partitioning policy",
    detail: "Limits where a partition's lines may go.",
    stem: "partitioning",
    name: "MyPartitioning",
  },
  {
    label: "Branch predictor",
    detail: "Guesses the direction of conditional branches.",
    stem: "predictor",
    name: "MyBP",
  },
  {
    label: "Component with ports",
    detail: "Sits between two others, and sees every packet.",
    stem: "component",
    name: "MyComponent",
  },
];

const TYPINGS = "uncore.d.ts";

export const newComponent: Feature = ({ context, server }) => [
  command("uncore.newComponent", async () => {
    const folder = currentFolder();
    if (folder === undefined) throw new Error("Open a folder for the new component first.");
    const kind = await vscode.window.showQuickPick(KINDS, { placeHolder: "Kind of component", matchOnDetail: true });
    if (kind === undefined) return;
    const types = (await server.request("uncore/referenceIndex", {})).map(({ name }) => name);
    const name = await askForName(folder, kind.name, types);
    if (name === undefined) return;

    const { fs } = vscode.workspace;
    const shipped = (...path: string[]): vscode.Uri => vscode.Uri.joinPath(context.extensionUri, ...path);
    const written = (file: string): vscode.Uri => vscode.Uri.joinPath(folder, file);
    await fs.writeFile(written(TYPINGS), await fs.readFile(shipped("dist", "api.d.ts")));
    for (const ending of [".ts", ".uncore"]) {
      const template = Buffer.from(await fs.readFile(shipped("media", "components", kind.stem + ending))).toString();
      const text = template
        .replaceAll(kind.name, name)
        .replaceAll(`${kind.stem}.ts`, `${name}.ts`)
        .replaceAll("../../examples/", `${shipped("examples").fsPath.replaceAll("\\", "/")}/`);
      const lead = ending === ".ts" ? `/// <reference path="${TYPINGS}" />\n` : "";
      await fs.writeFile(written(name + ending), Buffer.from(lead + text));
    }
    await vscode.window.showTextDocument(written(`${name}.uncore`), {
      viewColumn: vscode.ViewColumn.One,
      preview: false,
    });
    await reveal({ file: written(`${name}.ts`).fsPath });
  }),
];

/** Beside the file being edited, if that is in the workspace. */
function currentFolder(): vscode.Uri | undefined {
  const uri = vscode.window.activeTextEditor?.document.uri;
  return uri && vscode.workspace.getWorkspaceFolder(uri) ? vscode.Uri.joinPath(uri, "..") : workspaceFolder();
}

async function askForName(folder: vscode.Uri, value: string, types: string[]): Promise<string | undefined> {
  const files = (await vscode.workspace.fs.readDirectory(folder)).map(([name]) => name.toLowerCase());
  return vscode.window.showInputBox({
    value,
    prompt: "The name of the new type, and of its two files",
    validateInput(name) {
      if (!/^[A-Z]\w*$/.test(name)) return "Start with a capital, and use only letters, digits and _.";
      if (types.includes(name) || name === "Component") return `${name} is taken.`;
      const taken = [`${name}.ts`, `${name}.uncore`].find((file) => files.includes(file.toLowerCase()));
      return taken && `${taken} exists already.`;
    },
  });
}
