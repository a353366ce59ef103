import { isDeepStrictEqual } from "node:util";
import * as vscode from "vscode";
import type { RunSummary } from "../../../server/src/protocol/runs";
import { findDescriptions, isDescription } from "../descriptions";
import type { LanguageServer } from "../language-server";

const OPENED_FOLDERS_KEY = "openedFolders";
const MOST_OPENED_FOLDERS = 20;

/** The runs that the editor knows of: live ones, those of the workspace's descriptions, and folders opened by hand. */
export class RunStore {
  private readonly byFolder = new Map<string, RunSummary>();
  private readonly listChanged = new vscode.EventEmitter<void>();
  private readonly runChanged = new vscode.EventEmitter<RunSummary>();
  private readonly runEnded = new vscode.EventEmitter<RunSummary>();
  /** Folders of the runs that this window's server is hosting. */
  private readonly hosted = new Set<string>();
  /** The day of the latest refresh. How a run's start is written depends on it. */
  private listedOn: string | undefined;

  /** A run has come, gone or changed its status. */
  readonly onDidChangeList = this.listChanged.event;
  /** A live run has begun, moved on or ended. */
  readonly onDidChangeRun = this.runChanged.event;
  readonly onDidEndRun = this.runEnded.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: LanguageServer,
  ) {
    context.subscriptions.push(
      server.on("runChanged", (run) => this.update(run)),
      server.onDidLose(() => {
        const reason = "the language server, which hosts the runs, ended unexpectedly";
        for (const run of this.live) this.update({ ...run, status: "interrupted", reason });
      }),
    );
  }

  /** Newest first. */
  get all(): RunSummary[] {
    return [...this.byFolder.values()].sort((a, b) => b.startedAt - a.startedAt);
  }

  get live(): RunSummary[] {
    return this.all.filter((run) => this.hosted.has(run.folder));
  }

  /** The newest live run, or else the latest of the active editor's file. */
  get current(): RunSummary | undefined {
    const document = vscode.window.activeTextEditor?.document;
    return this.live[0] ?? (document && this.latestOf(document.uri.fsPath));
  }

  find(folder: string): RunSummary | undefined {
    return this.byFolder.get(folder);
  }

  latestOf(file: string): RunSummary | undefined {
    return this.all.find((run) => run.source === file);
  }

  async refresh(): Promise<void> {
    const open = vscode.workspace.textDocuments.filter((document) => isDescription(document) && !document.isUntitled);
    const files = [...(await findDescriptions()), ...open.map(({ uri }) => uri)].map((uri) => uri.fsPath);
    const found = await this.server.request("uncore/listRuns", { files, folders: this.openedFolders });
    const today = new Date().toDateString();
    const before = this.listedOn === today ? new Map(this.byFolder) : undefined;
    this.listedOn = today;
    for (const folder of this.byFolder.keys()) if (!this.hosted.has(folder)) this.byFolder.delete(folder);
    for (const run of found) if (!this.hosted.has(run.folder)) this.byFolder.set(run.folder, run);
    // VS Code drops a click on a row that is being drawn again, and opening the list is itself a cause of refreshing.
    if (!isDeepStrictEqual(this.byFolder, before)) this.listChanged.fire();
  }

  /** Keeps a folder from elsewhere in the list. */
  async remember(folder: string): Promise<void> {
    const folders = [folder, ...this.openedFolders.filter((other) => other !== folder)];
    await this.context.workspaceState.update(OPENED_FOLDERS_KEY, folders.slice(0, MOST_OPENED_FOLDERS));
    await this.refresh();
  }

  private get openedFolders(): string[] {
    return this.context.workspaceState.get(OPENED_FOLDERS_KEY, []);
  }

  private update(run: RunSummary): void {
    const before = this.byFolder.get(run.folder);
    this.byFolder.set(run.folder, run);
    if (run.status === "running") this.hosted.add(run.folder);
    else this.hosted.delete(run.folder);
    if (before?.status !== run.status) this.listChanged.fire();
    this.runChanged.fire(run);
    if (run.status !== "running") this.runEnded.fire(run);
  }
}
