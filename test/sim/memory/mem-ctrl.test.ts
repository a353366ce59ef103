import assert from "node:assert/strict";
import { CommandWindow } from "../../../server/src/sim/memory/media/command-window";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { channel, PIPELINE, sendRandomTraffic } from "./bench";

const DDR3 = { type: "DDR3_1600_8x8" };
const NVM = { type: "NVM_2400_1x64" };
const FRONTEND = 10_000;
const NVM_BUFFERED = 14_160 + 3332 + PIPELINE;
const DDR4_CLOSED = 2 * 14_160 + 3332 + PIPELINE;

describe("MemCtrl", () => {
  it("answers writes at once, merges them, and serves reads from them", () => {
    const { system, read, write, latencies } = channel(DDR3);
    const accesses = [write(0, 1000, 1), write(0, 2000, 2), read(0, 3000)];
    assert.deepEqual(latencies(...accesses), [FRONTEND, FRONTEND, FRONTEND]);
    assert.equal(accesses[2].data[63], 2);
    const names = ["mergedWrBursts", "servicedByWrQ", "writesWaiting", "dram.writeBursts"];
    assert.deepEqual(
      names.map((name) => system.stat(`mem.${name}`)),
      [1, 1, 1, 0],
    );
  });

  it("answers a split read when its last burst ends", () => {
    const { system, read, latencies } = channel({ type: "LPDDR3_1600_1x32" });
    assert.deepEqual(latencies(read(16, 100_000)), [18_000 + 15_000 + 3 * 5000 + PIPELINE]);
    assert.deepEqual(
      [4, 5].map((power) => system.stat(`mem.readPktSize::${power}`)),
      [2, 1],
    );
  });

  it("retries a refused read when the data of another ends", () => {
    const { read, latencies } = channel({ ...DDR3, read_buffer_size: 1 });
    const [, second] = [read(0, 100_000), read(64, 100_000)];
    latencies();
    assert.equal(second.sentAt, 100_000 + 2 * 13_750 + 5000);
  });

  for (const [mem_sched_policy, hitPasses] of [
    ["frfcfs", true],
    ["fcfs", false],
  ]) {
    it(`${hitPasses ? "lets" : "does not let"} a row hit pass a conflict under ${mem_sched_policy}`, () => {
      const { address, read, latencies } = channel(DDR3, { mem_sched_policy });
      read(0, 100_000);
      const [conflict, hit] = latencies(read(address(0, 1), 200_000), read(64, 200_000));
      assert.equal(hit < conflict, hitPasses);
    });
  }

  it("issues writes above the low mark, and all of them in a drain", () => {
    const { system, write } = channel({ ...DDR3, write_buffer_size: 8 }, { min_writes_per_switch: 2 });
    for (let line = 0; line < 5; line++) write(64 * line, 100_000 * (line + 1));
    assert.equal(system.runUntil(499_999).stat("mem.dram.writeBursts"), 0);
    assert.equal(system.runUntil(600_000).stat("mem.dram.writeBursts"), 4);
    let issued = 0;
    system.sim.drain({ drained: () => (issued = system.stat("mem.dram.writeBursts")) });
    while (system.sim.isDraining) system.sim.advance(1);
    assert.equal(issued, 5);
  });

  it("makes room for a write that is refused below the low mark", () => {
    const { cpu, write, latencies } = channel({ type: "LPDDR3_1600_1x32", write_buffer_size: 2 });
    cpu.write(0, [1], { at: 100_000 });
    assert.deepEqual(latencies(write(64, 200_000)), [FRONTEND]);
  });

  it("stops at a request that could never fit, or that is not its own", () => {
    const small = channel({ type: "LPDDR3_1600_1x32", read_buffer_size: 2 });
    assert.throws(() => small.latencies(small.read(16, 0)), /needs 3 bursts at once: raise read_buffer_size/);
    assert.throws(() => channel(DDR3).cpu.atomic(Cmd.ReadReq, 2 ** 40), /0x10000000000/);
  });

  it("shows its queues and banks", () => {
    const { system, media, read, write } = channel(DDR3);
    read(0, 100_000);
    write(64, 100_000);
    const mem = system.runUntil(100_000).get("mem");
    const view = (views, name) => views.find((row) => row.name === name);
    assert.equal(view(mem.inspect(), "write queue").items.at(0).value, "0x40 (64B): bank 0, row 0");
    assert.deepEqual(
      mem.heldPackets().map((held) => held.place),
      ["the reads in flight", "the response queue"],
    );
    assert.equal(view(view(media.inspect(), "banks").items.at(0).fields(), "may precharge").value, "135ns");
  });

  it("explains what limits the channel", () => {
    const findingFor = (addressOf) => {
      const { system, address, read, latencies } = channel(DDR3);
      for (let count = 0; count < 300; count++) read(addressOf(count, address), 0);
      latencies();
      const { graph, events } = system.sim;
      const node = graph.node("system.mem");
      const stats = system.stats();
      const stat = (name) => stats.get(`system.mem.${name}`) ?? 0;
      return graph.spec(node).findings({ ...graph.context(node), stat, simTicks: events.now })[0].message;
    };
    assert.match(
      findingFor((count) => 64 * count),
      /data bus is the limit/,
    );
    assert.match(
      findingFor((count, address) => address(3, count)),
      /bank 3 of 16 took 100% of the bursts/,
    );
  });
});

describe("CommandWindow", () => {
  it("moves a command to the next window with room, however far apart the bookings are", () => {
    const bus = new CommandWindow(10);
    assert.deepEqual(
      [3, 163, 3, 3, 163].map((time) => bus.book(time, 1)),
      [3, 163, 10, 20, 170],
    );
  });

  it("forgets the present window", () => {
    const bus = new CommandWindow(10);
    [3, 13].forEach((time) => bus.book(time, 1));
    bus.forgetBefore(2);
    assert.deepEqual(
      [3, 3].map((time) => bus.book(time, 1)),
      [3, 20],
    );
  });

  it("needs a slot for each half", () => {
    const bus = new CommandWindow(10);
    assert.deepEqual(
      [5, 5].map((time) => bus.bookInHalves(time, 3, 1)),
      [5, 10],
    );
  });
});

describe("NVMInterface", () => {
  it("fetches a row once, and starts one read in each decision", () => {
    const { address, read, latencies } = channel(NVM);
    const reads = [read(0, 100_000), read(address(1), 100_000), read(64, 1_000_000)];
    assert.deepEqual(latencies(...reads), [150_000 + NVM_BUFFERED, 300_000 + NVM_BUFFERED, NVM_BUFFERED]);
  });

  it("makes a read wait for the write that its bank is storing", () => {
    const { write, read, latencies } = channel({ ...NVM, write_buffer_size: 1 }, { write_low_thresh_perc: 0 });
    write(0, 100_000);
    const stored = 100_000 + 14_160 + 3332 + 500_000;
    assert.deepEqual(latencies(read(64, 200_000)), [stored - 200_000 + NVM_BUFFERED]);
  });
});

describe("HeteroMemCtrl", () => {
  const NVM_START = 2 ** 34;
  const hybrid = (nvm = {}, dram = {}, controller = {}) =>
    channel({ type: "DDR4_2400_8x8", ...dram }, { type: "HeteroMemCtrl", nvm: { ...NVM, ...nvm }, ...controller });

  it("lets DRAM reads pass a slow NVM read", () => {
    const { read, latencies } = hybrid();
    assert.deepEqual(latencies(read(NVM_START, 100_000), read(0, 100_000)), [150_000 + NVM_BUFFERED, DDR4_CLOSED]);
  });

  it("leaves tBURST + tCS between commands to different media", () => {
    const { read, latencies } = hybrid();
    const fromNvm = read(NVM_START, 100_000);
    read(0, 249_000);
    latencies();
    assert.equal(fromNvm.doneAt, 249_000 + 14_160 + 3332 + 1666 + NVM_BUFFERED);
  });

  it("serves NVM while every DRAM rank refreshes", () => {
    const { read, latencies } = hybrid();
    assert.deepEqual(latencies(read(NVM_START, 7_800_000)), [150_000 + NVM_BUFFERED]);
  });

  for (const mem_sched_policy of ["frfcfs", "fcfs"]) {
    it(`serves and drains all of a random mix under ${mem_sched_policy}`, () => {
      const small = { read_buffer_size: 4, write_buffer_size: 4 };
      const nvm = { ...small, max_pending_reads: 2, max_pending_writes: 2, tSEND: 1000, ranks_per_channel: 2 };
      const bench = hybrid(nvm, { ...small, enable_dram_powerdown: true }, { mem_sched_policy });
      const { system, cpu, address } = bench;
      sendRandomTraffic({ ...bench, address: (bank, row) => address(bank, row) + (row % 2) * NVM_START }, 5, 800);
      bench.latencies();
      system.sim.drain({ drained() {} });
      while (system.sim.isDraining) assert.ok(system.sim.advance(1));
      const stats = system.stats();
      const sum = (...names) => names.reduce((total, name) => total + stats.get(`system.mem.${name}`), 0);
      const writes = cpu.accesses.filter((access) => access.cmd === Cmd.WriteReq);
      assert.equal(sum("dram.writeBursts", "nvm.writeBursts", "mergedWrBursts"), writes.length);
      assert.equal(sum("dram.readBursts", "nvm.readBursts", "servicedByWrQ"), 800 - writes.length);
      assert.ok(sum("nvm.readBursts") > 50 && sum("nvm.writeBursts") > 50);
      for (const [where, { bytes }] of new Map(writes.map((access) => [access.address, access]))) {
        assert.deepEqual(cpu.peek(where, 64), bytes);
      }
    });
  }
});
