import * as vscode from "vscode";
import type { ParamsOf, Requests } from "../../../server/src/protocol";
import type { Picture } from "../../../server/src/protocol/debug";
import { fileName } from "../../../server/src/protocol/labels";
import { WEBVIEW_COMMANDS } from "../../../server/src/protocol/webview";
import type {
  EditorNotifications,
  EditorRequests,
  FromWebview,
  PanelSubject,
  ToWebview,
  ViewRequest,
} from "../../../server/src/protocol/webview";
import { reveal, workspaceFolder } from "../descriptions";
import type { LanguageServer } from "../language-server";
import type { RunStore } from "../runs/store";
import { messageOf } from "../services";
import { pageHtml } from "./page";

const VIEW_TYPE = "uncore.panel";
const PINS_KEY = "pinnedLines";
const SUBJECT_KEY = "subject";

type EditorHandlers = {
  [Method in keyof EditorRequests]: (params: Parameters<EditorRequests[Method]>[0]) => unknown;
};

/** The one webview panel. It passes the page's requests to the server, and the server's notifications to the page. */
export class Panel {
  subject: PanelSubject;
  private panel: vscode.WebviewPanel | undefined;
  private isListening = false;
  private picture: Picture | null = null;
  private pendingView: ViewRequest | undefined;

  private readonly handlers: EditorHandlers = {
    "editor/ready": () => this.greet(),
    "editor/reveal": ({ origin, focus }) => reveal(origin, focus),
    "editor/setSubject": (subject) => this.setSubject(subject),
    "editor/setPins": ({ lines }) => this.context.workspaceState.update(PINS_KEY, lines),
    "editor/saveAs": ({ name, text }) => saveAs(name, text),
    "editor/command": ({ command, argument }) =>
      WEBVIEW_COMMANDS.includes(command) &&
      vscode.commands.executeCommand(command, argument ?? this.subjectFor(command)),
  };

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: LanguageServer,
    private readonly runs: RunStore,
  ) {
    this.subject = context.workspaceState.get(SUBJECT_KEY, {});
    context.subscriptions.push(
      server.onNotification((notification) => this.post(notification)),
      runs.onDidChangeList(() => this.notify("runs", runs.all)),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: async (panel) => this.adopt(panel),
      }),
    );
  }

  get isOpen(): boolean {
    return this.panel !== undefined;
  }

  get pins(): string[] {
    return this.context.workspaceState.get(PINS_KEY, []);
  }

  /** Brings the panel forward, beside the text, on the given view or on the one that it was showing. */
  show(request?: ViewRequest, { focus = false } = {}): void {
    if (this.panel === undefined) {
      const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: !focus };
      this.adopt(vscode.window.createWebviewPanel(VIEW_TYPE, "Uncore", place, { retainContextWhenHidden: true }));
    } else {
      this.panel.reveal(undefined, !focus);
    }
    if (request === undefined) return;
    if (this.isListening) this.notify("show", request);
    else this.pendingView = request;
  }

  setSubject(subject: PanelSubject): void {
    if (subject.file === this.subject.file && subject.run === this.subject.run) return;
    this.subject = subject;
    void this.context.workspaceState.update(SUBJECT_KEY, subject);
    this.updateTitle();
    this.notify("subject", subject);
  }

  setPicture(picture: Picture | null): void {
    this.picture = picture;
    this.notify("picture", picture);
  }

  notify<Method extends keyof EditorNotifications>(method: Method, params: EditorNotifications[Method]): void {
    this.post({ method, params });
  }

  private adopt(panel: vscode.WebviewPanel): void {
    const dist = vscode.Uri.joinPath(this.context.extensionUri, "dist");
    this.panel?.dispose();
    this.panel = panel;
    panel.iconPath = vscode.Uri.joinPath(this.context.extensionUri, "media", "file-icon.svg");
    panel.webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist] };
    panel.webview.onDidReceiveMessage((message: FromWebview) => this.answer(message));
    panel.webview.html = pageHtml(panel.webview, dist);
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.isListening = false;
    });
    this.updateTitle();
  }

  /** The panel's own Run and Debug buttons mean its subject, whichever editor was last active. */
  private subjectFor(command: string): vscode.Uri | undefined {
    const { file } = this.subject;
    return file !== undefined && ["uncore.run", "uncore.debug"].includes(command) ? vscode.Uri.file(file) : undefined;
  }

  private updateTitle(): void {
    const path = this.subject.file ?? this.subject.run;
    if (this.panel) this.panel.title = path ? `Uncore: ${fileName(path).replace(/\.uncore$/, "")}` : "Uncore";
  }

  private greet(): void {
    this.isListening = true;
    this.notify("pins", this.pins);
    this.notify("runs", this.runs.all);
    this.notify("picture", this.picture);
    this.notify("subject", this.subject);
    if (this.pendingView) this.notify("show", this.pendingView);
    this.pendingView = undefined;
  }

  private async answer({ id, method, params }: FromWebview): Promise<void> {
    try {
      if (method.startsWith("uncore/")) {
        this.post({ id, result: await this.server.request(method as keyof Requests, params as ParamsOf<never>) });
      } else {
        await this.handlers[method as keyof EditorRequests](params as never);
        this.post({ id, result: null });
      }
    } catch (error) {
      this.post({ id, error: messageOf(error) });
    }
  }

  private post(message: ToWebview): void {
    if (this.isListening) void this.panel?.webview.postMessage(message);
  }
}

async function saveAs(name: string, text: string): Promise<void> {
  const folder = workspaceFolder();
  const uri = await vscode.window.showSaveDialog({ defaultUri: folder && vscode.Uri.joinPath(folder, fileName(name)) });
  if (uri) await vscode.workspace.fs.writeFile(uri, Buffer.from(text));
}
