import assert from "node:assert/strict";
import { diskFiles } from "../../../server/src/formats/disk-files";
import { resolveDescription } from "../../../server/src/language";
import { memoryTypes } from "../../../server/src/sim/memory/types";

function resolved(memory) {
  const wires = memory.includes("mem[") ? "bus: SystemXBar\n gen -> bus -> mem[*]" : "gen -> mem";
  const text = `system {\n gen: TrafficGen { states = [RandomTraffic { requests = 1 }] }\n ${memory}\n ${wires}\n }`;
  return resolveDescription("test.uncore", text, diskFiles);
}

const codesOf = (memory) => resolved(memory).problems.map(({ code }) => code);
const rangeOf = (memory, name) => resolved(memory).graph.node(`system.${name}`).params.range;
const ddr4 = (settings) => `mem: MemCtrl { dram = DDR4_2400_8x8 { ${settings} } }`;

describe("channels", () => {
  it("share the capacity of all devices, by line", () => {
    const range = rangeOf("mem[4]: MemCtrl { dram = DDR5_4400_4x8 }", "mem2.dram");
    assert.deepEqual(range, { start: 0, end: 2 ** 33, masks: [64, 128], match: 2 });
  });

  it("can be hashed", () => {
    const memory = "mem[4]: SimpleMemory { range = 0..1GiB, channel_stripe = 128B, channel_xor_bit = 20 }";
    assert.deepEqual(rangeOf(memory, "mem1").masks, [128 + 2 ** 20, 256 + 2 ** 21]);
  });

  it("can be of any number, and follow the row under RoRaBaChCo", () => {
    const memory = "mem[3]: MemCtrl { dram = DDR4_2400_8x8 { addr_mapping = RoRaBaChCo } }";
    assert.deepEqual(rangeOf(memory, "mem0.dram").modulo, { stripe: 8192, ways: 3 });
    assert.deepEqual(codesOf(memory), []);
  });

  it("keep ranges of their own", () => {
    const memory = "mem[2]: SimpleMemory { range = (index * 1GiB)..((index + 1) * 1GiB) }";
    assert.deepEqual(rangeOf(memory, "mem1"), { start: 2 ** 30, end: 2 ** 31 });
  });

  it("put NVM above the DRAM of all channels", () => {
    const range = rangeOf("mem[2]: HeteroMemCtrl", "mem1.nvm");
    assert.deepEqual(range, { start: 2 ** 35, end: 2 ** 35 + 2 ** 40, masks: [64], match: 1 });
  });
});

describe("checks on memory", () => {
  it("find nothing in any preset", () => {
    const presets = memoryTypes.filter((entry) => "values" in entry);
    assert.equal(presets.length, 22);
    for (const { name } of presets) assert.deepEqual(codesOf(`mem: MemCtrl { dram = ${name} }`), [], name);
  });

  it("come with a preset's derived figures", () => {
    const { graph } = resolved(ddr4(""));
    const node = graph.node("system.mem");
    const facts = Object.fromEntries(
      graph
        .spec(node)
        .facts(graph.context(node))
        .map((fact) => [fact.label, fact.value]),
    );
    const shown = [facts.Capacity, facts.Burst, facts.Row, facts["Peak bandwidth"]];
    assert.deepEqual(shown, ["16GiB", "64B", "8KiB", "17.89GiB/s (19.2 GB/s)"]);
  });

  for (const [code, memory] of [
    ["memory-stripe", "mem[2]: SimpleMemory { channel_stripe = 32B }"],
    ["memory-stripe", "mem[4]: MemCtrl { channel_stripe = 32B }"],
    ["dram-stripe", "mem[2]: MemCtrl { channel_stripe = 16KiB }"],
    ["channel-stripe", "mem[2]: MemCtrl { channel_stripe = 96B }"],
    ["channel-hash", "mem[3]: MemCtrl { channel_xor_bit = 20 }"],
    ["channel-hash", "mem[4]: MemCtrl { channel_xor_bit = 7 }"],
    ["memory-over-capacity", ddr4("range = 0..32GiB")],
    ["memory-geometry", ddr4("devices_per_rank = 9")],
    ["dram-bank-groups", ddr4("bank_groups_per_rank = 3")],
    ["dram-bank-groups", ddr4("tCCD_L = 1ns")],
    ["dram-refresh", ddr4("tREFI = 300ns")],
    ["dram-timings", ddr4("tRAS = 10ns")],
    ["dram-speed-grade", ddr4("tCK = 417ps")],
    ["dram-no-effect", "mem: MemCtrl { dram = DDR3_1600_8x8 { tCCD_L = 6ns } }"],
    ["dram-no-effect", "mem: MemCtrl { dram = WideIO_200_1x128 { enable_dram_powerdown = true } }"],
    ["write-thresholds", "mem: MemCtrl { write_low_thresh_perc = 90 }"],
    ["command-window", "mem: MemCtrl { command_window = 100ps }"],
    ["controller-queues", "mem: MemCtrl { dram = LPDDR3_1600_1x32 { read_buffer_size = 1 } }"],
    ["media-overlap", "mem: HeteroMemCtrl { nvm = NVM_2400_1x64 { range = 0..512GiB } }"],
  ]) {
    it(`report ${code}, once, for ${memory}`, () => assert.deepEqual(codesOf(memory), [code]));
  }
});
