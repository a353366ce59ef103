import assert from "node:assert/strict";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { AtomicOp, Mark, RequestFlag } from "../../../server/src/sim/ports/packet";
import { rig } from "../../support/rig";

function bench(params = {}) {
  const system = rig({ cpu: { type: "ScriptedRequestor" }, mem: { type: "SimpleMemory", ...params } }, ["cpu -> mem"]);
  return { system, cpu: system.get("cpu"), mem: system.get("mem") };
}

describe("SimpleMemory", () => {
  it("a second read waits for the bandwidth of the first", () => {
    const { system, cpu } = bench();
    const reads = [cpu.read(0, { size: 64 }), cpu.read(64, { size: 64 })];
    system.run();
    assert.deepEqual([reads[0].doneAt, reads[1].doneAt], [30_000, 64 * 73 + 30_000]);
    assert.equal(system.stat("mem.numRetries"), 1);
    assert.equal(system.stat("mem.bytesRead::cpu"), 128);
  });

  it("with no limit, several responses leave in one tick", () => {
    const { system, cpu } = bench({ bandwidth: 0 });
    const reads = [cpu.read(0), cpu.read(64)];
    system.run();
    assert.deepEqual([reads[0].doneAt, reads[1].doneAt], [30_000, 30_000]);
  });

  it("a refused response holds up those behind it", () => {
    const { system, cpu } = bench({ bandwidth: 0 });
    const pauses = [5000];
    cpu.refuseFor = () => pauses.pop() ?? 0;
    const reads = [cpu.read(0), cpu.read(64, { at: 1000 })];
    system.run();
    assert.deepEqual([reads[0].doneAt, reads[1].doneAt], [35_000, 35_000]);
  });

  it("random latencies reorder responses, but not those for one address", () => {
    const { system, cpu } = bench({ bandwidth: 0, latency_var: 50_000 });
    const order = [];
    for (let at = 0; at < 100; at++) cpu.read(64 * (at % 10), { at, onDone: () => order.push(at) });
    system.run();
    const ascending = (list) => list.toSorted((a, b) => a - b);
    assert.notDeepEqual(order, ascending(order));
    for (let line = 0; line < 10; line++) {
      const ofLine = order.filter((at) => at % 10 === line);
      assert.deepEqual(ofLine, ascending(ofLine));
    }
  });

  it("all three protocols see the same bytes", () => {
    const { system, cpu } = bench();
    cpu.write(8, [1, 2]);
    system.run();
    assert.equal(cpu.atomic(Cmd.WriteReq, 10, { bytes: [3] }).latency, 30_000);
    cpu.poke(11, [4]);
    assert.deepEqual(cpu.atomic(Cmd.ReadReq, 8, { flags: RequestFlag.InstructionFetch }).data, [1, 2, 3, 4]);
    assert.deepEqual(cpu.peek(8, 4), [1, 2, 3, 4]);
    assert.equal(system.stat("mem.bytesInstRead::cpu"), 4);
  });

  it("a store-conditional needs a reservation that no write has ended", () => {
    const { cpu } = bench();
    const store = (context) => cpu.atomic(Cmd.StoreCondReq, 0, { bytes: [context], context }).failed;
    assert.equal(store(1), true);
    for (const context of [1, 2]) cpu.atomic(Cmd.LoadLockedReq, 0, { context });
    assert.deepEqual([store(2), store(1), store(2)], [false, true, true]);
    assert.deepEqual(cpu.peek(0, 1), [2]);
  });

  it("an atomic add returns the old value", () => {
    const { system, cpu } = bench();
    cpu.poke(0, [5]);
    assert.deepEqual(cpu.atomic(Cmd.SwapReq, 0, { bytes: [2], atomicOp: AtomicOp.Add }).data, [5]);
    assert.deepEqual(cpu.peek(0, 1), [7]);
    assert.equal(system.stat("mem.numOther::cpu"), 1);
  });

  it("claimed requests and clean evictions change nothing and get no answer", () => {
    const { system, cpu } = bench();
    const claimed = Object.assign(cpu.packetFor({ cmd: Cmd.WriteReq, address: 0, bytes: [9] }), {
      marks: Mark.Claimed,
    });
    assert.equal(cpu.port.sendRequest(claimed), true);
    cpu.send(Cmd.CleanEvict, 0);
    cpu.send(Cmd.WritebackClean, 0, { bytes: [9] });
    system.run();
    assert.deepEqual(cpu.peek(0, 1), [0]);
    assert.equal(system.sim.packets.live, 0);
  });

  it("a null memory and a ROM forget writes", () => {
    for (const params of [{ null: true }, { writeable: false }]) {
      const { cpu } = bench(params);
      cpu.atomic(Cmd.WriteReq, 0, { bytes: [9] });
      assert.deepEqual(cpu.atomic(Cmd.ReadReq, 0, { size: 1 }).data, [0]);
    }
  });

  it("accesses that bypass the ports are credited in bulk", () => {
    const { system, cpu, mem } = bench();
    mem.credit(cpu.packetFor({ cmd: Cmd.ReadReq, address: 0, size: 4, flags: RequestFlag.InstructionFetch }), 2);
    mem.credit(cpu.packetFor({ cmd: Cmd.ReadReq, address: 0, size: 8 }), 1);
    mem.credit(cpu.packetFor({ cmd: Cmd.WriteReq, address: 0, size: 2 }), 1);
    const names = ["numReads", "bytesRead", "bytesInstRead", "numWrites", "bytesWritten"];
    assert.deepEqual(
      names.map((name) => system.stat(`mem.${name}::cpu`)),
      [3, 16, 8, 1, 2],
    );
  });
});
