import * as vscode from "vscode";
import { runTitle, STATUS_WORDS } from "../../../server/src/protocol/labels";
import { command, settings } from "../services";
import type { Feature } from "../services";

/** What simulated programs print, and the simulator's warnings, live in an Output channel. */
export const runOutput: Feature = ({ server, runs }) => {
  const channel = vscode.window.createOutputChannel("Uncore");
  /** The run that wrote last, so that the output of two at once is told apart. */
  let speaker: string | undefined;
  let isMidLine = false;
  const revealed = new Set<string>();

  function write(folder: string, text: string): void {
    if (folder !== speaker) {
      const run = runs.find(folder);
      channel.appendLine(`${speaker === undefined ? "" : "\n"}── ${run ? runTitle(run) : folder} ──`);
      speaker = folder;
    }
    channel.append(text);
    isMidLine = !text.endsWith("\n");
  }

  const writeLine = (folder: string, line: string): void => write(folder, `${isMidLine ? "\n" : ""}${line}\n`);

  return [
    channel,
    command("uncore.showOutput", () => channel.show(true)),
    server.on("runOutput", ({ folder, text }) => {
      write(folder, text);
      if (!revealed.has(folder) && settings().get("run.showProgramOutput", true)) channel.show(true);
      revealed.add(folder);
    }),
    server.on("runWarning", ({ folder, message }) => writeLine(folder, `warning: ${message}`)),
    runs.onDidEndRun(({ folder, status, reason }) => {
      writeLine(folder, `${STATUS_WORDS[status]}: ${reason}`);
      revealed.delete(folder);
    }),
  ];
};
