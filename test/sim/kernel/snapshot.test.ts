import assert from "node:assert/strict";
import { notState, Snapshot } from "../../../server/src/sim/kernel/snapshot";
import { rig } from "../../support/rig";

describe("snapshots", () => {
  it("restore fields, arrays, typed arrays, maps and sets in place, and leave outsiders alone", () => {
    const make = () => ({
      count: 1,
      list: [{ a: 1 }],
      bytes: Uint8Array.of(1),
      map: new Map([[1, { b: 2 }]]),
      set: new Set([3]),
    });
    const state = make();
    const log = notState([]);
    const { list } = state;
    const snapshot = new Snapshot({ state, log });
    for (let round = 0; round < 2; round++) {
      Object.assign(state, { count: 2, list: [], extra: true });
      list[0].a = state.bytes[0] = state.map.get(1).b = 9;
      list.push(null);
      state.map.set(5, null);
      state.set.clear();
      log.push(round);
      snapshot.restore();
      assert.deepEqual(state, make());
    }
    assert.equal(state.list, list);
    assert.deepEqual(log, [0, 1]);
  });

  for (const net of ["L2XBar", "Butterfly"]) {
    it(`replay a running system with ${net} to the same statistics`, () => {
      const l1 = {
        type: "Cache",
        size: 1024,
        assoc: 2,
        prefetcher: { type: "TaggedPrefetcher" },
        replacement_policy: { type: "RandomRP" },
      };
      const tester = { type: "MemTest", max_loads: 1500, size: 4096 };
      const bench = rig(
        {
          a: tester,
          b: tester,
          l1a: l1,
          l1b: l1,
          net: { type: net },
          l2: { ...l1, size: 4096 },
          bus: { type: "SystemXBar" },
          mem: { type: "MemCtrl", dram: { type: "DDR4_2400_8x8" } },
        },
        ["a -> l1a -> net -> l2 -> bus -> mem", "b -> l1b -> net"],
      );
      bench.sim.advance(3000);
      const snapshot = bench.sim.snapshot();
      const midway = bench.stats();
      const end = bench.run().stats();
      assert.notDeepEqual(end, midway);
      snapshot.restore();
      assert.deepEqual(bench.stats(), midway);
      assert.deepEqual(bench.run().stats(), end);
    });
  }
});
