import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { KiB, MiB, ns, us } from "../../../server/src/sim/declare/units";
import { Random } from "../../../server/src/sim/kernel/random";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { problemsOf } from "../../support/rig";
import { packetTrace, scratchFile, traceRig } from "../../support/trace-files";

const mem = { type: "ScriptedResponder", range: { start: 0, end: 1024 * MiB } };
const generator = (values, options) =>
  traceRig({ gen: { type: "TrafficGen", ...values }, mem }, ["gen -> mem"], options);
const described = (...states) => generator({ states });

/** The states in a chain, then a microsecond's rest and an exit. */
function chain(states, values = {}) {
  const all = [...states, "1000000 IDLE", "0 EXIT"];
  const lines = all.map((state, id) => `STATE ${id} ${state}\nTRANSITION ${id} ${Math.min(id + 1, all.length - 1)} 1`);
  return generator({ config_file: scratchFile([...lines, "INIT 0"].join("\n")), ...values });
}

const logged = (system, field) => system.get("mem").log.map((entry) => entry[field]);

function refuseFirst(system, ticks) {
  const pauses = [ticks];
  system.get("mem").refuseFor = () => pauses.shift() ?? 0;
  return system;
}

describe("TrafficGen", () => {
  it("sends a period after entry, wraps round, and sends nothing on the tick its state ends", () => {
    const system = chain(["5000 LINEAR 100 256 448 64 1000 1000 0"]).run();
    assert.deepEqual(logged(system, "at"), [1000, 2000, 3000, 4000]);
    assert.deepEqual(logged(system, "address"), [256, 320, 384, 256]);
    assert.equal(system.stat("simTicks"), 5000 + us(1));
    assert.equal(system.stat("gen.avgReadLatency"), ns(30));
  });

  for (const [elastic_req, times] of [
    [false, [1300, 2000, 3000]],
    [true, [1300, 2300, 3300]],
  ]) {
    it(`${elastic_req ? "postpones" : "catches up"} after a refusal with elastic_req ${elastic_req}`, () => {
      const trace = scratchFile(packetTrace([1000, 2000, 3000].map((tick) => ({ tick }))));
      for (const state of ["0 LINEAR 100 0 4096 64 1000 1000 192", `0 TRACE ${trace} 0`]) {
        const system = refuseFirst(chain([state], { elastic_req }), 300).run();
        assert.deepEqual(logged(system, "at"), times);
        assert.equal(system.stat("gen.numRetries"), 1);
        assert.equal(system.stat("gen.retryTicks"), 300);
        assert.equal(system.stat("gen.totalReadLatency"), 3 * ns(30) + 300);
      }
    });
  }

  it("holds a request at the limit in flight until a response comes", () => {
    const system = chain(["0 LINEAR 0 0 4096 64 1000 1000 192"], { max_outstanding_reqs: 2 }).run();
    assert.deepEqual(logged(system, "at"), [1000, 2000, 31000]);
    assert.equal(system.stat("gen.retryTicks"), 28000);
    assert.equal(system.stat("gen.numRetries"), 0);
  });

  it("draws the period twice after a timed state, then direction, address and period", () => {
    const random = new Random();
    random.draw(10, 99);
    let at = 500;
    const expected = Array.from({ length: 20 }, () => ({
      at: (at += random.draw(10, 99)),
      cmd: random.draw(0, 100) < 50 ? "ReadReq" : "WriteReq",
      address: random.draw(0, 65535) & ~31,
    }));
    assert.deepEqual(chain(["500 IDLE", "0 RANDOM 50 0 65536 32 10 99 640"]).run().get("mem").log, expected);
  });

  it("covers superblocks a stride apart", () => {
    const system = chain(["0 STRIDED 100 0 1024 128 64 128 512 1 1 320"]).run();
    assert.deepEqual(logged(system, "address"), [128, 192, 640, 704, 128]);
  });

  it("rotates over banks, then direction, then ranks", () => {
    const system = chain(["0 DRAM_ROTATE 50 0 64 64 1 1 1024 128 128 4 2 1 2"]).run();
    const runs = system.get("mem").log.filter((_, index) => index % 2 === 0);
    assert.deepEqual(
      runs.map(({ cmd, address }) => `${cmd[0]}${address}`),
      ["W0", "W128", "R0", "R128", "W512", "W640", "R512", "R640"],
    );
  });

  it("puts columns above banks and ranks in mapping 2", () => {
    const system = chain(["0 DRAM 100 0 64 64 1 1 256 256 256 4 1 2 1"]).run();
    assert.deepEqual(logged(system, "address"), [0, 256, 512, 768]);
  });

  it("replays a trace from the top at each entry, dropping what lies in no memory", () => {
    const packets = [
      { tick: 100, address: 64 },
      { tick: 50, address: 128, cmd: Cmd.WritebackDirty },
      { tick: 200, address: 2 ** 40 },
    ];
    const trace = scratchFile(gzipSync(packetTrace(packets)));
    const system = chain([`0 TRACE ${trace} 0`, `0 TRACE ${trace} 4096`]).run();
    assert.deepEqual(logged(system, "at"), [100, 100, 300, 300]);
    assert.deepEqual(logged(system, "address"), [64, 128, 4160, 4224]);
    assert.equal(system.stat("gen.numSuppressed"), 2);
    assert.equal(system.sim.packets.live, 0);
  });

  it("ends the run when its described states have been answered", () => {
    const system = described(
      { type: "LinearTraffic", requests: 5, reset_stats: false },
      { type: "IdleTraffic", duration: ns(100) },
      { type: "RandomTraffic", requests: 2, rate: 32e9, reset_stats: true },
    ).run();
    assert.equal(system.stat("finalTick"), ns(5 + 100 + 2 * 2 + 30));
    assert.equal(system.stat("gen.totalReads"), 2);
    assert.equal(system.sim.exitReason, "every workload had finished");
  });

  it("gives hot sets and power laws their share", () => {
    const shareBelow = (limit, state) => {
      const addresses = logged(described({ range: { start: 0, end: MiB }, requests: 4000, ...state }).run(), "address");
      assert.ok(Math.max(...addresses) < MiB);
      return addresses.filter((address) => address < limit).length / addresses.length;
    };
    assert.ok(
      Math.abs(shareBelow(4 * KiB, { type: "HotSetTraffic", hot_size: 4 * KiB, hot_percent: 80 }) - 0.8) < 0.03,
    );
    assert.ok(Math.abs(shareBelow(8 * KiB, { type: "ZipfTraffic" }) - 7 / 14) < 0.03);
    assert.ok(Math.abs(shareBelow(256 * KiB, { type: "ZipfTraffic", exponent: 0 }) - 0.25) < 0.03);
  });

  it("fails when a request is held past progress_check, but not when idle", () => {
    const values = { progress_check: ns(100) };
    chain(["900000 IDLE"], values).run();
    assert.throws(() => refuseFirst(chain(["0 LINEAR 100 0 64 64 1 1 64"], values), ns(101)).run(), /held back/);
  });

  it("stops a loop in which no time passes", () => {
    assert.throws(() => described({ type: "IdleTraffic", next: [0] }), /took no time/);
  });

  it("repeats itself from a snapshot", () => {
    const trace = scratchFile(packetTrace(Array.from({ length: 5000 }, (_, index) => ({ tick: 100 * index }))));
    const system = described({ type: "TraceTraffic", trace }, { type: "RandomTraffic", requests: 50 }).runUntil(
      ns(100),
    );
    const snapshot = system.sim.snapshot();
    const first = [...system.run().get("mem").log];
    snapshot.restore();
    assert.deepEqual(system.run().get("mem").log, first);
  });

  it("drains, and carries on atomically", () => {
    const system = described({ type: "LinearTraffic", requests: 100 }).runUntil(ns(10));
    system.sim.drain({ drained: () => (system.sim.memoryMode = "atomic") });
    assert.equal(system.run().stat("gen.totalReads"), 100);
    assert.equal(system.stat("simTicks"), ns(10 + 30 + 89));
  });

  describe("checks", () => {
    const linear = { type: "LinearTraffic", requests: 1 };
    const cases = [
      [[], /nothing to send/],
      [[{ ...linear, block_size: 128 }], /block size is 128B/],
      [[{ ...linear, next: [2] }], /no state 2/],
      [[{ ...linear, next: [0, 1], probabilities: [0.5, 0.4] }], /add up to 0.9/],
      [[{ ...linear, period: 5, rate: 5 }], /only one/],
      [[{ ...linear, range: { start: 0, end: 2 ** 31 } }], /outside memory, which covers 0x0..0x40000000/],
      [[{ type: "StridedTraffic", requests: 1, stride: 100 }], /stride, 100B/],
      [[{ type: "LinearTraffic" }], /nothing ends the run/],
      [[linear, { type: "IdleTraffic", next: [1] }], /time cannot pass/],
    ];
    const messages = (states) =>
      problemsOf({ gen: { type: "TrafficGen", states }, mem }, ["gen -> mem"]).map((p) => p.message);
    for (const [states, message] of cases)
      it(`reports ${message}`, () => assert.match(messages(states).join("\n"), message));
    it("passes a plain generator", () => assert.deepEqual(messages([linear]), []));
  });
});
