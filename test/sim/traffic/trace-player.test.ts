import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { KiB, MiB, ns } from "../../../server/src/sim/declare/units";
import { scratchFile, traceRig } from "../../support/trace-files";

const mem = { type: "ScriptedResponder", range: { start: 0, end: MiB } };
const player = (text, values) => ({ type: "TracePlayer", trace: scratchFile(text), ...values });
const playing = (text, values, options) => traceRig({ player: player(text, values), mem }, ["player -> mem"], options);
const logged = (system, field, name = "mem") => system.get(name).log.map((entry) => entry[field]);

describe("TracePlayer", () => {
  it("sends one access a cycle up to its limit, and ends with the last response", () => {
    const system = playing("r a\nw b\nr c\nr d\n", { max_outstanding_reqs: 2 }).run();
    assert.deepEqual(logged(system, "at"), [1, 2, 31, 32].map(ns));
    assert.equal(system.stat("simTicks"), ns(62));
    assert.equal(system.stat("player.bytesRead"), 3);
    assert.equal(system.stat("player.fullTicks"), ns(31 - 3));
    assert.equal(system.sim.exitReason, "the trace ended");
    assert.equal(system.sim.packets.live, 0);
  });

  it("keeps to ticks, cycles and gaps, unless told not to", () => {
    const times = (text, values) => logged(playing(text, values).run(), "at");
    assert.deepEqual(times("r,0,4,1234\nr,0,4,1234\nr,0,4,7\n"), [1234, 1234, 1234]);
    assert.deepEqual(times("0x0 READ 5\n0x0 READ 5\n0x0 READ 20\n", { clock: 500 }), [2500, 3000, 10000]);
    assert.deepEqual(times("9 0 64\n0 0\n0 0\n", { issue_width: 3 }), [3334, 3334, 3667, 4000]);
    assert.deepEqual(times("9 0\n9 0\n", { use_timing: false }), [0, 0]);
  });

  it("offers a refused request again, and loses that time", () => {
    const system = playing("r a\nr b\n");
    const pauses = [ns(5)];
    system.get("mem").refuseFor = () => pauses.shift() ?? 0;
    assert.deepEqual(logged(system.run(), "at"), [ns(6), ns(7)]);
    assert.equal(system.stat("player.retryTicks"), ns(5));
  });

  it("splits at lines, and aligns an access that has no size", () => {
    const system = playing(" S 3c,72\n").run();
    assert.deepEqual(logged(system, "address"), [0x3c, 0x40, 0x80]);
    assert.deepEqual([system.stat("player.bytesWritten"), system.stat("player.numSplit")], [72, 2]);
    assert.deepEqual(logged(playing("r 7f\n", { default_size: 64, addr_offset: KiB }).run(), "address"), [0x440]);
  });

  it("skips fetches, or sends them to either port", () => {
    const text = "I 100,4\n L 8,4\n";
    assert.deepEqual(logged(playing(text).run(), "address"), [8]);
    assert.deepEqual(logged(playing(text, { send_fetches: true }).run(), "address"), [0x100, 8]);
    const split = traceRig({ player: player(text), mem, code: mem }, [
      "player -> mem",
      "player.inst_port -> code",
    ]).run();
    assert.deepEqual([logged(split, "address"), logged(split, "address", "code")], [[8], [0x100]]);
    assert.deepEqual([split.stat("player.totalFetches"), split.stat("player.totalReads")], [1, 1]);
  });

  it("maps 64-bit pages exactly, in the order of first touch", () => {
    const text = " L ffffffff81000001,1\n L fffffffe81000001,1\n L ffffffff81000002,1\n L 7fffffffe,4\n";
    const system = playing(text, { address_mapping: "first_touch" }).run();
    assert.deepEqual(logged(system, "address"), [0x1, 0x1001, 0x2, 0x2ffe, 0x3000]);
  });

  it("gives players their own pages unless they share an address space", () => {
    const firstAddresses = (address_space) => {
      const values = { address_mapping: "first_touch", address_space };
      const parts = { a: player("r a\n", values), b: player("r a\n", values), mem, other: mem };
      const system = traceRig(parts, ["a -> mem", "b -> other"]).run();
      return [...logged(system, "address"), ...logged(system, "address", "other")].sort();
    };
    assert.deepEqual(firstAddresses(null), [0xa, 0x100a]);
    assert.deepEqual(firstAddresses(0), [0xa, 0xa]);
  });

  it("names the line of an address that nothing serves", () => {
    assert.throws(() => playing("r a\n\nr 100000\n").run(), /:3: the address 0x100000 lies outside .*0x0\.\.0x100000/);
    assert.throws(() => playing("r ffffffffffffffff\n").run(), /:1: the address 0xffffffffffffffff is too wide/);
    const values = { address_mapping: "first_touch", page_size: MiB };
    assert.throws(() => playing("r a\nr a00000\n", values).run(), /:2: no frame is left .* full after 1 pages/);
  });

  it("measures between warm-up and limit", () => {
    const system = playing("r a\n".repeat(10), { warmup_accesses: 2, max_accesses: 7 }).run();
    assert.deepEqual([system.stat("player.numAccesses"), system.stat("finalTick")], [5, ns(37)]);
  });

  it("repeats itself from a snapshot", () => {
    const text = Array.from({ length: 6000 }, (_, index) => `r ${(index * 160).toString(16)}\n`).join("");
    const system = playing(gzipSync(text), { address_mapping: "first_touch" }).runUntil(ns(100));
    const snapshot = system.sim.snapshot();
    const first = [...system.run().get("mem").log];
    snapshot.restore();
    assert.deepEqual(system.run().get("mem").log, first);
  });

  it("drains, and carries on atomically", () => {
    const system = playing("r a\n".repeat(5)).runUntil(ns(2));
    system.sim.drain({ drained: () => (system.sim.memoryMode = "atomic") });
    assert.deepEqual(logged(system.run(), "at"), [1, 2, 32, 62, 92].map(ns));
    assert.equal(system.stat("simTicks"), ns(122));
  });
});
