import assert from "node:assert/strict";
import { defineComponent } from "../../../server/src/sim/declare/spec";
import { stat } from "../../../server/src/sim/declare/stats";
import { Component } from "../../../server/src/sim/kernel/component";
import { parseFormula } from "../../../server/src/sim/stats/formula";
import { rig, testCatalog } from "../../support/rig";

class Meter extends Component {
  static spec = defineComponent("Meter", {
    brief: "",
    doc: "",
    stats: {
      count: stat.counter("Count", ""),
      kept: stat.gauge("Count", ""),
      level: stat.average("Count", ""),
      hits: stat.vector("Count", "", { labels: ["a", "b"] }),
      tries: stat.vector("Count", "", { labels: ["a", "b"] }),
      rate: stat.formula("Ratio", "", "hits / tries"),
      share: stat.formula("Ratio", "", "hits / sum(hits)"),
      times: stat.histogram("Tick", "", 4),
      sizes: stat.distribution("Byte", ""),
      banks: stat.family("", { reads: stat.counter("Count", ""), part: stat.formula("Ratio", "", "reads / count") }),
    },
  });
}

describe("statistics", () => {
  let bench, stats;
  const lines = (prefix) =>
    Object.fromEntries(
      [...bench.stats()]
        .filter(([name]) => name.startsWith(`system.m.${prefix}::`))
        .map(([name, value]) => [name.split("::")[1], value]),
    );

  beforeEach(() => {
    bench = rig({ m: { type: "Meter" } }, [], { catalog: testCatalog.with([Meter]) });
    stats = bench.get("m").stats;
  });

  it("take a formula's total from the totals", () => {
    stats.hits.values.set([1, 3]);
    stats.tries.values.set([4, 4]);
    assert.deepEqual(lines("rate"), { a: 0.25, b: 0.75, total: 0.5 });
    assert.deepEqual(lines("share"), { a: 0.25, b: 0.75, total: 1 });
  });

  it("widen a histogram's buckets to fit", () => {
    for (const value of [1, 4, 16]) stats.times.sample(value);
    const { gmean, stdev, ...rest } = lines("times");
    assert.deepEqual(rest, { samples: 3, mean: 7, "0-7": 2, "8-15": 0, "16-23": 1, "24-31": 0, total: 3 });
    assert.deepEqual([gmean.toFixed(9), stdev ** 2].map(Number).map(Math.round), [4, 63]);
  });

  it("count what falls outside a distribution", () => {
    stats.sizes.setBuckets(10, 29, 10);
    for (const value of [5, 10, 29, 30]) stats.sizes.sample(value);
    const { mean, stdev, ...counts } = lines("sizes");
    assert.deepEqual(counts, {
      samples: 4,
      underflows: 1,
      "10-19": 1,
      "20-29": 1,
      overflows: 1,
      min_value: 5,
      max_value: 30,
      total: 4,
    });
  });

  it("average a level over time", () => {
    stats.level.set(2);
    bench.sim.events.now = 300;
    stats.level.set(6);
    bench.sim.events.now = 399;
    assert.equal(bench.stat("m.level"), 3);
  });

  it("let a family's formulas see the group around it", () => {
    stats.count.value = 8;
    stats.banks.add("bank1").reads.value = 2;
    assert.equal(bench.stat("m.bank1.part"), 0.25);
  });

  it("keep gauges and dumps through a reset, and count time from it", () => {
    stats.count.value = stats.kept.value = 5;
    bench.sim.events.now = 100;
    bench.sim.dumpStats("warm");
    bench.sim.resetStats();
    bench.sim.events.now = 130;
    assert.deepEqual(
      ["m.count", "m.kept", "simTicks", "finalTick"].map((name) => bench.stat(name)),
      [0, 5, 30, 130],
    );
    assert.equal(bench.sim.dumps[0].stats.find(({ name }) => name === "system.m.count").value, 5);
  });

  it("follow the usual precedence, and reject a broken formula", () => {
    assert.equal(
      parseFormula("a - 2 * (a + 1e1) / 4 - 1").evaluate(() => 6),
      -3,
    );
    for (const text of ["a +", "(a", "a b", "* a"]) assert.throws(() => parseFormula(text), /cannot have/);
  });
});
