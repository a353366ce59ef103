import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { intervalReadings } from "../../server/src/formats/results/figures";
import { listRuns, readRunFolder } from "../../server/src/formats/results/read";
import type { Sample } from "../../server/src/formats/results/types";
import { loadSystem } from "../../server/src/run/load";
import { Sampler } from "../../server/src/run/sampler";
import { startRun } from "../../server/src/run/start-run";
import type { RunOptions } from "../../server/src/run/start-run";
import { Simulation } from "../../server/src/sim/kernel/simulation";
import { flattenStats } from "../../server/src/sim/stats/records";
import type { SystemGraph } from "../../server/src/sim/system/graph";
import { createHost } from "../../server/src/run/host";
import { DIST, ENDLESS, SHORT_RUN } from "../support/command-line";
import { gem5Folder, oneGenerator } from "../support/gem5-configs";
import { scratch } from "../support/scratch";

const graphOf = (reads: string) =>
  loadSystem(join(scratch({ "a.uncore": SHORT_RUN }), "a.uncore"), [["reads", reads]]).graph!;
const start = (reads: string, options: RunOptions = {}) =>
  startRun(graphOf(reads).system, { dist: DIST, givesWay: true, ...options });
const workerThat = (code: string) => join(scratch({ "worker.js": code }), "worker.js");

describe("a run in a worker", () => {
  it("gives the same statistics watched or not, and lists its folder", async () => {
    const watched = start("300000", { watchLinks: true, watch: ["system.gen.numPackets"], onSamples() {} });
    const plain = start("300000", { givesWay: false });
    const [{ report }] = await Promise.all([watched.done, plain.done]);
    assert.equal(report!.status, "complete");
    assert.deepEqual(readRunFolder(watched.folder).dumps, readRunFolder(plain.folder).dumps);
    assert.equal(flattenStats(await watched.readStats()).get("system.gen.totalReads"), 300000);
    assert.equal(listRuns(join(watched.folder, ".."))[0].folder, watched.folder);
  });

  it("sends samples that add up to the stored ones, answers while running, and stops with partial results", async () => {
    let samples: Sample[] = [];
    let sawLinks = (_links: number[]) => {};
    const links = new Promise<number[]>((resolve) => (sawLinks = resolve));
    const run = start(ENDLESS, {
      watchLinks: true,
      onSamples(update) {
        samples = [...samples.slice(0, update.from), ...update.samples];
        const latest = samples.at(-1)!;
        if (latest.links && latest.tick > 1e8) sawLinks(latest.links);
      },
    });
    // A request and a response every 10 ns.
    assert.ok(Math.abs((await links)[0] / 2e8 - 1) < 0.5);
    assert.ok(flattenStats(await run.readStats()).get("system.gen.totalReads")! > 0);
    run.stop();
    assert.equal((await run.done).report!.status, "partial");
    assert.deepEqual(readRunFolder(run.folder).timeline!.samples, samples);
  });

  it("is ended if it hangs, leaving nothing behind", async () => {
    const run = start("1", { workerFile: workerThat("for (;;);"), graceMs: 10 });
    const asked = run.readStats();
    run.stop();
    assert.match((await run.done).failure!.message, /did not answer/);
    assert.deepEqual(await asked, []);
    assert.ok(!existsSync(run.folder));
  });

  it("reports a thread that dies, and frees the folder", async () => {
    const folder = scratch();
    const run = start("1", { folder, workerFile: workerThat('throw new Error("gone")') });
    assert.match((await run.done).failure!.message, /thread died: gone/);
    assert.deepEqual(readdirSync(folder), []);
  });

  it("reports a process that is killed, and frees the folder", async () => {
    const folder = scratch();
    const run = start("1", { folder, workerFile: workerThat('process.kill(process.pid, "SIGKILL")') });
    assert.match((await run.done).failure!.message, /process ended with (SIGKILL|status 1)/);
    assert.deepEqual(readdirSync(folder), []);
  });

  it("frees the folder if no process can be started", () => {
    const folder = scratch();
    assert.throws(() => start("1", { folder, workerFile: "no\0file" }));
    assert.deepEqual(readdirSync(folder), []);
  });

  it("leaves no process behind its starter, even if it hangs", async () => {
    const hangs = workerThat('require("node:worker_threads").parentPort.postMessage("begun"); for (;;);');
    const child = fork(join(DIST, "worker-process.js"), [hangs], { execArgv: [] });
    child.send({});
    await once(child, "message");
    child.disconnect();
    await once(child, "exit");
    assert.throws(() => process.kill(child.pid!, 0));
  });

  it("names an input that vanished after the check", async () => {
    const { system } = loadSystem(gem5Folder(oneGenerator())).graph!;
    const input = system.nodes[1].params.config_file as string;
    rmSync(input);
    const { failure } = await startRun(system, { dist: DIST }).done;
    assert.deepEqual([failure!.origin!.file, failure!.message], [input, "there is no such file"]);
  });
});

describe("samples", () => {
  function started(graph: SystemGraph) {
    const host = createHost({ source: "", runFolder: "", createOutput: assert.fail, warn: assert.fail });
    const sim = new Simulation(graph, host);
    sim.start();
    return sim;
  }

  it("hold the very values of stats.txt, whichever lines are watched", () => {
    const sim = started(loadSystem(join(__dirname, "../../examples/gem5")).graph!);
    const sampler = new Sampler(sim);
    sim.advance(5000);
    const expected = flattenStats(sim.readStats());
    for (const line of expected.keys()) sampler.watch(line);
    sampler.take(1);
    const { lines, samples } = sampler.timeline;
    assert.deepEqual(
      [...expected.keys()].map((line) => [line, samples[0].values[lines.indexOf(line)]]),
      [...expected],
    );
  });

  it("stay bounded, and still cover the whole run", () => {
    const sim = started(graphOf(ENDLESS));
    const sampler = new Sampler(sim);
    for (let step = 1; step <= 5000; step++) {
      sim.advance(10);
      sampler.take(step * 10);
    }
    const { samples } = sampler.timeline;
    assert.ok(samples.length > 200 && samples.length <= 400, `${samples.length} samples`);
    assert.ok(samples[0].tick < sim.events.now / 50);
    assert.equal(samples.at(-1)!.tick, sim.events.now);
  });

  it("reach a watcher in batches that add up to the timeline", () => {
    const sim = started(graphOf(ENDLESS));
    const seen: Sample[] = [];
    let updates = 0;
    const sampler = new Sampler(sim, ({ from, samples }) => (updates++, seen.splice(from, Infinity, ...samples)));
    for (let now = 5; now < 5000; now += 5) {
      sim.advance(10);
      sampler.take(now);
    }
    sampler.finish(5000);
    assert.deepEqual(seen, sampler.timeline.samples);
    assert.ok(updates <= 51, `${updates} updates`);
  });

  it("give an interval's counts, starting afresh at a reset", () => {
    const columns = new Map([["hits", 0]]);
    const span = (later: Sample) => {
      const readings = intervalReadings(columns, later, { tick: 10, statsStart: 0, values: [4] });
      return [readings.ticks, readings.line("hits")];
    };
    assert.deepEqual(span({ tick: 30, statsStart: 0, values: [9] }), [20, 5]);
    assert.deepEqual(span({ tick: 30, statsStart: 25, values: [2] }), [5, 2]);
  });
});
