// The language server: a thin edge over the pure functions in language/editor.
import {
  CodeActionKind,
  createConnection,
  DidChangeWatchedFilesNotification,
  PositionEncodingKind,
  TextDocuments,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import type { InitializeParams, MessageReader, MessageWriter, ServerCapabilities } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { version } from "../../../package.json";
import { TOKEN_MODIFIERS, TOKEN_TYPES } from "../language/editor/decorations";
import { serveAnnotations } from "./annotations";
import { serveCompletion, TRIGGER_CHARACTERS } from "./completion";
import { serveDiagnostics } from "./diagnostics";
import { serveFormatting } from "./formatting";
import { Lifecycle } from "./lifecycle";
import { serveNavigation } from "./navigation";
import { serveReference } from "./reference";
import { registerRuns } from "./runs";
import { Session } from "./session";

function capabilitiesFor({ client, hasCommands }: Session): ServerCapabilities {
  const { rename, codeAction } = client.textDocument ?? {};
  return {
    positionEncoding: PositionEncodingKind.UTF16,
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
    completionProvider: { triggerCharacters: TRIGGER_CHARACTERS, resolveProvider: true },
    hoverProvider: true,
    definitionProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    renameProvider: rename?.prepareSupport ? { prepareProvider: true } : true,
    documentSymbolProvider: true,
    foldingRangeProvider: true,
    documentFormattingProvider: true,
    codeActionProvider: codeAction?.codeActionLiteralSupport
      ? { codeActionKinds: [CodeActionKind.QuickFix] }
      : undefined,
    codeLensProvider: hasCommands ? {} : undefined,
    inlayHintProvider: true,
    semanticTokensProvider: {
      legend: { tokenTypes: [...TOKEN_TYPES], tokenModifiers: [...TOKEN_MODIFIERS] },
      full: true,
    },
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  };
}

function initialize(
  session: Session,
  { capabilities, initializationOptions, workspaceFolders, rootUri }: InitializeParams,
): void {
  const { workspace } = session;
  const trusted: unknown = initializationOptions?.trusted;
  session.client = capabilities ?? {};
  session.hasCommands = trusted !== undefined;
  workspace.trusted = trusted === true;
  workspace.folders = (workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : [])).map((uri) =>
    workspace.pathOf(uri),
  );
}

function followDocuments(session: Session): void {
  const { connection, workspace } = session;
  const documents = new TextDocuments(TextDocument);
  documents.onDidChangeContent(({ document }) => workspace.update(document.uri, document.getText(), document.version));
  documents.onDidClose(({ document: { uri } }) => {
    workspace.close(uri);
    void connection.sendDiagnostics({ uri, diagnostics: [] });
  });
  // For a client that watches no files, a save is the moment to look at the disk again.
  documents.onDidSave(() => workspace.changedOnDisk());
  documents.listen(connection);
  connection.onDidChangeWatchedFiles(({ changes }) =>
    workspace.changedOnDisk(changes.map(({ uri }) => workspace.pathOf(uri))),
  );

  connection.onInitialized(() => {
    const { didChangeWatchedFiles, workspaceFolders } = session.client.workspace ?? {};
    if (didChangeWatchedFiles?.dynamicRegistration) {
      // Traces and programs have no fixed ending.
      connection.client
        .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: "**/*" }] })
        .catch(() => {});
    }
    if (!workspaceFolders) return;
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      const gone = removed.map(({ uri }) => workspace.pathOf(uri));
      workspace.folders = [
        ...workspace.folders.filter((path) => !gone.includes(path)),
        ...added.map(({ uri }) => workspace.pathOf(uri)),
      ];
    });
  });
}

/** An edit to one file can change the hints and colours of those that import it. */
function refreshImporters(session: Session): void {
  const { connection, workspace } = session;
  const analysed = new Map<string, number | undefined>();
  workspace.onDidAnalyse((uri) => {
    const wasEdited = analysed.get(uri) !== workspace.versionOf(uri);
    analysed.set(uri, workspace.versionOf(uri));
    if (wasEdited) return;
    const { inlayHint, semanticTokens } = session.client.workspace ?? {};
    if (inlayHint?.refreshSupport) connection.languages.inlayHint.refresh().catch(() => {});
    if (semanticTokens?.refreshSupport) connection.languages.semanticTokens.refresh().catch(() => {});
  });
}

export function startLanguageServer(reader: MessageReader, writer: MessageWriter): Lifecycle {
  const lifecycle = new Lifecycle(writer);
  const connection = createConnection(reader, writer, { messageStrategy: lifecycle });
  const session = new Session(connection);
  connection.onInitialize((params) => {
    initialize(session, params);
    return { capabilities: capabilitiesFor(session), serverInfo: { name: "uncore", version } };
  });
  followDocuments(session);
  serveDiagnostics(session);
  serveCompletion(session);
  serveNavigation(session);
  serveFormatting(session);
  serveReference(session);
  serveAnnotations(session, registerRuns(connection, session.workspace));
  refreshImporters(session);
  connection.listen();
  return lifecycle;
}
