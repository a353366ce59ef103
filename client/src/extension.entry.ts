import type * as vscode from "vscode";
import { compareRuns } from "./commands/compare";
import { importConfig } from "./commands/import-config";
import { newComponent } from "./commands/new-component";
import { newSystem } from "./commands/new-system";
import { openResults } from "./commands/open-results";
import { showReference } from "./commands/show-reference";
import { simulateTrace } from "./commands/simulate-trace";
import { debugLaunch } from "./debug/launch";
import { debugPicture } from "./debug/picture";
import { sweepCommands } from "./commands/sweep";
import { LanguageServer } from "./language-server";
import { followEditor } from "./panel/follow-editor";
import { Panel } from "./panel/panel";
import { runCommands } from "./runs/commands";
import { runList } from "./runs/list";
import { runOutput } from "./runs/output";
import { runProgress } from "./runs/progress";
import { RunStore } from "./runs/store";
import type { Feature, Services } from "./services";

const FEATURES: Feature[] = [
  runCommands,
  runProgress,
  runOutput,
  runList,
  followEditor,
  newSystem,
  newComponent,
  showReference,
  importConfig,
  simulateTrace,
  openResults,
  compareRuns,
  debugLaunch,
  debugPicture,
  sweepCommands,
];

let active: Services | undefined;

/** The services are returned for the editor tests. They are not a public API. */
export async function activate(context: vscode.ExtensionContext): Promise<Services> {
  const server = new LanguageServer(context);
  const runs = new RunStore(context, server);
  const services = (active = { context, server, runs, panel: new Panel(context, server, runs) });
  context.subscriptions.push(...FEATURES.flatMap((feature) => feature(services)));
  await server.ready;
  return services;
}

export async function deactivate(): Promise<void> {
  await active?.server.stop();
}
