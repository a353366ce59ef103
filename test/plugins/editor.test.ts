import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { readResults } from "../../server/src/api/scripting";
import { diskFiles } from "../../server/src/formats/disk-files";
import { IsolatedPlugin } from "../../server/src/plugins/isolated";
import { loadSystem } from "../../server/src/run/load";
import { clientOn, FULL_CLIENT, positionIn } from "../lsp/client";
import { CLI, DIST } from "../support/command-line";
import { scratch } from "../support/scratch";
import { lruCopy, USES_MY_LRU } from "./samples";

const DECLARES = `params: { bias: param.count("Leans.", { default: 1 }) }, stats: { picks: stat.counter("Count", "Picks.") }`;
const rule = (check) =>
  `rules: [{ code: "mine", severity: "warning", doc: "A rule.", check({ params, report }) { ${check} } }]`;

describe("a user's component in the language server", () => {
  const servers = [];
  after(() => servers.forEach((server) => server.kill()));

  async function open(code, trusted) {
    const folder = scratch({ "mine.ts": code, "a.uncore": USES_MY_LRU });
    const server = spawn(process.execPath, [CLI, "lsp", "--stdio"], { stdio: ["pipe", "pipe", "ignore"] });
    servers.push(server);
    const client = clientOn(server.stdout, server.stdin);
    await client.initialize({ capabilities: FULL_CLIENT, initializationOptions: { trusted } });
    const uri = pathToFileURL(join(folder, "a.uncore")).href;
    const messages = (diagnostics) => diagnostics.map(({ range, message }) => `${range.start.line + 1}: ${message}`);
    async function save(text) {
      writeFileSync(join(folder, "mine.ts"), text);
      const changes = [{ uri: pathToFileURL(join(folder, "mine.ts")).href, type: 2 }];
      return messages(await client.diagnosticsAfter(uri, "workspace/didChangeWatchedFiles", { changes }));
    }
    return { folder, client, uri, save, problems: messages(await client.open(uri, USES_MY_LRU)) };
  }

  it("is not run in an untrusted workspace", async () => {
    const { folder, problems } = await open(
      lruCopy({ top: "require('fs').writeFileSync(__filename + '.ran', '');" }),
      false,
    );
    assert.match(problems.join("\n"), /^1: cannot import .*: code is loaded only in a trusted workspace$/);
    assert.equal(existsSync(join(folder, "mine.ts.ran")), false);
  });

  it("has hover, completion, a page and statistics, and follows each save", async () => {
    const top =
      "console.log('chatter'); if (require('worker_threads').isMainThread) throw new Error('on the main thread');";
    const { folder, client, uri, save, problems } = await open(lruCopy({ top, declares: DECLARES }), true);
    const { connection } = client;
    assert.deepEqual(problems, []);
    assert.match(
      (await client.ask("hover", uri, { position: positionIn(USES_MY_LRU, "MyLRU") })).contents.value,
      /Mine\..*bias/s,
    );
    const offers = await client.ask("completion", uri, { position: positionIn(USES_MY_LRU, "Policy }") });
    assert.ok((offers.items ?? offers).some(({ label }) => label === "MyLRU"));
    assert.deepEqual((await connection.sendRequest("uncore/referencePage", { name: "MyLRU" })).ancestors, [
      "ReplacementPolicy",
    ]);

    assert.deepEqual(await save(lruCopy({ top: "throw new Error('oops');" })), ["1: mine.ts:4: oops"]);
    const warned = await save(lruCopy({ declares: `${DECLARES}, ${rule("report(`bias is ${params.bias}`)")}` }));
    assert.match(warned.join("\n"), /^\d: cache.replacement_policy: bias is 1$/);

    // No notice of this change is sent.
    writeFileSync(join(folder, "mine.ts"), lruCopy({ declares: DECLARES, victim: "this.stats.picks.value = 42" }));
    const ended = new Promise((resolve) =>
      connection.onNotification("uncore/notification", ({ method, params }) => {
        if (method === "runChanged" && params.status !== "running") resolve(params);
      }),
    );
    await connection.sendRequest("uncore/startRun", { file: join(folder, "a.uncore"), watch: [] });
    assert.equal(readResults((await ended).folder).stats.get("system.cache.replacement_policy.picks"), 42);
  });
});

describe("a user's code in its own thread", () => {
  async function loadApart(code, limits) {
    const folder = scratch({ "mine.ts": code, "a.uncore": USES_MY_LRU });
    const plugin = new IsolatedPlugin(join(folder, "mine.ts"), {
      workerFile: join(DIST, "plugin-worker.js"),
      ...limits,
    });
    await plugin.loaded;
    const loaded = loadSystem(join(folder, "a.uncore"), [], {
      files: { ...diskFiles, loadPlugin: () => plugin.outcome },
    });
    plugin.dispose();
    return { graph: loaded.graph, messages: loaded.problems.map(({ message }) => message).join("\n") };
  }

  it("is stopped if it hangs as it loads, or in a rule", async () => {
    assert.match(
      (await loadApart(lruCopy({ top: "for (;;);" }), { loadLimitMs: 300 })).messages,
      /stopped after 0.3 s/,
    );
    assert.match(
      (await loadApart(lruCopy({ declares: rule("for (;;);") }), { hookLimitMs: 100 })).messages,
      /mine failed: .* 0.1 s/,
    );
  });

  it("cannot end the server", async () => {
    assert.match((await loadApart(lruCopy({ top: "process.exit(1);" }))).messages, /its code ended the thread/);
  });

  it("derives parameters", async () => {
    const declares = `${DECLARES}, derive: ({ graph, node }) => graph.derive(node, "bias", graph.owner(node).params.assoc)`;
    const { graph } = await loadApart(lruCopy({ declares }), { hookLimitMs: 30_000 });
    assert.equal(graph.node("system.cache.replacement_policy").params.bias, 4);
  });
});
