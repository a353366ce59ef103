import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CancellationToken, ErrorCodes, LSPErrorCodes } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import { startLanguageServer } from "../../server/src/lsp/server";
import { Session } from "../../server/src/lsp/session";
import { PRELUDE } from "../language/support";
import { clientOf, FULL_CLIENT, positionIn } from "./client";

const MAIN = 'import "lib.uncore"\nsystem {\n  gen: Gen\n  l1: L1\n  mem: Mem\n  gen -> l1 -> mem\n}\n';
const applied = (text, edits) => TextDocument.applyEdits(TextDocument.create("", "", 0, text), edits);

describe("the language server", () => {
  let folder, client, main, lib;
  const uriOf = (name) => URI.file(join(folder, name)).toString();
  const start = (capabilities = FULL_CLIENT, initializationOptions = { trusted: true }) =>
    client.initialize({ capabilities, initializationOptions, rootUri: uriOf("") });
  const askAt = (method, text, word, more) => client.ask(method, main, { position: positionIn(text, word), ...more });

  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), "uncore lsp é"));
    [main, lib] = [uriOf("main.uncore"), uriOf("lib.uncore")];
    writeFileSync(join(folder, "lib.uncore"), PRELUDE);
    client = clientOf(startLanguageServer);
  });
  afterEach(() => rmSync(folder, { recursive: true }));

  it("reports a mistake in UTF-16 columns, and mends it", async () => {
    await start();
    const text = `let face = "😀", let size = 32KB\r\n${MAIN}`;
    const [diagnostic, ...others] = await client.open(main, text);
    assert.deepEqual(
      [diagnostic.code, diagnostic.range.start, others],
      ["decimal-prefix", { line: 0, character: 28 }, []],
    );
    const [action] = await client.ask("codeAction", main, {
      range: diagnostic.range,
      context: { diagnostics: [diagnostic] },
    });
    const [{ range, newText }] = action.edit.changes[main];
    assert.equal(newText, "32KiB");
    assert.deepEqual(await client.change(main, { range, text: newText }), []);
  });

  it("checks importers again when a file changes, in the editor or on disk", async () => {
    await start();
    assert.deepEqual(await client.open(main, MAIN), []);
    writeFileSync(join(folder, "lib.uncore"), PRELUDE.replace("32KiB", "30KiB"));
    const [onDisk] = await client.diagnosticsAfter(main, "workspace/didChangeWatchedFiles", {
      changes: [{ uri: lib, type: 2 }],
    });
    assert.match(onDisk.message, /^lib.uncore:2: l1: 30KiB/);
    assert.deepEqual([onDisk.range.start.line, onDisk.relatedInformation[0].location.uri], [0, lib]);
    const textDocument = { uri: lib, languageId: "uncore", version: 1, text: PRELUDE };
    assert.deepEqual(await client.diagnosticsAfter(main, "textDocument/didOpen", { textDocument }), []);
    const closed = await client.diagnosticsAfter(main, "textDocument/didClose", { textDocument });
    assert.equal(closed[0].code, "cache-geometry");
  });

  it("renames from a library into importers that are not open", async () => {
    await start();
    writeFileSync(join(folder, "main.uncore"), MAIN);
    writeFileSync(join(folder, "apart.uncore"), "type L1 = Cache");
    await client.open(lib, PRELUDE);
    const position = positionIn(PRELUDE, "L1");
    const { changes } = await client.ask("rename", lib, { position, newName: "Near" });
    assert.deepEqual(Object.keys(changes).sort(), [lib, main]);
    assert.equal(applied(MAIN, changes[main]), MAIN.replace("L1", "Near"));
    await assert.rejects(client.ask("rename", lib, { position, newName: "Mem" }), {
      code: LSPErrorCodes.RequestFailed,
    });
  });

  it("serves every feature to a full client", async () => {
    await start();
    const text = MAIN.replace("  gen:", "gen:");
    await client.open(main, text);
    const { items } = await askAt("completion", text, "Mem\n");
    const cache = items.find(({ label }) => label === "Cache");
    assert.match(cache.textEdit.newText, /\$\{1:32KiB\}/);
    assert.match((await client.connection.sendRequest("completionItem/resolve", cache)).documentation.value, /mshrs/);
    assert.match((await askAt("hover", text, "l1")).contents.value, /command:uncore.showReference/);
    assert.equal((await askAt("definition", text, "L1")).uri, lib);
    assert.equal((await askAt("references", text, "l1", { context: { includeDeclaration: false } })).length, 1);
    assert.equal((await askAt("documentHighlight", text, "l1")).length, 2);
    assert.equal(await askAt("prepareRename", text, "system"), null);
    assert.equal((await client.ask("documentSymbol", main))[0].children.length, 3);
    assert.deepEqual(await client.ask("foldingRange", main), [{ startLine: 1, endLine: 5 }]);
    assert.deepEqual((await client.ask("semanticTokens/full", main)).data.slice(0, 5), [2, 0, 3, 1, 1]);
    const whole = { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } };
    assert.ok((await client.ask("inlayHint", main, { range: whole })).some(({ label }) => /sets: 64/i.test(label)));
    assert.deepEqual(
      (await client.ask("codeLens", main)).map(({ command }) => [command.command, ...command.arguments]),
      [
        ["uncore.run", main],
        ["uncore.debug", main],
      ],
    );
    assert.equal(applied(text, await client.ask("formatting", main, { options: {} })), MAIN);
  });

  it("gives a client with no capabilities only what every client takes", async () => {
    const { capabilities } = await start({}, null);
    assert.deepEqual(
      [capabilities.renameProvider, capabilities.codeActionProvider, capabilities.codeLensProvider],
      [true, undefined, undefined],
    );
    await client.open(main, MAIN);
    const { items } = await askAt("completion", MAIN, "Mem\n");
    assert.equal(items.find(({ label }) => label === "Cache").textEdit.newText, "Cache { size = 32KiB, assoc = 8 }");
    assert.equal((await askAt("hover", MAIN, "l1")).contents.kind, "plaintext");
    assert.equal((await client.ask("documentSymbol", main))[1].containerName, "system");
  });

  it("uses the format that a client prefers, and marks a preferred fix only if it may", async () => {
    const text = `let size = 32KB\n${MAIN}`;
    const range = { start: positionIn(text, "32KB"), end: positionIn(text, "32KB") };
    for (const [contentFormat, isPreferredSupport, kind] of [
      [["plaintext", "markdown"], undefined, "plaintext"],
      [["html", "markdown", "plaintext"], true, "markdown"],
    ]) {
      client = clientOf(startLanguageServer);
      const codeAction = { ...FULL_CLIENT.textDocument.codeAction, isPreferredSupport };
      await start({ textDocument: { hover: { contentFormat }, codeAction } });
      await client.open(main, text);
      assert.equal((await askAt("hover", text, "l1")).contents.kind, kind);
      const [fix] = await client.ask("codeAction", main, { range, context: { diagnostics: [] } });
      assert.equal(fix.isPreferred, isPreferredSupport);
    }
  });

  it("names the limit on an array of a billion, and goes on answering", async () => {
    await start();
    const text = "system { core[1000000000]: SimpleMemory }";
    assert.match((await client.open(main, text))[0].message, /4,096/);
    assert.match((await askAt("hover", text, "SimpleMemory")).contents.value, /SimpleMemory/);
  });

  it("opens the list on a blank only where something must follow", async () => {
    await start();
    await client.open(main, MAIN);
    const context = { triggerKind: 2, triggerCharacter: " " };
    assert.equal(await askAt("completion", MAIN, "-> l1", { context }), null);
    assert.ok((await askAt("completion", MAIN, "l1 -> mem", { context })).items.length > 0);
  });

  it("copes with an untitled document, an unknown one, and a position past the end", async () => {
    await start();
    assert.equal((await client.open("untitled:Untitled-1", "system { a: Nope }"))[0].code, "unknown-type");
    assert.equal(await client.ask("hover", uriOf("gone.uncore"), { position: { line: 0, character: 0 } }), null);
    const far = await client.ask("completion", "untitled:Untitled-1", { position: { line: 9, character: 999 } });
    assert.ok(Array.isArray(far.items));
  });

  it("keeps to the order of initialize and shutdown", async () => {
    await assert.rejects(askAt("hover", MAIN, "l1"), { code: ErrorCodes.ServerNotInitialized });
    await start();
    await assert.rejects(start(), { code: ErrorCodes.InvalidRequest });
    await assert.rejects(client.connection.sendRequest("no/such"), { code: ErrorCodes.MethodNotFound });
    await client.connection.sendRequest("shutdown");
    await assert.rejects(askAt("hover", MAIN, "l1"), { code: ErrorCodes.InvalidRequest });
  });

  it("does no work for a request that was cancelled", () => {
    const handler = new Session(null).about(() => assert.fail("it was answered"));
    assert.throws(() => handler({ textDocument: { uri: lib } }, CancellationToken.Cancelled), {
      code: LSPErrorCodes.RequestCancelled,
    });
  });
});
