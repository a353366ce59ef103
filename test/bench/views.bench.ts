// What open views cost a run, and whether they grow with it. Needs Chromium.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { uncore } from "../support/command-line";
import { scratch } from "../support/scratch";
import { openBarePage } from "../vscode/bare-page.mjs";
import { startBareServer } from "../vscode/bare-server.mjs";
import { findChromium } from "../vscode/host/places.mjs";
import { launchBrowser } from "../vscode/host/server.mjs";
import { ENDLESS, manyCores } from "../vscode/systems.mjs";

const ROUNDS = 2;
const UPDATES_A_MINUTE = 240;
/** An hour's redraws would take minutes, so one is made for this many updates. */
const UPDATES_A_REDRAW = 120;
const MOST_SAMPLES = 400;

const folder = scratch({
  "timed.uncore": manyCores(64, { requests: 600, period: "400ns" }),
  "endless.uncore": manyCores(64, { requests: ENDLESS, period: "400ns" }),
});

function secondsUnwatched() {
  uncore(folder, "run", "timed.uncore", "--out", "plain", "--quiet");
  return JSON.parse(readFileSync(join(folder, "plain", "run.json"), "utf8")).hostSeconds;
}

async function secondsWatched(server, view, name) {
  const file = join(folder, "timed.uncore");
  await view.show(name, { file });
  const ended = server.next("runChanged", ({ status }) => status !== "running");
  const run = await server.request("uncore/startRun", { file, watch: [] });
  await view.show(name, { file, run: run.folder }, [run]);
  return (await ended).hostSeconds;
}

async function timeRuns(server, view) {
  const best = { unwatched: Infinity, statistics: Infinity, topology: Infinity };
  for (let round = 0; round < ROUNDS; round++) {
    best.unwatched = Math.min(best.unwatched, secondsUnwatched());
    for (const name of ["statistics", "topology"])
      best[name] = Math.min(best[name], await secondsWatched(server, view, name));
  }
  console.log(`64 cores, from the command line: ${best.unwatched.toFixed(2)} s`);
  for (const name of ["statistics", "topology"]) {
    console.log(`slowdown with the ${name} view open: ${(100 * (best[name] / best.unwatched - 1)).toFixed(1)}%`);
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
  const sampled = server.next("runSampled");
  const run = await server.request("uncore/startRun", { file, watch: [] });
  const first = JSON.parse((await sampled).update).samples.at(-1);
  await view.show("statistics", { file, run: run.folder }, [run]);
  await view.page.locator("canvas").first().waitFor();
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
    if (minute !== 9 && minute !== 59) continue;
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
  if (!findChromium()) return console.log("views: not measured, for want of Chromium");
  const [server, browser] = await Promise.all([startBareServer(), launchBrowser()]);
  try {
    const view = await openBarePage(browser, server);
    await timeRuns(server, view);
    await watchForAnHour(server, view);
    if (view.faults.length > 0) throw new Error(view.faults[0]);
  } finally {
    await browser.close();
    server.stop();
  }
}

void main();
