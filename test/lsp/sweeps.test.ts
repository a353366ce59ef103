import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unpack } from "../../server/src/protocol/packed";
import type { SweepResults } from "../../server/src/protocol/sweeps";
import { ENDLESS, SHORT_RUN } from "../support/command-line";
import { scratch } from "../support/scratch";
import { startBareServer } from "../vscode/bare-server.mjs";

const described = (sweep) => join(scratch({ "a.uncore": `${SHORT_RUN}\nsweep { ${sweep} }` }), "a.uncore");

describe("sweeps in the language server", () => {
  let server;
  before(async () => (server = await startBareServer()));
  after(() => server.stop());

  it("tells of progress, stops, and gives the points that are done", async () => {
    const file = described(`reads = [2, ${ENDLESS}]`);
    const read = () => server.request("uncore/readSweep", { place: { file }, columns: ["system.gen.totalReads"] });
    assert.equal(await read(), null);
    const halfDone = server.next(
      "sweepChanged",
      ({ progress }) => progress?.stage === "running" && progress.done === 1,
    );
    const end = server.request("uncore/runSweep", { file, skipInvalid: false });
    await halfDone;
    await assert.rejects(server.request("uncore/runSweep", { file }), /running already/);
    await server.request("uncore/stopSweep", { file });
    assert.deepEqual(await end, { outcome: "stopped", counts: { complete: 1, failed: 0, invalid: 0, missing: 1 } });
    assert.deepEqual(unpack<SweepResults>(await read()).values["system.gen.totalReads"], [2, NaN]);
  });

  it("reads version 1 of a sweep's folder", async () => {
    const folder = scratch({
      "sweep.json": `{"version":1,"source":"a.uncore","axes":[{"name":"n","labels":["1","2"]}],
        "points":[{"choices":[0],"key":"0a"},{"choices":[1],"reason":"too many"}]}`,
      "points/0a/point.json": `{"version":1,"status":"complete","reason":"done","isFinal":true,"hasRun":true,"read":[],
        "values":[{"name":"simTicks","unit":"Tick","value":5},{"name":"l2 miss rate","format":"percent","value":"inf"}]}`,
    });
    const { rows, values } = unpack<SweepResults>(
      await server.request("uncore/readSweep", { place: { folder }, columns: ["simTicks"] }),
    );
    assert.deepEqual(
      rows.map(({ status, reason }) => `${status}: ${reason}`),
      ["complete: done", "invalid: too many"],
    );
    assert.deepEqual(values, { "l2 miss rate": [Infinity, NaN], simTicks: [5, NaN] });
  });

  it("refuses a folder that is not a sweep's, or is damaged or newer", async () => {
    const folder = dirname(described("reads = [1]"));
    const read = () => server.request("uncore/readSweep", { place: { folder }, columns: [] });
    await assert.rejects(read(), /no sweep's folder/);
    const point = { choices: [0], key: "../.." };
    for (const text of [
      "{",
      "null",
      JSON.stringify({ version: 1, source: "", axes: [{ name: "a", labels: ["1"] }], points: [point] }),
    ]) {
      writeFileSync(join(folder, "sweep.json"), text);
      await assert.rejects(read(), /damaged/);
    }
    writeFileSync(join(folder, "sweep.json"), '{"version":2}');
    await assert.rejects(read(), /a newer Uncore/);
  });

  it("runs nothing in an untrusted workspace", async () => {
    const untrusted = await startBareServer({ trusted: false });
    const running = untrusted.request("uncore/runSweep", { file: described("reads = [1]") });
    await assert.rejects(running, /untrusted/).finally(() => untrusted.stop());
  });
});
