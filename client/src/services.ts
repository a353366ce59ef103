import * as vscode from "vscode";
import type { LanguageServer } from "./language-server";
import type { Panel } from "./panel/panel";
import type { RunStore } from "./runs/store";

export interface Services {
  context: vscode.ExtensionContext;
  server: LanguageServer;
  runs: RunStore;
  panel: Panel;
}

/** Registers one of the extension's features, and returns what must be disposed of with it. */
export type Feature = (services: Services) => vscode.Disposable[];

export const settings = (): vscode.WorkspaceConfiguration => vscode.workspace.getConfiguration("uncore");

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Notifications turn `[text](target)` into a link, which a user's file name must not become. */
export const withoutLinks = (text: string): string => text.replaceAll("](", "]\u200b(");

/** Labels turn `$(name)` into an icon. */
export const withoutIcons = (text: string): string => text.replaceAll("$(", "\\$(");

export function showError(message: string, ...actions: string[]): Thenable<string | undefined> {
  return vscode.window.showErrorMessage(withoutLinks(message), ...actions);
}

/** A command whose failure is shown as its own message, not as VS Code's report of an exception. */
export function command<Args extends unknown[]>(id: string, action: (...args: Args) => unknown): vscode.Disposable {
  return vscode.commands.registerCommand(id, async (...args: Args) => {
    try {
      return await action(...args);
    } catch (error) {
      void showError(messageOf(error));
      return undefined;
    }
  });
}
