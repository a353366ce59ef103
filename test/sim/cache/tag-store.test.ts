import assert from "node:assert/strict";
import fc from "fast-check";
import { NO_KEY } from "../../../server/src/sim/cache/tag-store";
import { rig } from "../../support/rig";

const [SETS, WAYS] = [64, 3];

function emptyTags() {
  const l1 = { type: "Cache", size: 64 * SETS * WAYS, assoc: WAYS };
  const system = { cpu: { type: "ScriptedRequestor" }, l1, mem: { type: "ScriptedResponder" } };
  return rig(system, ["cpu -> l1 -> mem"]).get("l1").tags;
}

describe("a tag store", () => {
  const keyOf = ([tag, set, secure]) => 64 * (SETS * tag + set) + secure;
  const set = fc.constantFrom(0, 1, 43);
  const short = fc.tuple(fc.constantFrom(0, 1, 5, 0xfffe), set, fc.constant(0)).map(keyOf);
  const any = fc.tuple(fc.constantFrom(0, 5, 0xffff, 0x10005, 2 ** 20, 2 ** 30 + 5), set, fc.nat(1)).map(keyOf);

  for (const [kind, held] of Object.entries({ "only short keys": short, "long keys too": fc.oneof(short, any) })) {
    it(`keeps its lines like a map, with ${kind}`, () => {
      const step = fc.record({ key: held, sought: any, uses: fc.nat(600), tick: fc.nat(9), way: fc.nat(WAYS - 1) });
      const property = fc.property(fc.array(step, { minLength: 60, maxLength: 60 }), (steps) => {
        const tags = emptyTags();
        const lines = new Map();
        for (const { key, sought, uses, tick, way } of steps) {
          if (!lines.has(key)) {
            const slot = tags.setOf(key) * WAYS + way;
            if (lines.delete(tags.keyIn(slot))) tags.remove(slot);
            assert.equal(tags.keyIn(slot), NO_KEY);
            tags.insert(slot, key, null);
            tags.setReadyAt(slot, tick);
            lines.set(key, { slot, references: 1, readyAt: tick });
          }
          tags.addReferences(lines.get(key).slot, uses);
          lines.get(key).references += uses;
          assert.equal(tags.find(sought), lines.get(sought)?.slot ?? -1);
          for (const [each, { slot, references, readyAt }] of lines) {
            assert.deepEqual(
              [tags.find(each), tags.keyIn(slot), tags.references(slot), tags.isReadyBy(slot, tick)],
              [slot, each, references, readyAt <= tick],
            );
          }
        }
      });
      fc.assert(property, { seed: 1, numRuns: 20 });
    });
  }
});
