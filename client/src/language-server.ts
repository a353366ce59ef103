import * as vscode from "vscode";
import { LanguageClient, State, TransportKind } from "vscode-languageclient/node";
import { NOTIFICATION_METHOD } from "../../server/src/protocol";
import type {
  InitializationOptions,
  Notification,
  Notifications,
  ParamsOf,
  Requests,
  ResultOf,
} from "../../server/src/protocol";

/** Time for live runs to write their results, within the five seconds that VS Code allows an extension. */
const STOPPING_MS = 4000;

/** The language server, which also hosts the runs, and typed messages to and from it. */
export class LanguageServer {
  private readonly notified = new vscode.EventEmitter<Notification>();
  private readonly lost = new vscode.EventEmitter<void>();
  private readonly client: LanguageClient;
  private isStopping = false;

  readonly onNotification = this.notified.event;
  /** The process has ended unasked, and its runs with it. The language client starts another. */
  readonly onDidLose = this.lost.event;
  ready: Promise<void>;

  constructor(context: vscode.ExtensionContext) {
    const module = context.asAbsolutePath("dist/server.js");
    this.client = new LanguageClient(
      "uncore",
      "Uncore Language Server",
      { module, transport: TransportKind.ipc },
      {
        documentSelector: [
          { language: "uncore", scheme: "file" },
          { language: "uncore", scheme: "untitled" },
        ],
        initializationOptions: (): InitializationOptions => ({ trusted: vscode.workspace.isTrusted }),
        markdown: { isTrusted: { enabledCommands: ["uncore.showReference"] } },
      },
    );
    context.subscriptions.push(
      this.client.onNotification(NOTIFICATION_METHOD, (notification: Notification) => this.notified.fire(notification)),
      this.client.onDidChangeState(({ oldState }) => {
        if (oldState === State.Running && !this.isStopping) this.lost.fire();
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(() => (this.ready = this.restart())),
    );
    this.ready = this.client.start();
  }

  async request<Method extends keyof Requests>(method: Method, params: ParamsOf<Method>): Promise<ResultOf<Method>> {
    await this.ready;
    return this.client.sendRequest(method, params);
  }

  on<Method extends keyof Notifications>(
    method: Method,
    listener: (params: Notifications[Method]) => void,
  ): vscode.Disposable {
    return this.onNotification((notification) => {
      if (notification.method === method) listener(notification.params as Notifications[Method]);
    });
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    if (this.client.isRunning()) await this.client.stop(STOPPING_MS);
  }

  private async restart(): Promise<void> {
    await this.stop();
    this.isStopping = false;
    await this.client.start();
  }
}
