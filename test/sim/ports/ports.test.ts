import assert from "node:assert/strict";
import fc from "fast-check";
import { interleaved, RangeMatcher } from "../../../server/src/sim/ports/address-range";
import { performSwap } from "../../../server/src/sim/ports/atomic-ops";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { FunctionalAccess } from "../../../server/src/sim/ports/functional";
import { AtomicOp, Packet } from "../../../server/src/sim/ports/packet";
import { PacketQueue, QUEUE_LIMIT } from "../../../server/src/sim/ports/packet-queue";
import { Connection } from "../../../server/src/sim/ports/port";
import { rig } from "../../support/rig";

const pair = () => rig({ cpu: { type: "ScriptedRequestor" }, mem: { type: "ScriptedResponder" } }, ["cpu -> mem"]);

describe("a packet's notes", () => {
  it("come back in reverse order, in a copy too, however ways and other notes are mixed", () => {
    const notes = fc.array(fc.record({ isWay: fc.boolean(), value: fc.nat(300) }), { maxLength: 8 });
    const comeBack = (left, stale) => {
      const [packet, copy] = [new Packet(0), new Packet(0)];
      const leave = ({ isWay, value }) => (isWay ? packet.noteWay(value) : packet.trail.push(value));
      stale.forEach(leave);
      packet.clearNotes();
      left.forEach(leave);
      copy.copyNotes(packet);
      for (const one of [packet, copy]) {
        for (const { isWay, value } of left.toReversed()) {
          assert.equal(isWay ? one.way : one.trail.pop(), value);
          if (isWay) one.dropWay();
        }
        assert.deepEqual(one.trail, []);
      }
    };
    fc.assert(fc.property(notes, notes, comeBack), { seed: 1 });
  });
});

describe("PacketQueue", () => {
  function requestQueue(keepsAddressOrder = false) {
    const bench = pair();
    const cpu = bench.get("cpu");
    const queue = PacketQueue.forRequests(cpu.port, keepsAddressOrder);
    cpu.sendWaiting = () => queue.retry();
    const packet = (address) => bench.sim.packets.request(Cmd.WritebackDirty, address, 64, 0);
    const push = (address, due) => queue.push(packet(address), due);
    const arrivals = () =>
      bench
        .run()
        .get("mem")
        .log.map(({ address, at }) => [address, at]);
    return { bench, queue, packet, push, arrivals };
  }

  it("sends by due tick, one a tick, and never in the tick of arrival", () => {
    const { push, arrivals } = requestQueue();
    [
      [1, 500],
      [2, 0],
      [3, 500],
      [4, 100],
    ].forEach(([address, due]) => push(address, due));
    assert.deepEqual(arrivals(), [
      [2, 1],
      [4, 100],
      [1, 500],
      [3, 501],
    ]);
  });

  it("can keep one address in order", () => {
    const { push, arrivals } = requestQueue(true);
    [
      [1, 500],
      [2, 600],
      [1, 100],
      [3, 50],
    ].forEach(([address, due]) => push(address, due));
    assert.deepEqual(arrivals(), [
      [3, 50],
      [1, 500],
      [1, 501],
      [2, 600],
    ]);
  });

  it("keeps a refused head, and sends it within the retry", () => {
    const { bench, push, arrivals } = requestQueue();
    const pauses = [900];
    bench.get("mem").refuseFor = () => pauses.pop() ?? 0;
    push(1, 100);
    push(2, 200);
    assert.deepEqual(arrivals(), [
      [1, 1000],
      [2, 1001],
    ]);
  });

  it("finds conflicts by line, and serves functional accesses", () => {
    const { queue, packet } = requestQueue();
    const queued = packet(128);
    queued.data[5] = 42;
    queue.push(queued, 100);
    assert.deepEqual([queue.conflictsWith(packet(191), 64), queue.conflictsWith(packet(192), 64)], [true, false]);
    const read = new FunctionalAccess(false, 133, new Uint8Array(1));
    assert.deepEqual([queue.visit(read), read.data[0]], [true, 42]);
    assert.deepEqual([queue.visit(new FunctionalAccess(true, 133, Uint8Array.of(7))), queued.data[5]], [false, 7]);
  });

  it("names its feeder when it keeps growing", () => {
    const { push } = requestQueue();
    for (let count = 0; count < QUEUE_LIMIT; count++) push(0, 1);
    assert.throws(() => push(0, 1), /system.cpu.port passed its limit .* writebacks fills it faster than system.mem/);
  });
});

describe("ports", () => {
  it("can be unbound and bound again, but not twice", () => {
    const bench = pair();
    const [{ link, requestPort, responsePort }] = bench.sim.connections;
    assert.throws(() => new Connection(link, requestPort, responsePort), /already connected/);
    bench.sim.connections[0].unbind();
    assert.throws(() => bench.get("cpu").peek(0, 1), /system.cpu.port is not connected/);
    new Connection(link, requestPort, responsePort);
    assert.deepEqual(bench.get("cpu").peek(0, 1), [0]);
  });

  it("carry a range change up through crossbars", () => {
    const memory = (start) => ({ type: "ScriptedResponder", range: { start, end: start + 4096 } });
    const bench = rig(
      {
        cpu: { type: "ScriptedRequestor" },
        top: { type: "IOXBar" },
        low: { type: "IOXBar" },
        a: memory(0),
        b: memory(4096),
      },
      ["cpu -> top -> a", "top -> low -> b"],
    );
    bench.get("b").range = { start: 8192, end: 16384 };
    bench.get("b").out.port.sendRangeChange();
    bench.get("cpu").read(9000);
    assert.equal(bench.run().get("b").log[0].address, 9000);
  });
});

describe("address ranges", () => {
  it("share out every address once, and number each share densely", () => {
    for (const ways of [2, 3, 4, 6]) {
      const start = 2 ** 40 * 3;
      const shares = Array.from(
        { length: ways },
        (_, index) => new RangeMatcher(interleaved({ start, end: 2 ** 44 }, 64, ways, index)),
      );
      for (let line = 0; line < 50; line++) {
        const address = start + 64 * line + 5;
        assert.deepEqual(
          shares.map((share) => share.contains(address)),
          shares.map((_, index) => index === line % ways),
        );
        assert.equal(shares[line % ways].offsetOf(address), 64 * Math.floor(line / ways) + 5);
      }
    }
  });

  it("hash with bits above 2^32", () => {
    const odd = new RangeMatcher({ start: 0, end: 2 ** 50, masks: [2 ** 40 + 128], match: 1 });
    assert.deepEqual(
      [0, 128, 2 ** 40, 2 ** 40 + 128].map((address) => odd.contains(address)),
      [false, true, true, false],
    );
  });
});

describe("atomic operations", () => {
  const signed = (value) => BigInt.asIntN(64, value);
  const expected = [
    [AtomicOp.Swap, (_, b) => b],
    [AtomicOp.Add, (a, b) => BigInt.asUintN(64, a + b)],
    [AtomicOp.And, (a, b) => a & b],
    [AtomicOp.Or, (a, b) => a | b],
    [AtomicOp.Xor, (a, b) => a ^ b],
    [AtomicOp.Min, (a, b) => (signed(a) < signed(b) ? a : b)],
    [AtomicOp.Max, (a, b) => (signed(a) > signed(b) ? a : b)],
    [AtomicOp.MinUnsigned, (a, b) => (a < b ? a : b)],
    [AtomicOp.MaxUnsigned, (a, b) => (a > b ? a : b)],
  ];

  it("agree with BigInt arithmetic", () => {
    const word = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });
    const property = fc.property(fc.constantFrom(...expected), word, word, ([atomicOp, result], old, operand) => {
      const packet = Object.assign(new Packet(8), { size: 8, atomicOp });
      const [memory, carried] = [BigUint64Array.of(old), new BigUint64Array(packet.data.buffer).fill(operand)];
      performSwap(packet, new Uint8Array(memory.buffer), 0);
      assert.deepEqual([memory[0], carried[0]], [result(old, operand), old]);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
