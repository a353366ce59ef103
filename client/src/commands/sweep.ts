import { basename } from "node:path";
import * as vscode from "vscode";
import { sweepProgressLabel } from "../../../server/src/protocol/labels";
import type { SweepEnd } from "../../../server/src/protocol/sweeps";
import { chooseDescription, saveDescriptions } from "../descriptions";
import { chooseFolder } from "../folders";
import { requireTrust } from "../runs/commands";
import { command, messageOf, settings, showError, withoutLinks } from "../services";
import type { Feature, Services } from "../services";
import { ensureSweepBlock } from "./add-sweep";

export const sweepCommands: Feature = (services) => [
  command("uncore.sweep", async (target?: vscode.Uri | string) => {
    if (!requireTrust()) return undefined;
    const uri = await chooseDescription(target, services.panel.subject.file);
    const file = uri && (await saveDescriptions(uri));
    return file && (await ensureSweepBlock(services.server, file)) ? sweep(services, file, false) : undefined;
  }),
  command("uncore.openSweep", async (target?: vscode.Uri) => {
    const folder = await chooseFolder(target, "Open the folder of a sweep");
    if (folder !== undefined) services.panel.show({ view: "sweep", target: { folder } });
  }),
];

async function sweep(services: Services, file: string, skipInvalid: boolean): Promise<SweepEnd | undefined> {
  const { panel, runs } = services;
  if (panel.subject.file !== file) panel.setSubject({ file, run: runs.latestOf(file)?.folder });
  panel.show({ view: "sweep", target: { file } });
  try {
    const end = await runWithProgress(services, file, skipInvalid);
    void reportEnd(end, file).then((goesOn) => (goesOn ? sweep(services, file, true) : undefined));
    return end;
  } catch (error) {
    void showError(`The sweep of ${basename(file)} cannot run. ${messageOf(error).replace(file, basename(file))}`);
    return undefined;
  }
}

function runWithProgress({ server }: Services, file: string, skipInvalid: boolean): Thenable<SweepEnd> {
  const jobs = settings().get("sweep.jobs", 0) || undefined;
  return vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title: "Sweep" }, async (bar) => {
    const listener = server.on("sweepChanged", ({ file: changed, progress }) => {
      if (changed === file && progress) bar.report({ message: sweepProgressLabel(progress) });
    });
    return server.request("uncore/runSweep", { file, skipInvalid, jobs }).finally(() => listener.dispose());
  });
}

/** Returns whether the user wants the valid points to run without the others. */
async function reportEnd(
  { outcome, counts: { invalid, missing, failed }, fault }: SweepEnd,
  file: string,
): Promise<boolean> {
  const points = (count: number): string => `${count} ${count === 1 ? "point" : "points"} of ${basename(file)}`;
  if (outcome === "refused") {
    const message = `${points(invalid)} cannot run, so none has. At ${fault}`;
    return (await showError(message, ...(missing > 0 ? ["Run the Other Points"] : []))) !== undefined;
  }
  if (failed > 0) void vscode.window.showWarningMessage(withoutLinks(`${points(failed)} failed. At ${fault}`));
  return false;
}
