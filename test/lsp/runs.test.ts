import assert from "node:assert/strict";
import { existsSync, readFileSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { pack, unpack } from "../../server/src/protocol/packed";
import { scratch } from "../support/scratch";
import { startBareServer } from "../vscode/bare-server.mjs";
import { ENDLESS, GEM5_FOLDER, manyCores, twoLevels } from "../vscode/systems.mjs";

const described = (text) => join(scratch({ "a.uncore": text }), "a.uncore");

describe("runs and views in the language server", () => {
  let server;
  before(async () => (server = await startBareServer()));
  after(() => server.stop());

  it("carries NaN and the infinities through JSON", () => {
    const values = { mean: NaN, list: [Infinity, -Infinity, 1, null], text: "NaN" };
    assert.deepEqual(unpack(pack(values)), values);
  });

  it("draws the text in the editor, mistakes and all, and says when it changes", async () => {
    const file = described(twoLevels());
    const changed = server.next("descriptionChanged");
    await server.edit(file, twoLevels({ l1: "size = 3KiB, assoc = 4" }));
    assert.deepEqual(await changed, { file });
    const { nodes, links, errorCount, addressMap } = await server.request("uncore/topology", { file });
    const drawn = nodes.filter(({ hasPorts }) => hasPorts).map(({ caption, severity }) => [caption, severity]);
    assert.deepEqual(drawn, [
      ["TrafficGen", undefined],
      ["3\u00a0KiB, 4-way", "error"],
      ["64\u00a0KiB, 8-way", undefined],
      ["DDR4_2400_8x8", undefined],
    ]);
    assert.deepEqual([links.length, errorCount], [3, 1]);
    assert.deepEqual(
      addressMap.map(({ node }) => node),
      ["system.mem"],
    );
  });

  it("draws and describes whatever is left of a description that is cut short anywhere", async () => {
    const text = manyCores(2, { network: "Butterfly { radix = 2 }" });
    const file = described(text);
    let drawings = 0;
    for (let end = text.indexOf("system"); end <= text.length; end += 3) {
      await server.edit(file, text.slice(0, end));
      const topology = await server.request("uncore/topology", { file });
      for (const { path, hasPorts } of topology?.nodes ?? []) {
        if (hasPorts) assert.ok(await server.request("uncore/nodeDetails", { source: { file }, path }));
      }
      if (topology) drawings++;
    }
    assert.ok(drawings > 40);
  });

  it("opens a butterfly into channels that join each row's places one to one", async () => {
    const { nodes } = await server.request("uncore/topology", {
      file: described(manyCores(4, { network: "Butterfly" })),
    });
    const { channels, terminalNames, stages } = nodes.find(({ network }) => network).network;
    assert.deepEqual(terminalNames, ["c0", "c1", "c2", "c3", "b0", "b1", "b2", "b3"]);
    assert.deepEqual([stages, channels.length], [3, 32]);
    for (const end of ["from", "to"])
      assert.equal(new Set(channels.map((each) => `${each.row} ${each[end]}`)).size, 32);
  });

  it("sends samples that add up to the timeline that it stores", async () => {
    const file = described(twoLevels());
    const seen = { lines: [], samples: [] };
    const collect = ({ method, params }) => {
      if (method !== "runSampled") return;
      const { lines = seen.lines, from, samples } = unpack(params.update);
      seen.lines = lines;
      seen.samples.splice(from, Infinity, ...samples);
    };
    server.heard.on("notification", collect);
    const { folder, status } = await server.runToEnd(file, ["system.l2.replacements"]);
    server.heard.off("notification", collect);
    const { timeline, findings } = unpack(await server.request("uncore/openRun", { folder }));
    assert.equal(status, "finished");
    assert.deepEqual(seen, timeline);
    assert.equal(seen.lines.at(-1), "system.l2.replacements");
    assert.equal(findings.find(({ param }) => param === "mshrs").origin.line, 4);
    assert.deepEqual(
      (await server.request("uncore/listRuns", { files: [file], folders: [] })).map(({ name }) => name),
      ["a-1"],
    );
  });

  it("finds a description's runs after its folder has moved", async () => {
    const file = described(twoLevels({ requests: 10 }));
    await server.runToEnd(file);
    const moved = join(scratch(), "moved", "a.uncore");
    renameSync(dirname(file), dirname(moved));
    assert.equal((await server.request("uncore/listRuns", { files: [moved], folders: [] }))[0].source, moved);
  });

  it("reports a run that fails, at the line of its trace", async () => {
    const file = described(
      `system {
      player: TracePlayer { trace = "t.txt" }
      mem: SimpleMemory { range = 0..1MiB }
      player -> mem
    }`.replace(
        "t.txt",
        join(scratch({ "t.txt": `${"r 0x40\n".repeat(200_000)}r oops\n` }), "t.txt").replaceAll("\\", "/"),
      ),
    );
    const { status, place } = await server.runToEnd(file);
    assert.deepEqual([status, place.line], ["failed", 200_001]);
  });

  it("opens a folder of gem5's on its longest dump", async () => {
    const folder = scratch(GEM5_FOLDER);
    const { summary, dumps, mainDump } = unpack(await server.request("uncore/openRun", { folder }));
    assert.deepEqual([summary.simulator, dumps.map(({ start }) => start), mainDump], ["gem5", [0, 1000], 1]);
    assert.equal((await server.request("uncore/listRuns", { files: [], folders: [folder] }))[0].folder, folder);
  });

  it("says why a folder holds no run", async () => {
    await assert.rejects(server.request("uncore/openRun", { folder: scratch() }), /it has no stats\.txt/);
  });

  it("runs nothing in an untrusted workspace", async () => {
    const untrusted = await startBareServer({ trusted: false });
    const file = described(twoLevels());
    await assert
      .rejects(untrusted.request("uncore/startRun", { file, watch: [] }), /untrusted/)
      .finally(untrusted.stop);
    assert.equal(existsSync(join(file, "..", "uncore-runs")), false);
  });

  it("lets live runs write their results before it shuts down", async () => {
    const closing = await startBareServer();
    const file = described(twoLevels({ requests: ENDLESS }));
    const { folder } = await closing.request("uncore/startRun", { file, watch: [] });
    await closing.request("shutdown").finally(closing.stop);
    const { status, reason } = JSON.parse(readFileSync(join(folder, "run.json"), "utf8"));
    assert.deepEqual([status, reason], ["partial", "the editor was closed"]);
  });
});
