import assert from "node:assert/strict";
import { Random } from "../../../server/src/sim/kernel/random";
import { rig } from "../../support/rig";

/** What the controller adds to a read from the devices. */
export const PIPELINE = 20_000;

/** A scripted requestor wired straight to a controller. List its accesses in order of time. */
export function channel(dram, controller = {}, options = {}) {
  const components = { cpu: { type: "ScriptedRequestor" }, mem: { type: "MemCtrl", dram, ...controller } };
  const system = rig(components, ["cpu -> mem"], options);
  const cpu = system.get("cpu");
  // Like a generator, it offers all the requests of one tick before the controller decides.
  const issueOne = cpu.issueOldestDue.bind(cpu);
  cpu.issueOldestDue = () => {
    while (cpu.unsent.length > 0 && cpu.accesses[cpu.unsent[0]].at <= system.sim.events.now) issueOne();
  };
  const media = system.get("mem.dram");
  const { rowBytes, banks } = media.geometry;
  /** The start of a row, under the default mapping. */
  const address = (bank, row = 0) => (row * banks + bank) * rowBytes;
  const read = (where, at) => cpu.read(where, { at, size: 64 });
  const write = (where, at, fill = 0) => cpu.write(where, Array(64).fill(fill), { at });
  /** Runs until every access is answered, and returns the latency of each. */
  const latencies = (...accesses) => {
    while (cpu.requestor.completed < cpu.accesses.length && system.sim.advance(1));
    assert.equal(cpu.requestor.completed, cpu.accesses.length);
    return accesses.map((access) => access.doneAt - access.at);
  };
  return { system, cpu, media, address, read, write, latencies };
}

/** Clumps of reads and writes on a few rows, between pauses long enough for every sleep state. */
export function sendRandomTraffic({ media, address, read, write }, seed, count) {
  const random = new Random(seed);
  for (let at = 0, sent = 0; sent < count; sent++) {
    at += random.draw(0, 60) > 0 ? random.draw(0, 4000) : 1000 * 2 ** random.draw(6, 15);
    const bank = random.draw(0, random.draw(0, 1) === 0 ? 3 : media.geometry.banks - 1);
    const where = address(bank, random.draw(0, 2)) + 64 * random.draw(0, 3);
    (random.draw(0, 2) === 0 ? write : read)(where, at, sent & 255);
  }
}
