import assert from "node:assert/strict";
import fc from "fast-check";
import { Candidates } from "../../../server/src/sim/cache/replacement/policy";

describe("Candidates", () => {
  it("finds the first lowest of a whole set as of any list, with ties, NaN and a policy's own narrowing", () => {
    const score = fc.constantFrom(0, 1, 2, -1.5, Infinity, NaN);
    const scores = fc.array(score, { minLength: 40, maxLength: 40 }).map((items) => Float64Array.from(items));
    const property = fc.property(scores, fc.constantFrom(2, 4, 6, 32), fc.nat(1), (scores, ways, dropped) => {
      const [set, list] = [true, false].map((areNeighbours) => {
        const candidates = new Candidates(ways, areNeighbours);
        candidates.entries.forEach((_, way) => (candidates.entries[way] = 5 + way));
        candidates.count = ways - dropped;
        return candidates.lowest(scores);
      });
      assert.equal(set, list);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
