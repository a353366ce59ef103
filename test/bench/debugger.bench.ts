// The debugger over ten million accesses: its cost with no breakpoints, a pause, steps back, and memory.
import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { Debuggee, described } from "../debug/client";
import { uncore } from "../support/command-line";
import { medianRatio } from "../support/rounds";
import { scratch } from "../support/scratch";

/** Runs this short differ by a fifth from one to the next. */
const ROUNDS = 15;

const file = described(`system {
  gen: TrafficGen {
    states = [HotSetTraffic { range = 0..2MiB, hot_size = 16KiB, hot_percent = 98, requests = 10000000, period = 2ns }]
  }
  l1: Cache { size = 32KiB, assoc = 8 }
  l2bus: L2XBar
  l2: Cache { size = 1MiB, assoc = 16 }
  membus: SystemXBar
  mem: MemCtrl
  gen -> l1 -> l2bus -> l2 -> membus -> mem
}`);

async function milliseconds(action) {
  const began = performance.now();
  await action();
  return performance.now() - began;
}

const worst = (times) => `${Math.max(...times).toFixed(0)} ms`;

async function main() {
  let debug;
  const cost = await medianRatio(
    () => milliseconds(() => uncore(scratch(), "run", file, "--quiet")),
    async () => {
      await debug?.close();
      return milliseconds(async () => {
        debug = await Debuggee.atEntry(file);
        await debug.ask("setExceptionBreakpoints", { filters: ["end"] });
        await debug.go("continue");
      });
    },
    ROUNDS,
  );
  console.log(`the time of a debug run with no breakpoints, against a plain one: ${cost}`);

  const end = parseFloat(await debug.value("now"));
  const [jumps, backs, pauses] = [[], [], []];
  for (let place = 0; place < 12; place++) {
    jumps.push(await milliseconds(() => debug.runTo(`${Math.round(end * (((place * 0.618) % 0.9) + 0.001))}ns`)));
    for (let step = 0; step < 3; step++) backs.push(await milliseconds(() => debug.go("stepBack")));
    await debug.ask("continue");
    await sleep(20 + 7 * place);
    pauses.push(await milliseconds(() => debug.go("pause")));
    backs.push(await milliseconds(() => debug.go("stepBack")));
  }
  console.log(`the slowest pause: ${worst(pauses)}`);
  console.log(`the slowest step back: ${worst(backs)}`);
  console.log(`the slowest jump to a time: ${worst(jumps)}`);
  if (process.platform !== "win32") {
    const kibibytes = Number(execFileSync("ps", ["-o", "rss=", "-p", `${debug.process.pid}`]));
    console.log(`the debugger's memory: ${(kibibytes / 1024).toFixed(0)} MiB`);
  }
  await debug.close();
}

void main();
