import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildScript, bundled, fit, ROOT } from "../../support/compiled";
import { scratch } from "../../support/scratch";

describe("compiled code", () => {
  let built;

  before(async () => {
    const supports = ["random-system", "programs", "instruction-streams"].map((name) => `test/support/${name}`);
    const sources = ["run/load", "run/host", "sim/kernel/simulation", "sim/kernel/events"].map(
      (name) => `server/src/${name}`,
    );
    built = await bundled([...supports, ...sources]);
  });

  /** Makes a simulation turn to compiled code, and fit it, as it passes these counts of events. */
  function compileAt(sim, start, ...fittings) {
    const advance = sim.advance.bind(sim);
    sim.advance = (limit) => {
      if (sim.events.count >= start) assert.equal(built.useCompiledCode(sim), null);
      if (sim.events.count >= fittings[sim.compiled.engine?.fittings]) fit(sim.compiled.engine);
      return advance(Math.min(limit, 500));
    };
  }

  function example(name, overrides = []) {
    const { graph } = built.loadSystem(resolve(ROOT, "examples", name), overrides);
    const options = {
      source: graph.system.source,
      runFolder: scratch(),
      createOutput: () => ({ write() {} }),
      warn() {},
    };
    const sim = new built.Simulation(graph, built.createHost(options));
    sim.start();
    return sim;
  }

  function statsAfter(sim, events) {
    while (sim.events.count < events && sim.advance(events - sim.events.count));
    return sim.readStats();
  }

  for (const seed of [2, 5, 8, 13]) {
    it(`keeps random system ${seed} coherent, with JavaScript's statistics`, () => {
      let sim;
      const compiled = built.runRandomSystem(seed, 2000, (bench) => compileAt((sim = bench.sim), 100, 600));
      assert.equal(sim.compiled.engine.fittings, 1);
      assert.deepEqual(compiled.stats(), built.runRandomSystem(seed, 2000).stats());
    });
  }

  for (const core of ["TimingSimpleCPU", "O3CPU", "AtomicSimpleCPU"]) {
    it(`runs random instructions on ${core} as JavaScript does`, () => {
      const program = built.randomProgram(7, { turns: 6 });
      const start = () => built.programRig(built.machine(built.fileWith(program.elf), { core }));
      const [plain, compiled] = [start().complete(), start()];
      compileAt(compiled.sim, 0, plain.sim.events.count / 3);
      compiled.complete();
      built.assertSameOutput(program, compiled.output(null), plain.output(null));
      assert.deepEqual(compiled.stats(), plain.stats());
    });
  }

  // These two import a user's component, or spend their first events fast-forwarding.
  const others = ["own-policy.uncore", "phases.uncore"];
  for (const name of readdirSync(join(ROOT, "examples")).filter(
    (file) => /\.uncore$/.test(file) && !others.includes(file),
  )) {
    it(`gives JavaScript's statistics on ${name}`, () => {
      const sim = example(name);
      compileAt(sim, 1000, 10_000);
      assert.deepEqual(statsAfter(sim, 40_000), statsAfter(example(name), 40_000));
      assert.equal(sim.compiled.engine.fittings, 1);
    });
  }

  it("takes no more room once the pools are full", () => {
    const sim = example("sweep.uncore", [{ name: "l2_size", value: "64KiB" }]);
    compileAt(sim, 0);
    statsAfter(sim, 100_000);
    const { used } = sim.compiled.engine.heap;
    statsAfter(sim, 300_000);
    assert.equal(sim.events.count, 300_000);
    assert.ok(sim.compiled.engine.heap.used - used < 4096);
  });

  it("frees a user's spent events, and still runs one that comes back", () => {
    const ticksOfEvents = (sim) => {
      const { events } = sim;
      const ticks = [];
      const rare = new built.SimEvent(() => ticks.push(-events.now));
      const again = () => {
        if (ticks.push(events.now) % 9000 < 2 && !rare.scheduled) events.schedule(rare, events.now + 7);
        events.schedule(new built.SimEvent(again), events.now + 100 + (ticks.length % 3));
      };
      [1, 2].forEach(again);
      statsAfter(sim, 20_000);
      const usedEarly = sim.compiled.engine?.heap.used;
      return { ticks, usedEarly, stats: statsAfter(sim, 60_000) };
    };
    const sim = example("two-level.uncore");
    compileAt(sim, 100, 3000);
    const [compiled, plain] = [sim, example("two-level.uncore")].map(ticksOfEvents);
    assert.deepEqual([compiled.ticks, compiled.stats], [plain.ticks, plain.stats]);
    assert.ok(plain.ticks.length > 30_000 && plain.ticks.filter((tick) => tick < 0).length > 3);
    assert.ok(sim.compiled.engine.heap.used - compiled.usedEarly < 4 * 65536);
  });

  const policyOf = (sim) => sim.components.find((component) => component.scores !== undefined);

  it("calls a field that takes the place of a method", () => {
    const calls = [true, false].map((isCompiled) => {
      const sim = example("two-level.uncore");
      let count = 0;
      policyOf(sim).used = () => count++;
      if (isCompiled) compileAt(sim, 100, 3000);
      statsAfter(sim, 10_000);
      return count;
    });
    assert.ok(calls[1] > 100);
    assert.equal(calls[0], calls[1]);
  });

  it("keeps an array that a map holds the same as the one in a field", () => {
    const sim = example("two-level.uncore");
    const policy = policyOf(sim);
    policy.arrays = new Map([["scores", policy.scores]]);
    const before = sim.snapshot();
    compileAt(sim, 100);
    statsAfter(sim, 1000);
    assert.equal(policy.arrays.get("scores"), policy.scores);
    before.restore();
    assert.equal(policy.arrays.get("scores"), policy.scores);
  });

  it("takes no room for reading statistics", () => {
    const folder = scratch({
      "a.uncore": `system {
        gen: TrafficGen { states = [RandomTraffic { range = 0..1MiB, requests = 10000 }] }
        monitor: CommMonitor { disable_addr_dists = false }
        mem: SimpleMemory
        gen -> monitor -> mem
      }`,
    });
    const sim = example(join(folder, "a.uncore"));
    compileAt(sim, 100);
    statsAfter(sim, 5000);
    const { used } = sim.compiled.engine.heap;
    sim.readStats();
    assert.equal(sim.compiled.engine.heap.used, used);
  });

  it("goes back to snapshots from before it took over, and from before it was fitted", () => {
    const sim = example("two-level.uncore");
    compileAt(sim, 3000, 9000);
    const snapshots = [1000, 6000, 12_000].map((events) => statsAfter(sim, events) && sim.snapshot());
    const expected = statsAfter(sim, 20_000);
    for (const snapshot of snapshots) {
      snapshot.restore();
      assert.deepEqual(statsAfter(sim, 20_000), expected);
    }
  });

  it("leaves nothing on the path of an ordinary access to JavaScript but the growing of pools", async () => {
    const { leftToJavaScript } = (await buildScript()).compilation();
    const hotFiles = [
      "kernel.(events|clock)",
      "ports.packet",
      "interconnect.(crossbar|snoop|network.(network|transport|butterfly))",
      "cache.(arrivals|lookup|fills|sender|mshr|lines|tag-store|replacement)",
      "cpu.(simple.(timing|hit)|isa.(execute|integer)|o3.(fetch|rename|issue|execute|commit))",
      "memory.(controller.sched|dram.first)",
    ];
    const paths = new RegExp(`sim.(${hotFiles.join("|")})`);
    const onPath = leftToJavaScript.filter((line) => paths.test(line));
    assert.deepEqual(
      onPath.filter((line) => !line.endsWith("(NewExpression)")),
      [],
    );
    assert.ok(onPath.length > 0);
  });
});
