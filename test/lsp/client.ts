// Speaks real LSP to a server, over streams.
import { PassThrough } from "node:stream";
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";

export const FULL_CLIENT = {
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    completion: { completionItem: { snippetSupport: true, documentationFormat: ["markdown"] } },
    publishDiagnostics: { relatedInformation: true },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix"] } } },
    rename: { prepareSupport: true },
  },
};

export function clientOn(input, output) {
  const connection = createMessageConnection(new StreamMessageReader(input), new StreamMessageWriter(output));
  const waiting = new Map();
  connection.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) =>
    waiting.get(uri)?.(diagnostics),
  );
  connection.listen();
  let version = 0;
  const client = {
    connection,
    initialize: (params) =>
      connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities: {}, ...params }),
    /** Sends a notification, and gives the diagnostics that follow for `uri`. */
    diagnosticsAfter(uri, method, params) {
      const published = new Promise((resolve) => waiting.set(uri, resolve));
      connection.sendNotification(method, params);
      return published;
    },
    open: (uri, text) =>
      client.diagnosticsAfter(uri, "textDocument/didOpen", {
        textDocument: { uri, languageId: "uncore", version: ++version, text },
      }),
    change: (uri, change, watched = uri) =>
      client.diagnosticsAfter(watched, "textDocument/didChange", {
        textDocument: { uri, version: ++version },
        contentChanges: [change],
      }),
    ask: (method, uri, params) =>
      connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, ...params }),
  };
  return client;
}

/** Gives `start` the server's ends of two streams. */
export function clientOf(start) {
  const [up, down] = [new PassThrough(), new PassThrough()];
  start(new StreamMessageReader(up), new StreamMessageWriter(down));
  return clientOn(down, up);
}

export function positionIn(text, word) {
  const lines = text.slice(0, text.indexOf(word)).split(/\r\n?|\n/);
  return { line: lines.length - 1, character: lines.at(-1).length };
}
