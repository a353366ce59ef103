import assert from "node:assert/strict";
import fc from "fast-check";
import { readRunFolder } from "../../server/src/formats/results/read";
import { flattenStats } from "../../server/src/sim/stats/records";
import { formatNumber } from "../../server/src/debug/expressions/term";
import { closeAll, Debuggee, described } from "../debug/client";
import { onCores, testers, uncached } from "../debug/systems";
import { uncore } from "../support/command-line";
import { scratch } from "../support/scratch";

const PHASES = `
  skip: Phase { mode = fast_forward, instructions = 2000 }
  warm: Phase { mode = warm, instructions = 2000, save = "warm" }
  measure: Phase { }`;

const SYSTEMS = {
  "testers on a crossbar": testers(),
  "testers on a butterfly": testers("Butterfly"),
  "two timing cores": onCores("TimingSimpleCPU", ["threads", "20", "8"], 2),
  "an atomic core with caches": onCores("AtomicSimpleCPU"),
  "an atomic core on the fast path": uncached(["matmul", "12", "12"]),
  "an out-of-order core after other phases": onCores("O3CPU", undefined, 1, PHASES),
};

const SEED = Number(process.env.SEED ?? 1);
const ACTIONS = ["next", "stepIn", "stepOut", "stepBack", "stepBack", "pause", "jump", "break", "reverse", "look"];
const scripts = fc.array(fc.tuple(fc.constantFrom(...ACTIONS), fc.integer({ min: 0, max: 950 })), {
  minLength: 20,
  maxLength: 20,
});

/** All that the debugger shows, but for the numbers of requests, which unwatched hits of simple cores do not use up. */
async function stateOf(debug) {
  const state = [await debug.stack(), debug.picture, await debug.tree(await debug.variable("System"), 3)];
  return JSON.parse(JSON.stringify(state, (key, value) => (key === "id" ? undefined : value)));
}

async function act(debug, action, thousandths, ticks) {
  if (action === "jump") return debug.runTo(`${Math.round((ticks * thousandths) / 1000)}ps`);
  if (action === "look") {
    await debug.ask("readMemory", { memoryReference: `${thousandths % 2 ? 0x100000 : 0}`, count: 2048 });
    return stateOf(debug);
  }
  if (action === "pause") {
    const stop = debug.nextStop();
    await Promise.all([debug.ask("continue"), debug.ask("pause")]);
    return stop;
  }
  if (action !== "break" && action !== "reverse") return debug.go(action);
  await debug.breakAt("membus:", { condition: `line(addr) / 64 % 7 == ${thousandths % 7}` });
  await debug.go(action === "break" ? "continue" : "reverseContinue");
  return debug.breakAt();
}

describe("debugging changes nothing", () => {
  afterEach(closeAll);

  for (const [title, text] of Object.entries(SYSTEMS)) {
    it(`for ${title}`, async () => {
      const [file, folder] = [described(text), scratch()];
      const plain = uncore(folder, "run", file, "--out", folder);
      assert.equal(plain.status, 0, plain.stderr);
      const stats = flattenStats(readRunFolder(folder).dumps.at(-1)!.stats);
      const ticks = stats.get("finalTick")!;
      const debug = await Debuggee.atEntry(file);
      await debug.ask("setExceptionBreakpoints", { filters: ["end", "failure", "data-mismatch"] });

      await debug.runTo(`${Math.round(ticks * 0.7)}ps`);
      await debug.go("next");
      const states = [];
      for (let step = 0; step < 4; step++, await debug.go("next")) states.push(await stateOf(debug));
      for (const state of states.reverse()) {
        await debug.go("stepBack");
        assert.deepEqual(await stateOf(debug), state);
      }

      const [script] = fc.sample(scripts, { seed: SEED + title.length, numRuns: 1 });
      for (const [action, thousandths] of script) {
        if (debug.stopped.text?.includes("has ended")) await debug.go("stepBack");
        await act(debug, action, thousandths, ticks);
        assert.notEqual(debug.stopped.reason, "exception", debug.stopped.text);
      }
      while (await debug.go("continue"));
      const nameable = [...stats].filter(([name]) => /^[\w.]+(::(total|mean|samples))?$/.test(name));
      const found = await Promise.all(nameable.map(async ([name]) => [name, await debug.value(name)]));
      assert.deepEqual(
        found,
        nameable.map(([name, value]) => [name, formatNumber(value)]),
      );
      assert.ok(plain.stdout.startsWith(debug.printed.stdout));
      assert.equal(debug.printed.stdout.split("\n").length, text.includes("Process") ? 2 : 1);
    });
  }
});
