import assert from "node:assert/strict";
import { Skewing } from "../../../server/src/sim/cache/skewing";
import { problemsOf, rig } from "../../support/rig";

const WIRES = ["cpu -> l1 -> mem"];
const system = (cache, cpu = {}) => ({
  cpu: { type: "ScriptedRequestor", ...cpu },
  l1: { type: "Cache", ...cache },
  mem: { type: "ScriptedResponder" },
});

/** Reads lines named by letters in one 4-way set, and returns the letter in each way. */
function waysAfter(letters, cache, cpu) {
  const bench = rig(system({ size: 256, assoc: 4, ...cache }, cpu), WIRES);
  [...letters].forEach((letter, index) =>
    bench.get("cpu").read(64 * letter.charCodeAt(0), { at: 100_000 * (index + 1) }),
  );
  const { tags } = bench.run().get("l1");
  const keys = [0, 1, 2, 3].map((slot) => tags.keyIn(slot));
  return keys.map((key) => (key < 0 ? "-" : String.fromCharCode(key / 64))).join("");
}

describe("replacement", () => {
  const cases = [
    ["LRURP", "abcdabe", "abed"],
    ["MRURP", "abcdbe", "aecd"],
    ["LIPRP", "abcdaef", "afcd"],
    ["FIFORP", "abcdaef", "efcd"],
    ["SecondChanceRP", "abcdaef", "aefd"],
    ["LFURP", "abcdaabde", "abed"],
    ["RRIPRP", "abcdabef", "abef"],
    ["NRURP", "abcdebf", "ebfd"],
    ["TreePLRURP", "abcd", "acbd"],
    ["TreePLRURP", "abcdae", "aced"],
  ];
  for (const [type, letters, ways] of cases) {
    it(`${type} holds ${ways} after ${letters}`, () =>
      assert.equal(waysAfter(letters, { replacement_policy: { type } }), ways));
  }

  it("RandomRP fills empty ways first, and then evicts from every way", () => {
    const replacement_policy = { type: "RandomRP" };
    assert.equal(waysAfter("abcd", { replacement_policy }), "abcd");
    assert.doesNotMatch(waysAfter("abcdefghijklmnopqrstuvwxyz", { replacement_policy }), /[a-d]/);
  });
});

describe("partitioning", () => {
  const managed = (policy) => ({ partitioning_manager: { type: "PartitionManager", partitioning_policies: policy } });
  const ways = managed({
    type: "WayPartitioningPolicy",
    allocations: [{ type: "WayPolicyAllocation", partition_id: 3, ways: [1, 3] }],
  });

  it("confines a listed partition to its ways, and no other", () => {
    assert.equal(waysAfter("abc", ways, { partition_id: 3 }), "-c-b");
    assert.equal(waysAfter("abc", ways, { partition_id: 2 }), "abc-");
    assert.equal(
      waysAfter("abc", { ...ways, replacement_policy: { type: "TreePLRURP" } }, { partition_id: 3 }),
      "-c-b",
    );
  });

  it("makes a partition at its cap replace its own lines, and serves one with no room uncached", () => {
    const capped = (share) =>
      managed({ type: "MaxCapacityPartitioningPolicy", partition_ids: [0], capacities: [share] });
    assert.equal(waysAfter("abc", capped(0.5)), "cb--");
    assert.equal(waysAfter("abc", capped(0)), "----");
  });

  it("counts hits, misses and lines by partition", () => {
    const bench = rig(system({ size: 256, assoc: 4, ...ways }, { partition_id: 3 }), WIRES);
    [0, 64, 0].forEach((address, index) => bench.get("cpu").read(address, { at: 100_000 * index }));
    const stat = (name) => bench.run().stat(`l1.partitioning_manager.${name}::3`);
    assert.deepEqual([stat("hits"), stat("misses")], [1, 2]);
    // The lines arrive at 32 ns and 132 ns, and the run ends at 202 ns.
    assert.equal(stat("occupancy").toFixed(3), ((170 + 70) / 202).toFixed(3));
  });
});

describe("indexing", () => {
  it("skews each way by its own hash", () => {
    // With 8 sets, line 0b011_001: a = 001, b = 011; h(a) = 100, h(b) = 101, g(a) = 010, g(b) = 111.
    const skewing = new Skewing(8);
    assert.deepEqual(
      [0, 1, 2, 3, 4, 5, 6, 7, 8].map((way) => skewing.setOf(0b011001, way)),
      [2, 0, 0, 2, 4, 6, 6, 4, 1],
    );
  });

  for (const assoc of [3, 16, 17, 40]) {
    it(`finds each line of ${assoc} ways, also among tags whose low bits are alike`, () => {
      const bench = rig(system({ size: 2 * 64 * assoc, assoc }), WIRES);
      // Every other tag has the low bits of an empty slot.
      const tags = Array.from({ length: assoc }, (_, way) => 0x10000 * (way >> 1) + (way % 2 ? 0xffff : 5));
      const addresses = tags.flatMap((tag) => [128 * tag, 128 * tag + 64]);
      [...addresses, ...addresses].forEach((address, index) => bench.get("cpu").read(address, { at: 100_000 * index }));
      const counts = ["overallMisses", "overallHits"].map((name) => bench.run().stat(`l1.${name}::total`));
      assert.deepEqual(counts, [2 * assoc, 2 * assoc]);
    });
  }

  it("lets a bank use all its sets, unless gem5's rule is asked for", () => {
    const linesKept = (index_within_bank) => {
      const bench = rig(
        system({
          size: 256,
          assoc: 1,
          index_within_bank,
          addr_ranges: [{ start: 0, end: 4096, masks: [64], match: 1 }],
        }),
        WIRES,
      );
      for (const line of [1, 3, 5, 7]) bench.get("cpu").read(64 * line);
      return bench.run().get("l1").tags.validLines;
    };
    assert.deepEqual([linesKept(true), linesKept(false)], [4, 2]);
  });
});

describe("cache checks", () => {
  const problems = (cache) => problemsOf(system({ size: 32768, assoc: 8, ...cache }), WIRES);

  it("accept any number of ways", () => assert.deepEqual(problems({ size: 49152, assoc: 3 }), []));

  it("offer the nearest legal sizes", () => {
    const [{ code, message, fixes }] = problems({ size: 40 * 1024 });
    assert.deepEqual([code, fixes.map(({ value }) => value)], ["cache-geometry", ["32KiB", "64KiB"]]);
    assert.match(message, /l1: 40KiB in 8 ways of 64B lines makes 80 sets/);
  });

  const cases = {
    "tree-ways": { assoc: 1, replacement_policy: { type: "TreePLRURP" } },
    "prefetch-starved": { mshrs: 2, prefetcher: { type: "TaggedPrefetcher" } },
    "prefetch-on-access-ignored": { prefetcher: { type: "TaggedPrefetcher", prefetch_on_access: true } },
    "stride-table": { prefetcher: { type: "StridePrefetcher", table_entries: 48 } },
    "partition-way": {
      partitioning_manager: {
        type: "PartitionManager",
        partitioning_policies: {
          type: "WayPartitioningPolicy",
          allocations: { type: "WayPolicyAllocation", partition_id: 0, ways: [8] },
        },
      },
    },
  };
  for (const [code, cache] of Object.entries(cases)) {
    it(`report ${code}`, () =>
      assert.deepEqual(
        problems(cache).map((problem) => problem.code),
        [code],
      ));
  }
});
