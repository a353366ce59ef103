// What open views cost a run, and whether they grow with it. Needs Chromium and Linux.
import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { childrenMs, hasProcessorTime } from "../support/processor-time";
import { scratch } from "../support/scratch";
import { openBarePage } from "../vscode/bare-page.mjs";
import { startBareServer } from "../vscode/bare-server.mjs";
import { findChromium } from "../vscode/host/places.mjs";
import { launchBrowser } from "../vscode/host/server.mjs";
import { ENDLESS, manyCores } from "../vscode/systems.mjs";

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const VIEWS = ["statistics", "topology"];
const UPDATES_A_MINUTE = 240;
/** An hour's redraws would take minutes, so one is made for this many updates. */
const UPDATES_A_REDRAW = 120;
const MOST_SAMPLES = 400;

const folder = scratch({
  "timed.uncore": manyCores(64, { requests: 30000, period: "400ns" }),
  "endless.uncore": manyCores(64, { requests: ENDLESS, period: "400ns" }),
});

/** The processor time of the run's process, which `pid` starts. */
async function runMs(pid, run) {
  const before = childrenMs(pid);
  await run();
  return childrenMs(pid) - before;
}

async function runWatched({ server, view, name }, file) {
  await view.show(name, { file });
  const ended = server.next("runChanged", ({ status }) => status !== "running");
  const run = await server.request("uncore/startRun", { file, watch: [] });
  await view.show(name, { file, run: run.folder }, [run]);
  await view.page
    .locator(name === "topology" ? ".box.has-figure" : "canvas")
    .first()
    .waitFor({ timeout: 0 });
  if ((await ended).status !== "finished") throw new Error("the watched run did not finish");
}

/** The same run goes on unwatched and under each view at once, so that all meet the same host. */
async function timeRuns(browser) {
  const file = join(folder, "timed.uncore");
  const plain = fork(join(__dirname, "unwatched-run.ts"));
  const ready = once(plain, "message");
  const watchers = [];
  try {
    for (const name of VIEWS) {
      const server = await startBareServer();
      watchers.push({ name, server, view: await openBarePage(browser, server), slowdowns: [] });
    }
    await ready;
    for (let round = 0; round < ROUNDS; round++) {
      const [unwatched, ...watched] = await Promise.all([
        runMs(plain.pid, () => (plain.send(file), once(plain, "message"))),
        ...watchers.map((watcher) => runMs(watcher.server.pid, () => runWatched(watcher, file))),
      ]);
      watchers.forEach(({ slowdowns }, index) => slowdowns.push(100 * (watched[index] / unwatched - 1)));
      const seconds = [unwatched, ...watched].map((ms) => (ms / 1000).toFixed(2)).join(", ");
      console.log(`64 cores, seconds of processor time with no view, ${VIEWS.join(", ")}: ${seconds}`);
    }
    for (const { name, view, slowdowns } of watchers) {
      if (view.faults.length > 0) throw new Error(view.faults[0]);
      const sorted = slowdowns.sort((a, b) => a - b).map((percent) => `${percent.toFixed(1)}%`);
      console.log(`slowdown with the ${name} view open: ${sorted[ROUNDS >> 1]} (median of ${sorted.join(", ")})`);
      await view.page.close();
    }
  } finally {
    plain.kill();
    for (const { server } of watchers) server.stop();
  }
}

/** Runs in the page: sends a minute of samples like the first, thinned as a run thins them. */
async function sendMinute({ folder, first, minute, updates, updatesARedraw, mostSamples }) {
  const kept = (globalThis.keptTicks ??= []);
  const sampleAt = (step) => ({ ...first, tick: step * first.tick, values: first.values.map((value) => value * step) });
  for (let step = minute * updates + 1; step <= (minute + 1) * updates; step++) {
    let from = kept.push(step) - 1;
    if (kept.length > mostSamples) {
      kept.splice(0, Infinity, ...kept.filter((_, index) => index % 2 === 0));
      from = 0;
    }
    const update = JSON.stringify({ from, samples: kept.slice(from).map(sampleAt) });
    globalThis.dispatchEvent(
      new MessageEvent("message", { data: { method: "runSampled", params: { folder, update } } }),
    );
    if (step % updatesARedraw === 0) await new Promise((resolve) => setTimeout(() => requestAnimationFrame(resolve)));
  }
}

async function watchForAnHour(server, view) {
  const file = join(folder, "endless.uncore");
  const run = await server.request("uncore/startRun", { file, watch: [] });
  await view.show("statistics", { file, run: run.folder }, [run]);
  await view.page.locator("canvas").first().waitFor({ timeout: 0 });
  const first = JSON.parse((await server.next("runSampled")).update).samples.at(-1);
  // The page is not told that the real run ends, and takes what follows for more of it.
  server.heard.removeAllListeners();
  await server.request("uncore/stopRun", { folder: run.folder });
  await view.page.evaluate("{ const wait = setTimeout; setTimeout = (action) => wait(action); __name = (f) => f; }");
  const session = await view.page.context().newCDPSession(view.page);
  await session.send("Performance.enable");
  const plan = {
    folder: run.folder,
    first,
    updates: UPDATES_A_MINUTE,
    updatesARedraw: UPDATES_A_REDRAW,
    mostSamples: MOST_SAMPLES,
  };
  for (let minute = 0; minute < 60; minute++) {
    await view.page.evaluate(sendMinute, { ...plan, minute });
    if (minute % 10 !== 9) continue;
    await session.send("HeapProfiler.collectGarbage");
    const metrics = Object.fromEntries(
      (await session.send("Performance.getMetrics")).metrics.map(({ name, value }) => [name, value]),
    );
    const heap = (metrics.JSHeapUsedSize / 2 ** 20).toFixed(1);
    console.log(
      `view after ${minute + 1} minutes of samples: ${heap} MiB, ${metrics.Nodes} nodes, ${metrics.JSEventListeners} listeners`,
    );
  }
}

async function main() {
  if (!findChromium() || !hasProcessorTime) return console.log("views: not measured, for want of Chromium or Linux");
  const [server, browser] = await Promise.all([startBareServer(), launchBrowser()]);
  try {
    if (ROUNDS > 0) await timeRuns(browser);
    const view = await openBarePage(browser, server);
    await watchForAnHour(server, view);
    if (view.faults.length > 0) throw new Error(view.faults[0]);
  } finally {
    await browser.close();
    server.stop();
  }
}

void main();
