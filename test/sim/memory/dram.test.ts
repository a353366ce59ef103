import assert from "node:assert/strict";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { channel, PIPELINE, sendRandomTraffic } from "./bench";

const DDR3 = { type: "DDR3_1600_8x8" };
const [tCL, tRCD, tRP, tRAS, tBURST] = [13_750, 13_750, 13_750, 35_000, 5000];
const HIT = tCL + tBURST + PIPELINE;
const FIRST_REFRESH = 7_800_000 - tRP;

describe("DRAMInterface", () => {
  it("charges a closed bank, a row hit and a conflict", () => {
    const { system, address, read, latencies } = channel(DDR3);
    const reads = [read(0, 100_000), read(64, 200_000), read(address(0, 1), 300_000)];
    assert.deepEqual(latencies(...reads), [HIT + tRCD, HIT, HIT + tRCD + tRP]);
    assert.equal(system.stat("mem.dram.totDeviceLat"), 3 * tCL + 2 * tRCD + tRP);
    assert.equal(system.stat("mem.dram.avgWaitLat"), 0);
    assert.equal(system.stat("mem.dram.perBankBursts::0"), 3);
  });

  it("keeps a row open for tRAS, and counts that as queueing", () => {
    const { system, address, read, latencies } = channel(DDR3);
    read(0, 100_000);
    assert.deepEqual(latencies(read(address(0, 1), 110_000)), [tRAS - 10_000 + tRP + tRCD + HIT]);
    assert.equal(system.stat("mem.dram.avgWaitLat"), (tRAS - 10_000) / 2);
  });

  it("makes the fifth activation wait for tXAW", () => {
    const { address, read, latencies } = channel(DDR3);
    const reads = [0, 1, 2, 3, 4].map((bank) => read(address(bank), 100_000));
    const activations = latencies(...reads).map((latency) => latency - tRCD - HIT);
    assert.deepEqual(activations, [0, 6000, 12_000, 18_000, 30_000]);
  });

  for (const [page_policy, secondRead] of Object.entries({
    open: 0,
    open_adaptive: 0,
    close: tRCD,
    close_adaptive: tRCD,
  })) {
    it(`${secondRead ? "closes" : "keeps"} a lone read's row under ${page_policy}`, () => {
      const { read, latencies } = channel({ ...DDR3, page_policy });
      read(0, 100_000);
      assert.deepEqual(latencies(read(64, 200_000)), [HIT + secondRead]);
    });
  }

  it("spreads a stream over the banks under RoCoRaBaCh", () => {
    const { system, read, latencies } = channel({ ...DDR3, addr_mapping: "RoCoRaBaCh" });
    for (let line = 0; line < 17; line++) read(64 * line, 0);
    latencies();
    assert.deepEqual(
      [0, 1, 15].map((bank) => system.stat(`mem.dram.perBankRdBursts::${bank}`)),
      [2, 1, 1],
    );
  });

  it("closes rows for a refresh, and holds reads until it ends", () => {
    const { system, read, latencies } = channel(DDR3);
    read(0, 100_000);
    assert.deepEqual(latencies(read(64, FIRST_REFRESH + tRP)), [260_000 + tRCD + HIT]);
    assert.equal(system.stat("mem.dram.readsBehindRefresh"), 1);
    assert.equal(system.stat("mem.dram.rank0.pwrStateTime::REF"), 260_000);
  });

  it("wakes from self-refresh through a refresh and a power-down", () => {
    const { read, latencies } = channel({ type: "DDR4_2400_4x16", enable_dram_powerdown: true });
    const closedBank = 2 * 14_160 + 3332 + PIPELINE;
    assert.deepEqual(latencies(read(0, 30_000_000)), [340_000 + 350_000 + 833 + 6000 + closedBank]);
  });

  it("works out energy from currents and whole cycles", () => {
    const { system, read } = channel(DDR3);
    read(0, 100_000);
    read(0, 1_000_000);
    system.runUntil(1_000_000);
    const perMilliampereCycle = 1.25 * 1.5 * 8;
    const energy = (name) => Math.round(system.stat(`mem.dram.rank0.${name}`) / perMilliampereCycle);
    assert.equal(energy("actEnergy"), 28 * (55 - 38));
    assert.equal(energy("readEnergy"), 2 * 4 * (157 - 38));
    assert.equal(energy("preBackEnergy"), 80 * 32);
    assert.equal(energy("actBackEnergy"), 720 * 38);
  });

  it("gives the same statistics when watched, and after going back to a snapshot", () => {
    const start = () => {
      const bench = channel({ type: "LPDDR3_1600_1x32", enable_dram_powerdown: true });
      sendRandomTraffic(bench, 3, 300);
      return bench.system;
    };
    const END = 30_000_000;
    const expected = start().runUntil(END).stats();
    const watched = start();
    for (let tick = 0; tick < END / 10; tick += 99_991) watched.runUntil(tick).stats();
    const snapshot = watched.sim.snapshot();
    assert.deepEqual(watched.runUntil(END).stats(), expected);
    snapshot.restore();
    assert.deepEqual(watched.runUntil(END).stats(), expected);
  });

  it("counts energy and power states from the latest reset", () => {
    const { system, read } = channel(DDR3);
    for (const at of [100_000, 1_000_000, 2_000_000]) read(0, at);
    system.runUntil(1_000_000).sim.resetStats();
    system.runUntil(2_000_000);
    assert.equal(system.stat("mem.dram.rank0.actEnergy"), 0);
    assert.equal(system.stat("mem.dram.rank0.pwrStateTime::ACT"), 1_000_000);
    assert.equal(Math.round(system.stat("mem.dram.rank1.averagePower")), 32 * 1.5 * 8);
  });

  it("refreshes only in timing mode", () => {
    const { system, cpu } = channel(DDR3, {}, { system: { mem_mode: "atomic" } });
    const { sim } = system;
    const switchTo = (mode) => {
      sim.memoryMode = mode;
      for (const component of sim.components) component.resume();
    };
    assert.equal(cpu.atomic(Cmd.ReadReq, 0).latency, tRP + tRCD + tCL);
    assert.equal(sim.events.isEmpty, true);
    switchTo("timing");
    assert.equal(sim.events.nextTick, FIRST_REFRESH);
    system.runUntil(FIRST_REFRESH);
    switchTo("atomic");
    system.runUntil(10 * FIRST_REFRESH);
    assert.equal(sim.events.isEmpty, true);
    assert.equal(system.stat("mem.dram.rank0.refreshes"), 1);
  });

  it("does not keep a finished run alive by refreshing", () => {
    const { system, read } = channel(DDR3);
    const late = read(0, FIRST_REFRESH + 1);
    system.run();
    assert.equal(late.doneAt, FIRST_REFRESH + 260_000 + tRCD + HIT);
  });
});
