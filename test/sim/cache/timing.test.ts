import assert from "node:assert/strict";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { AtomicOp, RequestFlag } from "../../../server/src/sim/ports/packet";
import { rig } from "../../support/rig";

/** A 1 GHz cache of four 2-way sets, over a memory that answers in 30 ns. */
function oneCache(params = {}) {
  const bench = rig(
    {
      cpu: { type: "ScriptedRequestor" },
      l1: { type: "Cache", size: 512, assoc: 2, tag_latency: 2, data_latency: 3, response_latency: 1, ...params },
      mem: { type: "ScriptedResponder" },
    },
    ["cpu -> l1 -> mem"],
  );
  const below = () => bench.get("mem").log.map(({ cmd, address }) => `${cmd} ${address}`);
  return { bench, cpu: bench.get("cpu"), l1: bench.get("l1"), below };
}

const times = (accesses) => accesses.map((access) => access.doneAt);

describe("a cache", () => {
  it("answers a miss after tag, memory and response, a read hit after data, a write hit after tag", () => {
    const { bench, cpu } = oneCache();
    const accesses = [
      cpu.read(0),
      cpu.read(8, { at: 100_000 }),
      cpu.write(8, [1], { at: 200_000 }),
      cpu.read(0, { at: 300_250 }),
    ];
    bench.run();
    assert.deepEqual(times(accesses), [33_000, 103_000, 202_000, 304_000]);
  });

  it("adds tag and data with sequential access", () => {
    const { bench, cpu } = oneCache({ sequential_access: true });
    const [, hit] = [cpu.read(0), cpu.read(0, { at: 100_000 })];
    bench.run();
    assert.equal(hit.doneAt, 105_000);
  });

  it("sends one request for misses to one line, and blocks when its targets are full", () => {
    const { bench, cpu, below } = oneCache({ tgts_per_mshr: 2 });
    const accesses = [cpu.read(0), cpu.read(4, { at: 1000 }), cpu.read(8, { at: 2000 })];
    bench.run();
    assert.deepEqual(below(), ["ReadSharedReq 0"]);
    assert.deepEqual(times(accesses), [33_000, 33_001, 36_000]);
    assert.deepEqual(
      [accesses[2].sentAt, bench.stat("l1.blockedCycles::no_targets"), bench.stat("l1.demandMshrHits::total")],
      [32_001, 31, 1],
    );
  });

  it("tells apart many misses whose addresses differ only in high bits", () => {
    const { bench, cpu, below } = oneCache({ mshrs: 64 });
    const lines = Array.from({ length: 40 }, (_, index) => 2 ** 20 * index);
    for (const address of [...lines, ...lines.toReversed()]) cpu.read(address);
    bench.run();
    assert.deepEqual(
      below().filter((request) => request.startsWith("Read")),
      lines.map((address) => `ReadSharedReq ${address}`),
    );
    assert.equal(bench.stat("l1.demandMshrHits::total"), 40);
  });

  it("blocks when out of MSHRs", () => {
    const { bench, cpu } = oneCache({ mshrs: 1 });
    const accesses = [cpu.read(0), cpu.read(64)];
    bench.run();
    assert.deepEqual(times(accesses), [33_000, 66_000]);
    assert.equal(bench.stat("l1.blockedCauses::no_mshrs"), 2);
  });

  it("defers a write behind a read in flight, and serves it if the line comes writable", () => {
    const { bench, cpu, l1, below } = oneCache();
    cpu.read(0);
    const write = cpu.write(0, [7], { at: 10_000 });
    bench.runUntil(10_000);
    assert.equal(l1.mshrs.find(0).deferred.length, 1);
    bench.run();
    assert.deepEqual([below(), write.doneAt, l1.copiesOf(0)[0].state], [["ReadSharedReq 0"], 33_001, "M"]);
  });

  it("fetches nothing for writes that cover a line", () => {
    const { bench, cpu, below } = oneCache();
    cpu.write(32, Array(32).fill(2));
    cpu.write(0, Array(32).fill(1));
    bench.run();
    assert.deepEqual([below(), cpu.peek(31, 2)], [["InvalidateReq 0"], [1, 2]]);
  });

  for (const [writeback_clean, clean] of [
    [false, "CleanEvict"],
    [true, "WritebackClean"],
  ]) {
    it(`evicts a clean line as ${clean}, and a dirty one with its data`, () => {
      const { bench, cpu, below } = oneCache({ assoc: 1, size: 64, writeback_clean });
      cpu.write(0, [9]);
      cpu.read(64, { at: 100_000 });
      const again = cpu.read(0, { at: 200_000, size: 1 });
      bench.run();
      assert.deepEqual(below(), [
        "ReadExReq 0",
        "ReadSharedReq 64",
        "WritebackDirty 0",
        "ReadSharedReq 0",
        `${clean} 64`,
      ]);
      assert.deepEqual(again.data, [9]);
    });
  }

  it("passes uncacheable accesses down, after evicting its own copy", () => {
    const { bench, cpu, below } = oneCache();
    cpu.write(0, [9]);
    const read = cpu.read(0, { at: 100_000, size: 1, flags: RequestFlag.Uncacheable });
    bench.run();
    assert.deepEqual([below(), read.data], [["ReadExReq 0", "WritebackDirty 0", "ReadReq 0"], [9]]);
  });

  it("keeps secure and non-secure copies apart", () => {
    const { bench, cpu, l1 } = oneCache();
    cpu.read(0);
    cpu.read(0, { at: 100_000, flags: RequestFlag.Secure });
    bench.run();
    assert.deepEqual(
      l1.copiesOf(0).map(({ place }) => place),
      ["set 0, way 0", "set 0, way 1, secure"],
    );
  });

  it("lets a store-conditional succeed once, and not after another context's write", () => {
    const { bench, cpu } = oneCache();
    let at = 0;
    const next = (cmd, options) => cpu.send(cmd, 0, { at: (at += 100_000), ...options });
    const store = () => next(Cmd.StoreCondReq, { bytes: [1, 0, 0, 0] });
    const stores = [store(), next(Cmd.LoadLockedReq) && store(), store()];
    next(Cmd.LoadLockedReq);
    next(Cmd.WriteReq, { bytes: [5], context: 99 });
    stores.push(store());
    bench.run();
    assert.deepEqual(
      stores.map(({ failed }) => failed),
      [true, false, true, true],
    );
    assert.deepEqual(cpu.peek(0, 1), [5]);
  });

  it("carries out a swap, and returns the old value", () => {
    const { bench, cpu } = oneCache();
    cpu.poke(0, [255, 1]);
    const add = cpu.send(Cmd.SwapReq, 0, { bytes: [1, 0], atomicOp: AtomicOp.Add });
    bench.run();
    assert.deepEqual(
      [add.data, cpu.peek(0, 2)],
      [
        [255, 1],
        [0, 2],
      ],
    );
  });

  it("answers a software prefetch at once, and fetches the line", () => {
    const { bench, cpu } = oneCache();
    const accesses = [cpu.send(Cmd.SoftPFReq, 0), cpu.read(0, { at: 100_000 })];
    bench.run();
    assert.deepEqual(times(accesses), [2000, 103_000]);
  });

  it("adds its look-up to the latency below in atomic mode", () => {
    const { cpu } = oneCache();
    assert.equal(cpu.atomic(Cmd.ReadReq, 0).latency, 32_000);
    assert.equal(cpu.atomic(Cmd.ReadReq, 0).latency, 3000);
  });

  it("refuses an access that crosses a line, naming it", () => {
    const { bench, cpu } = oneCache();
    cpu.read(62);
    assert.throws(() => bench.run(), /system.l1: ReadReq 0x3e \(4B\) from cpu crosses the end of a 64B line/);
  });

  it("can delay a waiting MSHR, or move one to the front", () => {
    const { bench, cpu, l1, below } = oneCache();
    for (const address of [0, 64, 128]) cpu.read(address);
    bench.runUntil(0);
    l1.mshrs.delay(l1.mshrs.find(0), 5000);
    l1.mshrs.moveToFront(l1.mshrs.find(128));
    bench.run();
    assert.deepEqual(below(), ["ReadSharedReq 128", "ReadSharedReq 64", "ReadSharedReq 0"]);
  });

  it("shows its lines to the debugger", () => {
    const { bench, cpu, l1 } = oneCache({ replacement_policy: { type: "TreePLRURP" } });
    cpu.write(64, [0xab]);
    bench.run();
    const [line, , tree] = l1
      .inspect()
      .find(({ name }) => name === "sets")
      .items.at(1)
      .fields();
    assert.deepEqual([line.value, tree.value], ["M 0x40", "tree R"]);
    assert.match(line.fields().at(-1).value, /^ab 00/);
  });
});

describe("a noncoherent cache", () => {
  const noRoom = { type: "MaxCapacityPartitioningPolicy", partition_ids: [0], capacities: [0] };
  const cases = {
    "is kept": {},
    "passes by": { partitioning_manager: { type: "PartitionManager", partitioning_policies: noRoom } },
  };
  for (const [fate, settings] of Object.entries(cases)) {
    it(`lets no fill undo a writeback that ${fate} while the miss is out`, () => {
      const { bench, cpu } = oneCache({ type: "NoncoherentCache", ...settings });
      cpu.read(0);
      cpu.send(Cmd.WritebackDirty, 0, { at: 10_000, bytes: Array(64).fill(7) });
      const reads = [20_000, 200_000].map((at) => cpu.read(0, { at, size: 1 }));
      bench.run();
      assert.deepEqual(
        reads.map(({ data }) => data),
        [[7], [7]],
      );
    });
  }
});

describe("prefetchers", () => {
  const prefetches = (prefetcher, addresses, more) => {
    const { bench, cpu } = oneCache({ size: 65536, prefetcher, ...more });
    addresses.forEach((address, index) => cpu.read(address, { at: index * 200_000, pc: 0x400 }));
    const fetched = bench
      .run()
      .get("mem")
      .log.map(({ address }) => address);
    return { bench, fetched };
  };

  it("Tagged stays ahead of a scan after one miss, and stops at the page's end", () => {
    const { bench, fetched } = prefetches({ type: "TaggedPrefetcher", degree: 1 }, [3904, 3968, 4032]);
    assert.deepEqual(fetched.toSorted(), [3904, 3968, 4032]);
    const counts = ["demandMisses::total", "prefetcher.pfUseful", "prefetcher.pfSpanPage"].map((name) =>
      bench.stat(`l1.${name}`),
    );
    assert.deepEqual(counts, [1, 2, 1]);
  });

  it("Stride learns a stride from its second repeat", () => {
    const { fetched } = prefetches({ type: "StridePrefetcher", degree: 2 }, [0, 256, 512]);
    assert.deepEqual(
      fetched.toSorted((a, b) => a - b),
      [0, 256, 512, 768, 1024],
    );
  });

  it("Multi issues for all its members", () => {
    const members = [
      { type: "TaggedPrefetcher", degree: 1 },
      { type: "StridePrefetcher", degree: 1 },
    ];
    const { fetched } = prefetches({ type: "MultiPrefetcher", prefetchers: members }, [0, 256, 512]);
    assert.deepEqual(
      fetched.toSorted((a, b) => a - b),
      [0, 64, 256, 320, 512, 576, 768],
    );
  });

  it("in a bank, fetch only that bank's lines", () => {
    const bank = { addr_ranges: [{ start: 0, end: 2 ** 32, masks: [64], match: 0 }] };
    assert.deepEqual(prefetches({ type: "TaggedPrefetcher", degree: 2 }, [0], bank).fetched.toSorted(), [0, 128]);
  });
});
