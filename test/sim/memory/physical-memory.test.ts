import assert from "node:assert/strict";
import fc from "fast-check";
import { PAGE_BYTES, PhysicalMemory } from "../../../server/src/sim/memory/physical-memory";
import { Packet } from "../../../server/src/sim/ports/packet";

describe("PhysicalMemory", () => {
  it("moves a packet's bytes at any alignment, also across a page's end", () => {
    const access = fc.record({
      address: fc.integer({ min: PAGE_BYTES - 80, max: PAGE_BYTES + 16 }),
      size: fc.constantFrom(1, 3, 4, 8, 64),
      byte: fc.option(fc.nat(255)),
    });
    const property = fc.property(fc.array(access, { minLength: 60 }), (accesses) => {
      const memory = new PhysicalMemory();
      const model = new Uint8Array(2 * PAGE_BYTES);
      const { data, words } = new Packet(64);
      for (const { address, size, byte } of accesses) {
        if (byte !== null) {
          data.forEach((_, at) => (data[at] = byte + at));
          memory.writeFor(address, data, words, size);
          model.set(data.subarray(0, size), address);
        }
        memory.readFor(address & ~3, data, words, size);
        assert.deepEqual(data.subarray(0, size), model.subarray(address & ~3, (address & ~3) + size));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it("gives no page to a line of zeros", () => {
    const memory = new PhysicalMemory();
    const { data, words } = new Packet(64);
    memory.writeFor(0x4000, data, words, 64);
    assert.deepEqual([...memory.pages()], []);
  });
});
