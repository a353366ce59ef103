// The port contract, which every component with ports must keep while its neighbours refuse at random.
import assert from "node:assert/strict";
import { builtIns } from "../../../server/src/sim/built-ins";
import { Random } from "../../../server/src/sim/kernel/random";
import { Cmd } from "../../../server/src/sim/ports/commands";
import { example, programRig } from "../../support/programs";
import { checkProtocol } from "../../support/protocol-checker";
import { scratchFile, traceRig } from "../../support/trace-files";

const range = { start: 0, end: 2 ** 28 };
const cache = { size: 512, assoc: 2, mshrs: 2, tgts_per_mshr: 2, write_buffers: 1 };
const dram = { type: "DDR4_2400_8x8", range, read_buffer_size: 2, write_buffer_size: 32 };

/** Components that take requests, with their settings. */
const RESPONDERS = {
  Cache: cache,
  NoncoherentCache: cache,
  SimpleCache: { size: 256 },
  SimpleMemobj: {},
  Bridge: { delay: 2000, req_size: 2, resp_size: 3 },
  CommMonitor: {},
  CoherentXBar: {},
  NoncoherentXBar: {},
  SplitTransBus: {},
  IdealInterconnect: {},
  Butterfly: {},
  SimpleMemory: { range },
  MemCtrl: { dram },
  HeteroMemCtrl: { dram, nvm: { type: "NVM_2400_1x64", range: { start: 2 ** 28, end: 2 ** 29 } } },
};
const TIMING_ONLY = ["SimpleCache", "SimpleMemobj"];

const core = { workload: { type: "Process", cmd: [example("matmul"), "4"] } };
const trace = Array.from({ length: 300 }, (_, index) => `${"rw"[index % 2]} ${(index * 52).toString(16)}\n`).join("");

/** Components that only make requests. */
const REQUESTORS = {
  TrafficGen: { states: { type: "RandomTraffic", range, requests: 300 } },
  TracePlayer: { trace: scratchFile(trace), max_outstanding_reqs: 4 },
  MemTest: { max_loads: 200 },
  AtomicSimpleCPU: core,
  NonCachingSimpleCPU: core,
  TimingSimpleCPU: core,
  O3CPU: core,
};

function refuseAtRandom(...ends) {
  const random = new Random(1);
  for (const end of ends) end.refuseFor = () => (random.draw(0, 2) === 0 ? random.draw(1, 9000) : 0);
}

describe("the port contract", () => {
  it("covers every component that has ports", () => {
    const withPorts = [...builtIns.specs.values()].filter(
      (spec) => !spec.abstract && Object.keys(spec.ports).length > 0,
    );
    assert.deepEqual(withPorts.map(({ name }) => name).sort(), Object.keys({ ...RESPONDERS, ...REQUESTORS }).sort());
  });

  for (const [type, params] of Object.entries(RESPONDERS)) {
    describe(type, () => {
      const passesOn = Object.values(builtIns.find(type).ports).some(({ role }) => role === "request");
      const build = () =>
        traceRig(
          {
            cpu: { type: "ScriptedRequestor" },
            it: { type, ...params },
            ...(passesOn && { mem: { type: "ScriptedResponder", range } }),
          },
          [passesOn ? "cpu -> it -> mem" : "cpu -> it"],
        );

      it("answers every request once with the right bytes, waits for retries, gives them, and drains", () => {
        const bench = build();
        const cpu = bench.get("cpu");
        const checkRetries = checkProtocol(bench.sim);
        refuseAtRandom(cpu, ...(passesOn ? [bench.get("mem")] : []));
        const addresses = Array.from(
          { length: 120 },
          (_, index) => ((index * 7) % 30) * 64 + 4 * Math.floor(index / 30),
        );
        const reads = [];
        addresses.forEach((address, index) =>
          cpu.write(address, [index, 1], {
            at: 700 * index,
            onDone: () => {
              assert.deepEqual(cpu.peek(address, 2), [index, 1]);
              reads[index] = cpu.read(address, { size: 2 });
            },
          }),
        );
        bench.runUntil(1e8);
        assert.deepEqual(
          reads.map(({ data }) => data),
          addresses.map((_, index) => [index, 1]),
        );
        assert.equal(cpu.requestor.completed, 2 * addresses.length);
        checkRetries();
        let isDrained = false;
        bench.sim.drain({ drained: () => (isDrained = true) });
        while (bench.sim.advance(1) && !isDrained);
        assert.deepEqual([isDrained, bench.sim.packets.live], [true, 0]);
      });

      it("serves functional accesses without time or statistics, and tells its ranges", () => {
        const bench = build();
        const before = bench.stats();
        bench.get("cpu").poke(60, [1, 2, 3, 4, 5, 6]);
        assert.deepEqual([bench.get("cpu").peek(61, 4), bench.stats()], [[2, 3, 4, 5], before]);
        assert.ok(
          bench
            .get("cpu")
            .port.peerRanges()
            .some(({ start, end }) => start === 0 && end >= range.end),
          "a range is missing",
        );
      });

      it(TIMING_ONLY.includes(type) ? "refuses atomic accesses by name" : "serves atomic accesses", () => {
        const cpu = build().get("cpu");
        const write = () => cpu.atomic(Cmd.WriteReq, 8, { bytes: [7] });
        if (TIMING_ONLY.includes(type)) return assert.throws(write, /system.it: it works only in timing mode/);
        assert.equal(write().response, "WriteResp");
        assert.deepEqual(cpu.atomic(Cmd.ReadReq, 8, { size: 1 }).data, [7]);
      });
    });
  }

  for (const [type, params] of Object.entries(REQUESTORS)) {
    it(`${type} waits for retries, and finishes its work`, () => {
      const isCore = params === core;
      const components = {
        it: { type, ...params },
        gate: { type: "CommMonitor" },
        mem: { type: "SimpleMemory", range, bandwidth: 1e8 },
      };
      const wires = isCore ? ["it.icache_port -> bus -> gate -> mem", "it.dcache_port -> bus"] : ["it -> gate -> mem"];
      const bench = isCore
        ? programRig([{ ...components, bus: { type: "SystemXBar" } }, wires])
        : traceRig(components, wires);
      checkProtocol(bench.sim);
      let refusals = 0;
      for (const connection of bench.sim.connections)
        connection.addTap({ after: (_transfer, _packet, accepted) => accepted || refusals++ });
      bench.run();
      assert.doesNotMatch(bench.sim.exitReason, /nothing was left/);
      assert.equal(refusals > 0, bench.sim.memoryMode === "timing");
    });
  }
});
