import assert from "node:assert/strict";
import * as vscode from "vscode";
import { ENDLESS, twoLevels } from "../systems.mjs";
import { extension, once, openNew, positionOf } from "./support";

const execute = vscode.commands.executeCommand;

async function hoverText(document, word) {
  const hovers = await execute("vscode.executeHoverProvider", document.uri, positionOf(document, word));
  return hovers
    .flatMap(({ contents }) => contents.map(({ value }) => value))
    .join("\n")
    .replaceAll("\\", "");
}

const endOf = (runs, { folder }) =>
  once(runs.onDidChangeList, () => runs.find(folder).status !== "running" && runs.find(folder));

const statsOf = async ({ folder }) =>
  String(await vscode.workspace.fs.readFile(vscode.Uri.joinPath(vscode.Uri.file(folder), "stats.txt")));

describe("the extension", () => {
  afterEach(() => execute("workbench.action.closeAllEditors"));

  it("wakes for a description, and marks a mistake where it is", async () => {
    const document = await openNew("mistake.uncore", twoLevels({ l1: "size = 4KiB, assoc = 4, mshr = 1" }));
    const found = await once(
      vscode.languages.onDidChangeDiagnostics,
      () => vscode.languages.getDiagnostics(document.uri)[0],
    );
    assert.equal(document.getText(found.range), "mshr");
    assert.match(found.message, /mshrs/);
  });

  it("registers every command that it contributes", async () => {
    await extension.activate();
    const registered = await vscode.commands.getCommands();
    const contributed = extension.packageJSON.contributes.commands.map(({ command }) => command);
    assert.deepEqual(
      contributed.filter((id) => !registered.includes(id)),
      [],
    );
  });

  it("runs the open description with its unsaved changes, and puts the results in hovers", async () => {
    const { runs } = await extension.activate();
    const document = await openNew("short.uncore", twoLevels({ requests: 111 }));
    const edit = new vscode.WorkspaceEdit();
    edit.insert(document.uri, positionOf(document, "111"), "2");
    await vscode.workspace.applyEdit(edit);
    assert.doesNotMatch(await hoverText(document, "l1:"), /2,111/);
    const run = await endOf(runs, await execute("uncore.run"));
    assert.equal(run.status, "finished");
    assert.match(await statsOf(run), /system\.l1\.demandAccesses::total +2111 /);
    assert.match(await hoverText(document, "l1:"), /2,111/);
  });

  it("leaves the list of runs alone when a refresh finds nothing new", async () => {
    const { runs } = await extension.activate();
    await openNew("listed.uncore", twoLevels({ requests: 10 }));
    await runs.refresh();
    const { folder } = await endOf(runs, await execute("uncore.run"));
    let changes = 0;
    const listening = runs.onDidChangeList(() => changes++);
    await runs.refresh();
    assert.equal(changes, 0);
    await vscode.workspace.fs.delete(vscode.Uri.file(folder), { recursive: true });
    await runs.refresh();
    listening.dispose();
    assert.ok(changes > 0);
    assert.equal(runs.find(folder), undefined);
  });

  it("starts no run of a description with an error", async () => {
    const { runs } = await extension.activate();
    const document = await openNew("wrong.uncore", twoLevels({ l1: "size = 4KiB" }));
    assert.equal(await execute("uncore.run"), undefined);
    assert.equal(runs.latestOf(document.uri.fsPath), undefined);
  });

  it("answers hovers during a run, and keeps the statistics of one that is stopped", async () => {
    const { runs } = await extension.activate();
    const document = await openNew("endless.uncore", twoLevels({ requests: ENDLESS }));
    const started = await execute("uncore.run", document.uri.toString());
    await once(runs.onDidChangeRun, (run) => run?.simulatedTicks > 0);
    assert.match(await hoverText(document, "l1:"), /The first level/);
    await execute("uncore.stop");
    const run = await endOf(runs, started);
    assert.equal(run.status, "stopped");
    assert.match(await statsOf(run), /system\.l1\.demandAccesses::total +[1-9]/);
  });
});
