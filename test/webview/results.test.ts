import assert from "node:assert/strict";
import { familiesOf } from "../../webview/src/results/families";
import { meanTraffic, SampleSeries } from "../../webview/src/results/series";
import { spikesIn } from "../../webview/src/results/spikes";
import { manyCores } from "../vscode/systems.mjs";
import { readingsOf, topologyFrom } from "./support";

describe("the figures of an array", () => {
  const families = familiesOf(topologyFrom(manyCores(2)));
  const figure = (label) =>
    families.find(({ name }) => name === "core[*].l1").figures.find((each) => each.label === label);
  const readings = readingsOf(1e6, {
    "system.core0.l1.demandHits::total": 810,
    "system.core0.l1.demandMisses::total": 90,
    "system.core0.l1.blockedCycles::no_mshrs": 500,
    "system.core1.l1.demandMisses::total": 100,
  });

  it("come from the sources of requests down to memory", () => {
    assert.deepEqual(
      families.map(({ name }) => name),
      ["core[*].gen", "core[*].l1", "net", "l2[*]", "membus", "mem[*]"],
    );
  });

  it("add up amounts, weigh rates by their counts, and average shares of time", () => {
    assert.deepEqual(
      ["Accesses", "Miss rate", "Blocked"].map((label) => figure(label).value(readings)),
      [1000, 0.19, 0.25],
    );
    assert.deepEqual(figure("Miss rate").spread(readings), [0.1, 1]);
  });

  it("have no value, rather than zero, where none of their lines was recorded", () => {
    assert.equal(figure("Accesses").value(readingsOf(1, {})), NaN);
  });
});

describe("refresh spikes", () => {
  const memory = familiesOf(topologyFrom(manyCores(1))).find(({ name }) => name === "mem[*]");
  const reads = (all, behind, wait = 300) =>
    readingsOf(1, {
      "system.mem1.dram.readBursts": all,
      "system.mem1.dram.readsBehindRefresh": behind,
      "system.mem1.dram.totMemAccLat": 50 * all + wait * behind,
    });

  it("are the intervals in which far more reads than usual wait for a refresh", () => {
    const intervals = [reads(100, 0), reads(100, 30), reads(0, 0), reads(200, 10), reads(100, 30, 1)];
    assert.deepEqual(spikesIn(memory, "Read latency", intervals, reads(400, 40)), { cause: "refresh", at: [1] });
    assert.equal(spikesIn(memory, "Bandwidth", intervals, reads(400, 40)), undefined);
  });

  it("are not marked where every interval has its share of refreshes", () =>
    assert.equal(spikesIn(memory, "Read latency", [reads(100, 4), reads(100, 6)], reads(200, 10)), undefined));
});

describe("a series of samples", () => {
  const sample = (tick, value, statsStart = 0) => ({ tick, statsStart, values: [value] });
  const spans = (series, count) => series.intervals(count).map(({ readings }) => [readings.ticks, readings.line("n")]);

  it("gives each interval's own counts, and starts again at a reset", () => {
    const series = new SampleSeries();
    series.apply({ lines: ["n"], from: 0, samples: [sample(10, 5), sample(15, 6)] });
    series.apply({ from: 1, samples: [sample(20, 8), sample(30, 2, 26), sample(40, 9, 26)] });
    assert.deepEqual(spans(series, 100), [
      [10, 5],
      [10, 3],
      [4, 2],
      [10, 7],
    ]);
    assert.deepEqual(series.resets, [26]);
  });

  it("merges intervals without losing a count", () => {
    const series = new SampleSeries();
    series.apply({ lines: ["n"], from: 0, samples: [1, 2, 3, 4, 5, 6, 7].map((tick) => sample(tick, tick * tick)) });
    assert.deepEqual(spans(series, 3), [
      [3, 9],
      [4, 40],
    ]);
  });

  it("weighs each reading of the links by the time that it stands for", () => {
    const samples = [
      { tick: 10, links: [400], refused: [1] },
      { tick: 40, links: [0], refused: [0] },
    ];
    assert.deepEqual(meanTraffic(samples, 0), [{ rate: 100, refused: 0.25 }]);
  });
});
