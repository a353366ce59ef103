import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { dirname, join } from "node:path";
import { importConfig } from "../../../server/src/run/import";
import { loadSystem } from "../../../server/src/run/load";
import {
  cache,
  crossbar,
  ddr3,
  gem5Folder,
  generator,
  machine,
  multicore,
  oneGenerator,
} from "../../support/gem5-configs";
import { simpleMemory } from "../../support/gem5-configs";
import type { Objects } from "../../support/gem5-configs";

/** Imports to the folder above gem5's output. */
function imported(objects: Objects) {
  const config = gem5Folder(objects, { "bin/app": "" });
  const { text, problems } = importConfig(config, join(dirname(config), "..", "a.uncore"));
  return { text: text.slice(text.indexOf("uncore 1\n\n") + 10), warnings: problems.map(({ message }) => message) };
}

/** Generators with caches on a crossbar, over two channels of DRAM. The second generator joins it first. */
function twoChannels() {
  const objects: Objects = { membus: crossbar };
  const wires: [string, string][] = [];
  for (const index of [1, 0]) {
    Object.assign(objects, cache(`l1_${index}`, { assoc: index === 1 ? 8 : 4 }));
    objects[`gen${index}`] = generator;
    wires.push([`gen${index}.port`, `l1_${index}.cpu_side`], [`l1_${index}.mem_side`, "membus.cpu_side_ports"]);
  }
  for (const index of [0, 1]) {
    objects[`ctrl${index}`] = { type: "MemCtrl", dram: `system.ctrl${index}.dram` };
    objects[`ctrl${index}.dram`] = { ...ddr3, type: "DRAMInterface", range: `0:1073741824:${index}:1048704` };
    wires.push(["membus.mem_side_ports", `ctrl${index}.port`]);
  }
  return machine(objects, wires);
}

describe("an import", () => {
  it("leaves defaults out, restores units and rewrites paths", () => {
    const expected = [
      "system {",
      "  clock = 1GHz",
      "",
      '  gen: TrafficGen { config_file = "gen.cfg" }',
      "  mem: SimpleMemory { range = 0..1MiB, latency = 45ns, bandwidth = 4GiB/s }",
      "",
      "  gen -> mem",
      "}",
      "",
    ];
    const memory = { latency: 45000, bandwidth: "233.000000" };
    assert.deepEqual(imported(oneGenerator(memory)), { text: expected.join("\n"), warnings: [] });
  });

  it("recognises presets, folds arrays and keeps the order of ports", () => {
    const { text, warnings } = imported(twoChannels());
    assert.deepEqual(warnings, []);
    assert.match(text, /ctrl\[2\]: MemCtrl {\s+dram = DDR3_1600_8x8 {/);
    assert.match(text, /range = interleave\(0\.\.1GiB, masks = \[0x100080\], match = index\)/);
    assert.match(text, /l1_\[0\]\.assoc = 4\n {2}l1_\[1\]\.assoc = 8\n/);
    assert.match(text, /gen\[\*\] -> l1_\[\*\]\n {2}\[l1_\[1\], l1_\[0\]\] -> membus -> ctrl\[\*\]\n/);
  });

  it("gives the statistics of the config itself", () => {
    const script = join(__dirname, "../../../scripts/check-imports.mjs");
    const { stdout } = spawnSync(process.execPath, [script, dirname(gem5Folder(twoChannels()))], { encoding: "utf8" });
    assert.match(stdout, /^1 of 1 configs/);
  });

  it("keeps a process's cmd verbatim, and shares it between cores", () => {
    const { text, warnings } = imported(multicore(["cpu0", "cpu1", "cpu2"]));
    assert.deepEqual(warnings, []);
    assert.match(text, /cpu\[3\]: TimingSimpleCPU {\n {4}workload = cpu\[0\]\.workload\n/);
    assert.match(text, /cpu\[0\]\.workload = Process { cmd = \["bin\/app", "7"\], executable = "bin\/app"/);
    assert.match(text, /\n {4}\[icache, dcache\] -> membus\n/);
  });

  it("gives look-alikes that no array could name one type", () => {
    const names = ["c00", "c01"];
    const objects = Object.assign(
      { bus: crossbar, mem: simpleMemory },
      ...names.map((name) => cache(name, { mshrs: 3, tag_latency: 5 })),
    );
    const wires = names.flatMap((name): [string, string][] => {
      objects[`gen_${name}`] = generator;
      return [
        [`gen_${name}.port`, `${name}.cpu_side`],
        [`${name}.mem_side`, "bus.cpu_side_ports"],
      ];
    });
    const { text, warnings } = imported(machine(objects, [...wires, ["bus.mem_side_ports", "mem.port"]]));
    assert.deepEqual(warnings, []);
    assert.match(text, /^type C = Cache { .*mshrs = 3.* }\n[^]*c00: C\n {2}c01: C\n/);
  });

  it("keeps a board's names", () => {
    const objects = machine(
      { "cores.gen-0": generator, mem: simpleMemory },
      [["cores.gen-0.port", "mem.port"]],
      "board",
    );
    const { text } = imported({ ...objects, "board.cores": { type: "SubSystem" } });
    assert.match(text, /^system board {[^]*cores\.`gen-0` -> mem/);
  });

  it("says in a comment and a warning what stands in for what", () => {
    const objects = multicore(["cpu"], { type: "BaseMinorCPU", fetch1FetchLimit: 1 });
    objects["system.cpu.dcache.replacement_policy"].type = "ShinyRP";
    const { text, warnings } = imported(objects);
    assert.deepEqual(warnings, [
      "system.cpu: Uncore does not model the class BaseMinorCPU; TimingSimpleCPU stands in for it",
      "system.cpu.dcache.replacement_policy: Uncore does not model the class ShinyRP; LRURP stands in for it",
    ]);
    assert.match(text, /# system\.cpu: .*BaseMinorCPU.*\n {2}cpu: TimingSimpleCPU/);
  });
});

describe("a config with cores", () => {
  it("loses the wires of page-table walkers, and keeps the order of the rest", () => {
    const graph = loadSystem(gem5Folder(multicore(["cpu0", "cpu1"]), { "bin/app": "" })).graph!;
    const wires = graph.linksTo(graph.node("system.membus")).map(({ from, to }) => `${to.index} ${from.node}`);
    const expected = ["0 system.cpu0.icache", "1 system.cpu0.dcache", "2 system.cpu1.icache", "3 system.cpu1.dcache"];
    assert.deepEqual(wires.sort(), expected);
  });

  it("is refused for a compressor or other tags", () => {
    const objects = multicore(["cpu"]);
    objects["system.cpu.icache.tags"].type = "FALRU";
    objects["system.cpu.dcache"].compressor = "system.cpu.dcache.compressor";
    objects["system.cpu.dcache.compressor"] = { type: "BDI" };
    const messages = loadSystem(gem5Folder(objects)).problems.map(({ message }) => message);
    assert.match(messages.join("\n"), /^system.cpu.icache: .*class FALRU.*\nsystem.cpu.dcache: .*compressor .*BDI.*$/);
  });
});
