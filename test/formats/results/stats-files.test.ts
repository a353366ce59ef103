import assert from "node:assert/strict";
import { withModernNames } from "../../../server/src/formats/gem5/stat-names";
import { dumpFromJson, dumpToJson } from "../../../server/src/formats/results/json";
import { arrayName } from "../../../server/src/formats/results/order";
import { parseStatsText } from "../../../server/src/formats/results/read-stats-text";
import { formatDump, formatValue } from "../../../server/src/formats/results/write-stats-text";
import { flattenStats } from "../../../server/src/sim/stats/records";
import type { StatDump } from "../../../server/src/sim/stats/records";
import { statsText } from "../../support/gem5-configs";

const head = (name: string, unit = "Count") => ({ name, unit, doc: `About ${name}.` });
const dump: StatDump = {
  label: "warm-up",
  start: 10,
  end: 50,
  stats: [
    { ...head("simTicks", "Tick"), kind: "scalar", value: 40 },
    { ...head("finalTick", "Tick"), kind: "scalar", value: 50 },
    { ...head("a.rate", "Byte/Second"), kind: "scalar", value: NaN },
    {
      ...head("a.ratio"),
      kind: "vector",
      entries: [
        ["nan", Infinity],
        ["2", 0.5],
      ],
      total: -Infinity,
    },
    {
      ...head("a.wait"),
      kind: "distribution",
      samples: 4,
      mean: 2.25,
      stdev: NaN,
      buckets: [
        { low: 0, high: 1, count: 1 },
        { low: 2, high: 3, count: 2 },
      ],
      outliers: { underflows: 0, overflows: 1, min: 0, max: 4 },
    },
  ],
};

const read = (...lines: string[]) => parseStatsText("stats.txt", statsText(lines)).dumps[0].stats;

describe("statistics files", () => {
  it("are written in gem5's columns", () => {
    const lines = formatDump(dump).split("\n");
    assert.equal(lines[1], "---------- Begin Simulation Statistics : warm-up ----------");
    assert.equal(lines[2], `simTicks${" ".repeat(43)}40${" ".repeat(23)}# About simTicks. (Tick)`);
    assert.ok(lines.includes(`a.wait::2-3${" ".repeat(41)}2     50.00%     75.00% # About a.wait. (Count)`));
  });

  it("never have an exponent", () => {
    assert.deepEqual(
      [formatValue(1e21), formatValue(1e-7), formatValue(3, 2)],
      [`1${"0".repeat(21)}`, "0.000000", "3.00"],
    );
  });

  it("read back as they were written, nan and inf included", () => {
    assert.deepEqual(parseStatsText("stats.txt", formatDump(dump)).dumps, [dump]);
    assert.deepEqual(dumpFromJson(JSON.parse(dumpToJson(dump))), dump);
  });

  it("may hold Ruby's one-line vectors and histograms", () => {
    const [loads, delay] = read(
      "l1.Load |  3  30.00%  30.00% |  7  70.00%  100.00% (Unspecified)",
      "l1.Load::total 10 (Unspecified)",
      "delay::bucket_size 8 # in cycles (Unspecified)",
      "delay::samples 5",
      "delay::mean 3",
      "delay | 4 80.00% 80.00% | 1 20.00% 100.00% # in cycles (Unspecified)",
    );
    assert.deepEqual([...flattenStats([loads])].flat(), ["l1.Load::0", 3, "l1.Load::1", 7, "l1.Load::total", 10]);
    assert.equal(flattenStats([delay]).get("delay::8-15"), 1);
    assert.equal(delay.doc, "in cycles");
  });

  it("keep the dumps before one that is cut short, and say so", () => {
    const text = statsText(["simTicks 5"], ["simTicks 6", "system.misses 7"]);
    const { dumps, notes } = parseStatsText("stats.txt", text.slice(0, text.indexOf(".misses")));
    assert.deepEqual([dumps.length, dumps[0].end], [1, 5]);
    assert.match(notes[0], /ends in the middle of a dump/);
  });

  it("give the line of a value that is no number", () => {
    assert.throws(() => read("simTicks 5", "misses 1,5"), {
      place: { file: "stats.txt", line: 4 },
      message: /"misses 1,5"/,
    });
  });

  it("of old gem5 versions get today's names", () => {
    const renames = {
      sim_ticks: "simTicks",
      "s.l2.overall_mshr_misses::.cpu.data": "s.l2.overallMshrMisses::cpu.data",
      "s.l2.ReadExReq_avg_miss_latency::total": "s.l2.ReadExReq.avgMissLatency::total",
      "s.l2.tags.tagsinuse": "s.l2.tags.tagsInUse",
      "s.bus.pkt_count_s.l2.mem_side::total": "s.bus.pktCount_s.l2.mem_side::total",
      "s.my_ctrl.readReqs": "s.my_ctrl.readReqs",
      "s.my_ctrl.perBankRdBursts::0": "s.my_ctrl.dram.perBankRdBursts::0",
      "s.my_ctrl.bytes_written::total": "s.my_ctrl.dram.bytesWritten::total",
      "s.my_ctrl.bytesWritten": "s.my_ctrl.dram.dramBytesWritten",
      "s.my_ctrl.bytesWrittenSys": "s.my_ctrl.bytesWrittenSys",
      "s.my_ctrl.masterReadAvgLat::cpu": "s.my_ctrl.requestorReadAvgLat::cpu",
      "s.my_ctrl_1.actEnergy": "s.my_ctrl.dram.rank1.actEnergy",
    };
    const stats = withModernNames(read(...Object.keys(renames).map((name) => `${name} 1`)));
    assert.deepEqual([...flattenStats(stats).keys()], Object.values(renames));
  });
});

it("members of an array share a starred name, but cache levels do not", () => {
  const names = ["core12.l1d", "l2", "l23", "l1_3", "ctrl0.dram", "l2bus1", "tol2bus"];
  assert.deepEqual(names.map(arrayName), ["core*.l1d", "l2", "l2*", "l1_*", "ctrl*.dram", "l2bus*", "tol2bus"]);
});
