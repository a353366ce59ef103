import assert from "node:assert/strict";
import fc from "fast-check";
import { createTraceHost } from "../../../server/src/formats/trace/host";
import { packWhole, StreamedPackets } from "../../../server/src/formats/trace/packet-sources";
import { Snapshot } from "../../../server/src/sim/kernel/snapshot";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { RequestFlag } from "../../../server/src/sim/ports/packet";
import { Draft } from "../../../server/src/sim/traffic/generator/patterns";
import { TracePattern } from "../../../server/src/sim/traffic/generator/trace-pattern";
import { packetTrace, scratchFile } from "../../support/trace-files";

const open = (file) => createTraceHost().open(file, {}, assert.fail);
const SOURCES = {
  stored: (file) => createTraceHost().openPackets(file, assert.fail),
  streamed: (file) => new StreamedPackets(open(file)),
};

function replay(pattern, most = Infinity) {
  const made = [];
  for (let tick; made.length < most && (tick = pattern.nextDue(0, 0)) < Infinity;) {
    const draft = new Draft();
    pattern.make(draft);
    made.push({ tick, ...draft, origin: pattern.origin() });
  }
  return made;
}

const withOrigins = (packets) => packets.map((packet, index) => ({ ...packet, origin: `record ${index + 1} of a` }));
const long = Array.from({ length: 5000 }, (_, index) => ({
  tick: 500 * index,
  cmd: Cmd.ReadReq,
  address: 64 * index,
  size: 8,
  flags: 0,
}));

for (const [kind, sourceOf] of Object.entries(SOURCES)) {
  describe(`a ${kind} packet trace`, () => {
    function entered(packets) {
      const pattern = new TracePattern("a", sourceOf(scratchFile(packetTrace(packets))), false);
      pattern.enter(0);
      return pattern;
    }

    it("gives back each field, on both sides of what the short form holds", () => {
      const request = fc.record({
        gap: fc.constantFrom(0, 1, 2 ** 19, 2 ** 20 - 1, 2 ** 20, 2 ** 32 + 1, -1),
        cmd: fc.constantFrom(Cmd.ReadReq, Cmd.WriteReq, Cmd.WritebackDirty),
        address: fc.constantFrom(0, 64, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 52 + 8),
        size: fc.constantFrom(1, 64, 127, 128, 4096),
        flags: fc.constantFrom(0, 0, 0, RequestFlag.Uncacheable),
      });
      const property = fc.property(fc.array(request, { minLength: 100, maxLength: 100 }), (requests) => {
        let tick = 100;
        const packets = requests.map(({ gap, ...rest }) => ({ tick: (tick += gap), ...rest }));
        assert.deepEqual(replay(entered(packets)), withOrigins(packets));
      });
      fc.assert(property, { seed: 1, numRuns: 20 });
    });

    it("names each record across blocks, and starts again when it is entered again", () => {
      const pattern = entered(long);
      assert.deepEqual([replay(pattern), pattern.fraction], [withOrigins(long), 1]);
      pattern.leave();
      pattern.enter(0);
      assert.deepEqual(replay(pattern), withOrigins(long));
    });

    it("goes back to a snapshot", () => {
      const pattern = entered(long);
      replay(pattern, 2000);
      const snapshot = new Snapshot(pattern, (value) => value);
      replay(pattern);
      snapshot.restore();
      assert.deepEqual(replay(pattern), withOrigins(long).slice(2000));
    });

    it("may be empty", () => assert.deepEqual(replay(entered([])), []));
  });
}

describe("storing a packet trace", () => {
  it("does not count it as played before its first request", () => {
    const pattern = new TracePattern("a", SOURCES.stored(scratchFile(packetTrace(long))), false);
    pattern.enter(0);
    assert.ok(pattern.fraction < 0.001);
  });

  it("takes two words for a plain request, and is given up past a limit", () => {
    const trace = open(scratchFile(packetTrace(long)));
    assert.equal(packWhole(trace, long.length - 1), undefined);
    // The first of each block is spelt out.
    assert.equal(packWhole(trace, long.length).words.length, 2 * long.length + 3 * 6);
  });
});
