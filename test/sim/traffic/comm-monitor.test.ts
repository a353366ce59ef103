import assert from "node:assert/strict";
import { ns } from "../../../server/src/sim/declare/units";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { scratchFile, traceRig } from "../../support/trace-files";

const mem = { type: "ScriptedResponder" };
const monitored = (values) =>
  traceRig({ cpu: { type: "ScriptedRequestor" }, monitor: { type: "CommMonitor", ...values }, mem }, [
    "cpu -> monitor -> mem",
  ]);

function sendTraffic(system) {
  const cpu = system.get("cpu");
  return [
    cpu.read(0x40, { at: ns(10), size: 8 }),
    cpu.write(0x80, [1, 2], { at: ns(20) }),
    cpu.send(Cmd.WritebackDirty, 0xc0, { at: ns(25), size: 64 }),
    cpu.read(0x48, { at: ns(45), size: 4 }),
  ];
}

describe("CommMonitor", () => {
  it("adds no delay, and counts each kind", () => {
    const system = monitored({ sample_period: ns(25), disable_addr_dists: false, read_addr_mask: 0xf0 });
    const accesses = sendTraffic(system);
    system.run();
    assert.deepEqual(
      accesses.map((access) => access.doneAt),
      [ns(40), ns(50), undefined, ns(75)],
    );
    const expected = {
      totalReadBytes: 12,
      totalWrittenBytes: 66,
      "readLatencyHist::mean": ns(30),
      "writeLatencyHist::samples": 1,
      "ittReadRead::mean": ns(35),
      "ittWriteWrite::mean": ns(5),
      "ittReqReq::samples": 3,
      "writeTransHist::samples": 3,
      "writeTransHist::2": 1,
      "outstandingReadsHist::1": 2,
      "readBandwidthHist::mean": 12 / 75e-9,
      "readAddrDist::64": 2,
    };
    for (const [name, value] of Object.entries(expected))
      assert.equal(Math.round(system.stat(`monitor.${name}`)), Math.round(value), name);
  });

  it("counts a refused packet once, from its acceptance", () => {
    const system = monitored();
    const pauses = [ns(5), ns(7)];
    system.get("mem").refuseFor = () => (pauses.length === 2 ? pauses.shift() : 0);
    system.get("cpu").refuseFor = () => pauses.shift() ?? 0;
    const read = system.get("cpu").read(0);
    system.run();
    assert.equal(read.doneAt, ns(42));
    assert.equal(system.stat("monitor.readBurstLengthHist::samples"), 1);
    assert.equal(system.stat("monitor.readLatencyHist::mean"), ns(37));
  });

  it("passes atomic and functional accesses, and leaves out what is disabled", () => {
    const system = monitored({ disable_itt_dists: true });
    system.get("cpu").poke(8, [5]);
    assert.deepEqual(system.get("cpu").atomic(Cmd.ReadReq, 8, { size: 1 }).data, [5]);
    assert.equal(system.stat("monitor.readLatencyHist::mean"), ns(30));
    assert.deepEqual(
      [...system.stats().keys()].filter((name) => /itt[RW]|AddrDist/.test(name.replace("Written", ""))),
      [],
    );
  });

  it("changes nothing between coherent caches", () => {
    const statsWith = (link, extra) => {
      const states = [{ type: "RandomTraffic", range: { start: 0, end: 2048 }, read_percent: 50, requests: 1000 }];
      const gen = { type: "TrafficGen", states, max_outstanding_reqs: 4 };
      const cache = { type: "Cache", size: 1024, assoc: 2 };
      const parts = { a: gen, b: gen, l1a: cache, l1b: cache, bus: { type: "SystemXBar" }, mem, ...extra };
      const stats = traceRig(parts, [`a -> l1a -> ${link}`, "b -> l1b -> bus -> mem"])
        .run()
        .stats();
      return [...stats].filter(([name]) => /^system\.(a|b|l1a|l1b)\./.test(name));
    };
    const direct = statsWith("bus");
    assert.ok(direct.length > 50);
    assert.deepEqual(statsWith("monitor -> bus", { monitor: { type: "CommMonitor" } }), direct);
  });

  it("records a trace that a generator replays exactly", () => {
    const system = monitored({ record_trace: true });
    sendTraffic(system);
    system.run().sim.finish();
    const trace = scratchFile(Buffer.from(system.outputs.get("monitor.trc"), "latin1"));
    const replay = traceRig({ gen: { type: "TrafficGen", states: [{ type: "TraceTraffic", trace }] }, mem }, [
      "gen -> mem",
    ]);
    assert.deepEqual(replay.run().get("mem").log, system.get("mem").log);
  });
});
