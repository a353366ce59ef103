import * as vscode from "vscode";
import { chooseDescription, saveDescriptions } from "../descriptions";
import { requireTrust } from "../runs/commands";
import { command } from "../services";
import type { Feature } from "../services";

export const DEBUG_TYPE = "uncore";

/** A session with nothing to stop it would be over before it could be seen. */
const hasBreakpoints = (): boolean =>
  vscode.debug.breakpoints.some(
    (each) =>
      each.enabled && (!(each instanceof vscode.SourceBreakpoint) || each.location.uri.path.endsWith(".uncore")),
  );

function configurationFor(program: string): vscode.DebugConfiguration {
  return { type: DEBUG_TYPE, request: "launch", name: "Debug System", program, stopOnEntry: !hasBreakpoints() };
}

/** Starts the debugger from F5 or a command, with or without a launch.json. */
export const debugLaunch: Feature = ({ panel }) => {
  async function choose(target?: vscode.Uri | string): Promise<string | undefined> {
    const uri = await chooseDescription(target, panel.subject.file);
    return uri && saveDescriptions(uri);
  }

  async function debug(target?: vscode.Uri | string): Promise<boolean> {
    const file = requireTrust() ? await choose(target) : undefined;
    if (file === undefined) return false;
    return vscode.debug.startDebugging(
      vscode.workspace.getWorkspaceFolder(vscode.Uri.file(file)),
      configurationFor(file),
    );
  }

  async function runToTime(): Promise<void> {
    const session = vscode.debug.activeDebugSession;
    if (session?.type !== DEBUG_TYPE) throw new Error("No system is being debugged.");
    const time = await vscode.window.showInputBox({ prompt: "A time, earlier or later, such as 2us or now + 50ns" });
    if (time) await session.customRequest("evaluate", { expression: `run to ${time}`, context: "repl" });
  }

  return [
    command("uncore.debug", debug),
    command("uncore.runToTime", runToTime),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, {
      async resolveDebugConfiguration(folder, configuration) {
        const program: string | undefined = configuration.program ?? (await choose());
        if (program === undefined) return undefined;
        return {
          cwd: folder?.uri.fsPath,
          ...(configuration.type ? { program } : configurationFor(program)),
          ...configuration,
        };
      },
    }),
    // The editor's own rule would stop at the brackets in core[3].l1d.
    vscode.languages.registerEvaluatableExpressionProvider("uncore", {
      provideEvaluatableExpression(document, position) {
        const range = document.getWordRangeAtPosition(position, /[A-Za-z_]\w*(?:\.\w+|\[\d+\])*/);
        return range && new vscode.EvaluatableExpression(range);
      },
    }),
  ];
};
