import assert from "node:assert/strict";
import fc from "fast-check";
import { LineTable } from "../../../server/src/sim/interconnect/line-table";
import { problemsOf, rig } from "../../support/rig";

const cpu = { type: "ScriptedRequestor" };
const memory = (start, end) => ({ type: "ScriptedResponder", range: { start, end } });

describe("crossbars", () => {
  it("charge their latencies, and make senders to one destination take turns", () => {
    const bench = rig({ a: cpu, b: cpu, bus: { type: "IOXBar" }, mem: memory(0, 4096) }, [
      "a -> bus -> mem",
      "b -> bus",
    ]);
    const first = bench.get("a").write(0, Array(64).fill(0));
    const second = bench.get("b").read(64, { at: 1000 });
    bench.run();
    // Frontend 2, forward 1, four data beats, memory 30, response 2; the response inherits no payload.
    assert.equal(first.doneAt, 39_000);
    // The write holds the layer for its header and four beats.
    assert.deepEqual([second.sentAt, second.doneAt, bench.stat("bus.reqLayer0.occupancy")], [5000, 40_000, 6000]);
  });

  it("are drained only once a layer that nobody waits for is free", () => {
    const bench = rig({ a: cpu, bus: { type: "IOXBar" }, mem: { ...memory(0, 4096), latency: 0 } }, [
      "a -> bus -> mem",
    ]);
    const { sim } = bench;
    let drainedAt;
    const drain = () => sim.drain({ drained: () => (drainedAt = sim.events.now) });
    const read = bench.get("a").read(0, { size: 64, onDone: drain });
    bench.run();
    // The response leaves after 2 cycles, and holds its layer for a header and four beats.
    assert.equal(drainedAt - read.doneAt, 3000);
  });

  it("keep a run that has nothing else to do going until their layers are free", () => {
    const bench = rig({ a: cpu, bus: { type: "IOXBar" }, mem: memory(0, 4096) }, ["a -> bus -> mem"]);
    const read = bench.get("a").read(0, { size: 64 });
    bench.run();
    assert.deepEqual([bench.sim.exitReason, bench.sim.events.now - read.doneAt], ["nothing was left to do", 3000]);
  });

  it("pass packets for different destinations at once, and send the rest to default", () => {
    const bench = rig({ a: cpu, b: cpu, bus: { type: "IOXBar" }, low: memory(0, 4096), rest: memory(0, 2 ** 40) }, [
      "a -> bus -> low",
      "b -> bus",
      "bus.default -> rest",
    ]);
    const reads = [bench.get("a").read(0), bench.get("b").read(5000)];
    bench.run();
    assert.deepEqual([reads.map((read) => read.sentAt), bench.get("rest").log.length], [[0, 0], 1]);
  });

  it("report an unserved address with its issuer, path and the ranges on offer", () => {
    const bench = rig(
      { cpu, l1: { type: "Cache", size: 1024, assoc: 2 }, bus: { type: "SystemXBar" }, mem: memory(0, 4096) },
      ["cpu -> l1 -> bus -> mem"],
    );
    bench.get("cpu").read(0x2000, { pc: 0x10078 });
    assert.throws(() => bench.run(), {
      kind: "unserved-address",
      message:
        "system.bus: nothing serves ReadSharedReq 0x2000 (64B), issued by cpu at PC 0x10078.\n  It came by cpu -> l1 -> bus.\n  system.mem serves 0x0..0x1000",
    });
  });

  for (const [filter, snooped] of [
    [{}, 1],
    [{ snoop_filter: null }, 4],
  ]) {
    it(`snoop ${snooped} times for two reads of a line by two of three caches`, () => {
      const l1 = { type: "Cache", size: 1024, assoc: 2 };
      const bench = rig(
        {
          a: cpu,
          b: cpu,
          c: cpu,
          l1a: l1,
          l1b: l1,
          l1c: l1,
          bus: { type: "SystemXBar", ...filter },
          mem: memory(0, 4096),
        },
        ["a -> l1a -> bus -> mem", "b -> l1b -> bus", "c -> l1c -> bus"],
      );
      bench.get("a").read(0);
      bench.get("b").read(0, { at: 100_000 });
      assert.equal(2 * bench.run().stat("bus.snoopFanout::mean"), snooped);
    });
  }

  it("keep their filter's table like a map", () => {
    const spread = fc.nat(600).map((line) => 2 ** 40 * (line % 3) + 64 * line);
    // A key whose halves are equal has the same hash as any other, so these overflow their group.
    const key = fc.oneof(
      spread,
      fc.nat(80).map((half) => (2 ** 32 + 1) * half),
    );
    const property = fc.property(fc.array(key, { minLength: 1000, maxLength: 1500 }), (keys) => {
      const table = new LineTable(2);
      const model = new Map();
      keys.forEach((key, step) => {
        const place = table.find(key);
        assert.equal(place < 0 ? undefined : table.words[table.startOf(place) + 1], model.get(key));
        if (model.delete(key)) return table.remove(key, place);
        const added = table.startOf(table.add(key));
        table.words[added + 1] += step;
        model.set(key, step);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 5, endOnFailure: true });
  });
});

describe("Bridge", () => {
  it("delays both ways, and takes no request that it has no room to answer", () => {
    const bench = rig({ cpu, link: { type: "Bridge", delay: 4500, resp_size: 1 }, mem: memory(0, 4096) }, [
      "cpu -> link -> mem",
    ]);
    const reads = [bench.get("cpu").read(0), bench.get("cpu").read(64)];
    bench.run();
    assert.deepEqual(
      reads.map(({ sentAt, doneAt }) => [sentAt, doneAt]),
      [
        [0, 40_000],
        [40_000, 80_000],
      ],
    );
  });
});

describe("SimpleCache", () => {
  it("serves one request at a time", () => {
    const bench = rig({ cpu, cache: { type: "SimpleCache", latency: 2 }, mem: memory(0, 4096) }, [
      "cpu -> cache -> mem",
    ]);
    const reads = [bench.get("cpu").read(0), bench.get("cpu").read(8)];
    bench.run();
    assert.deepEqual([reads.map(({ doneAt }) => doneAt), bench.stat("cache.hitRatio")], [[32_000, 34_000], 0.5]);
  });
});

describe("MemTest", () => {
  const tested = (params) =>
    rig({ tester: { type: "MemTest", max_loads: 3000, size: 1024, ...params }, mem: memory(0, 2 ** 24) }, [
      "tester -> mem",
    ]);

  it("checks swaps too, and stops at max_loads", () =>
    assert.equal(tested({ percent_atomic: 50 }).run().stat("tester.numReads") >= 3000, true));

  it("is told of a region that no memory serves", () => {
    const [{ code, message }] = problemsOf(
      { tester: { type: "MemTest", max_loads: 1 }, mem: { type: "SimpleMemory", range: { start: 0, end: 2 ** 22 } } },
      ["tester -> mem"],
    );
    assert.deepEqual(
      [code, message],
      ["tester-unserved", "tester: its region at base_addr_2 reaches 0x400000, which no memory serves"],
    );
  });

  it("ends the run at a wrong value", () => {
    const bench = tested();
    bench.sim.advance(500);
    bench.sim.memory.write(0x100000, new Uint8Array(1024).fill(255), 1024);
    assert.throws(() => bench.run(), { kind: "data-mismatch", message: /system.tester: at .* it read 255 from 0x100/ });
  });
});
