import assert from "node:assert/strict";
import { Lines } from "../../../server/src/sim/cache/lines";
import { Snoops } from "../../../server/src/sim/cache/snoops";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { Mark } from "../../../server/src/sim/ports/packet";
import { runRandomSystem } from "../../support/random-system";
import { rig } from "../../support/rig";

describe("MOESI", () => {
  function twoCores(settings = {}) {
    const [cpu, cache] = [{ type: "ScriptedRequestor" }, { type: "Cache", size: 1024, assoc: 2 }];
    const bench = rig(
      {
        a: cpu,
        b: cpu,
        dma: cpu,
        l1a: { ...cache, ...settings },
        l1b: cache,
        bus: { type: "SystemXBar" },
        mem: { type: "ScriptedResponder" },
      },
      ["a -> l1a -> bus -> mem", "b -> l1b -> bus", "dma -> bus"],
    );
    const statesAfter = () => {
      bench.runUntil(bench.sim.events.now + 1e6);
      return ["l1a", "l1b"].map((name) => bench.get(name).copiesOf(0)[0]?.state ?? "I").join("");
    };
    return { bench, statesAfter, a: bench.get("a"), b: bench.get("b"), dma: bench.get("dma") };
  }

  it("moves a line through every state", () => {
    const { bench, statesAfter, a, b } = twoCores();
    const steps = [
      () => a.read(0),
      () => b.read(0),
      () => b.write(0, [1]),
      () => a.read(0),
      () => a.write(1, [2]),
      () => b.write(2, [3]),
    ];
    assert.deepEqual(
      steps.map((step) => statesAfter(step())),
      ["EI", "SS", "IM", "SO", "MI", "IM"],
    );
    assert.deepEqual([a.peek(0, 3), bench.get("mem").log.length], [[1, 2, 3], 2]);
  });

  it("fails a store-conditional whose line another core wrote", () => {
    const { statesAfter, a, b } = twoCores();
    statesAfter(a.send(Cmd.LoadLockedReq, 0));
    statesAfter(b.write(8, [1]));
    const store = a.send(Cmd.StoreCondReq, 0, { bytes: [1, 1, 1, 1] });
    assert.deepEqual([statesAfter(), store.failed], ["IM", true]);
  });

  it("lets no reader keep a line when a cacheless write is parked behind it", () => {
    const { statesAfter, a, b, dma } = twoCores();
    a.write(0, [1]);
    b.read(0, { at: 10_000 });
    dma.write(1, [2], { at: 20_000 });
    assert.deepEqual([statesAfter(), b.peek(0, 2)], ["OI", [1, 2]]);
  });

  // In each, a snoop takes away write permission, so the second write must ask again for a line that is being evicted.
  for (const [first, sent] of [
    ["write", "WritebackDirty"],
    ["read", "CleanEvict"],
  ]) {
    it(`sends the ${sent} of a line that it cannot keep before asking for it again`, () => {
      const noRoom = { type: "MaxCapacityPartitioningPolicy", partition_ids: [0], capacities: [0] };
      const partitioning_manager = { type: "PartitionManager", partitioning_policies: noRoom };
      const { bench, statesAfter, a, b } = twoCores({ write_buffers: 1, partitioning_manager });
      const requests = [];
      bench.get("l1a").memSide.connection.addTap({
        before: (transfer, packet) => transfer === "request" && requests.push(String(packet).split(" ")[0]),
      });
      if (first === "write") a.write(0, [1]);
      else a.read(0);
      b.read(0, { at: 10_000 });
      a.write(1, [2], { at: 20_000 });
      assert.deepEqual([statesAfter(), a.peek(1, 1), requests[1]], ["II", [2], sent]);
    });
  }

  it("still snoops above a cache that could not keep an atomic fill", () => {
    const [cpu, cache] = [{ type: "ScriptedRequestor" }, { type: "Cache", size: 1024, assoc: 2 }];
    const noRoom = { type: "MaxCapacityPartitioningPolicy", partition_ids: [0], capacities: [0] };
    const l2 = { ...cache, partitioning_manager: { type: "PartitionManager", partitioning_policies: noRoom } };
    const system = {
      a: cpu,
      b: cpu,
      l1a: cache,
      l1b: cache,
      l2,
      bus: { type: "SystemXBar" },
      mem: { type: "ScriptedResponder" },
    };
    const bench = rig(system, ["a -> l1a -> l2 -> bus -> mem", "b -> l1b -> bus"]);
    bench.get("a").atomic(Cmd.WriteReq, 0, { bytes: [9] });
    assert.deepEqual(bench.get("b").atomic(Cmd.ReadReq, 0, { size: 1 }).data, [9]);
  });

  it("does a cacheless write on a dirty copy, and invalidates clean ones", () => {
    const { statesAfter, a, b, dma } = twoCores();
    statesAfter(a.write(0, [1]));
    statesAfter(b.read(0));
    assert.equal(statesAfter(dma.write(1, [2])), "OI");
    assert.deepEqual(b.peek(0, 2), [1, 2]);
  });
});

describe("random systems", function () {
  this.timeout(300_000);
  const SEEDS = Array.from({ length: 80 }, (_, index) => index + 1);
  const ACCESSES = 600;

  it("keep values, single writers, answers and draining right", () => {
    for (const seed of SEEDS) assert.doesNotThrow(() => runRandomSystem(seed, ACCESSES), `seed ${seed}`);
  });

  it("repeat exactly", () =>
    assert.deepEqual(runRandomSystem(7, ACCESSES).stats(), runRandomSystem(7, ACCESSES).stats()));

  const PLANTED = [
    [
      "an upgrade that leaves sharers valid",
      Snoops,
      "meetLine",
      (real) =>
        function (snoop, ...rest) {
          const isSharer = this.cache.copiesOf(snoop.address)[0]?.state === "S";
          if (snoop.cmd !== Cmd.UpgradeReq || !isSharer) real.call(this, snoop, ...rest);
        },
      /writer and another holder|dirty twice/,
    ],
    [
      "a fill that forgets that the line is dirty",
      Lines,
      "fill",
      (real) =>
        function (response, ...rest) {
          response.marks &= ~Mark.Claimed;
          return real.call(this, response, ...rest);
        },
      /read version|last value|second time/,
    ],
    [
      "a parked snoop that is never answered",
      Snoops,
      "replay",
      () => function () {},
      /no progress|did not drain|leaked/,
    ],
  ];
  for (const [bug, { prototype }, method, plant, symptom] of PLANTED) {
    it(`catch ${bug}`, () => {
      const real = prototype[method];
      prototype[method] = plant(real);
      try {
        assert.throws(() => SEEDS.forEach((seed) => runRandomSystem(seed, ACCESSES)), symptom);
      } finally {
        prototype[method] = real;
      }
    });
  }
});
