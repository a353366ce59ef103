// Writes small gem5 configs in both of gem5's forms.
import { join } from "node:path";
import { builtIns } from "../../server/src/sim/built-ins";
import { scratch } from "./scratch";

export type Objects = Record<string, Record<string, string | number | boolean | string[]>>;

/** Reads ten lines, 10 ns apart, and ends the run at 1 us. */
export const TEN_READS = [
  "STATE 0 1000000 LINEAR 100 0 4096 64 10000 10000 640",
  "STATE 1 0 EXIT",
  "INIT 0",
  "TRANSITION 0 1 1",
  "TRANSITION 1 1 1",
  "",
].join("\n");

const VECTOR_PORT = /\.(cpu_side_ports|mem_side_ports|master|slave)$/;

/** A System at 1 GHz with these objects in it. A wire is a pair of `object.port`, and is recorded at both ends. */
export function machine(inside: Objects, wires: [string, string][] = [], top = "system"): Objects {
  const objects: Objects = {
    root: { type: "Root", full_system: false },
    [top]: { type: "System", cache_line_size: 64, mem_mode: "timing", readfile: "" },
    [`${top}.clk_domain`]: { type: "SrcClockDomain", clock: ["1000"], init_perf_level: 0 },
  };
  for (const [name, settings] of Object.entries(inside)) objects[`${top}.${name}`] = { ...settings };
  const peersOf = (end: string) => {
    const [, path, port] = /^(.*)\.(\w+)$/.exec(`${top}.${end}`)!;
    return (objects[path][port] ??= []) as string[];
  };
  for (const ends of wires) {
    const names = ends.map((end) => `${top}.${end}${VECTOR_PORT.test(end) ? `[${peersOf(end).length}]` : ""}`);
    peersOf(ends[0]).push(names[1]);
    peersOf(ends[1]).push(names[0]);
  }
  return objects;
}

export const generator = { type: "TrafficGen", config_file: "gen.cfg", cpu_id: -1, stream_gen: "none" };
export const simpleMemory = { type: "SimpleMemory", range: "0:1048576", latency: 30000, bandwidth: "73.000000" };

/** The settings of a DDR3_1600_8x8, which a config does not name. */
export const ddr3 = builtIns.presets.get("DDR3_1600_8x8")!.values as Objects[string];

export function oneGenerator(memory: Objects[string] = {}) {
  return machine({ gen: generator, mem: { ...simpleMemory, ...memory } }, [["gen.port", "mem.port"]]);
}

export function asIni(objects: Objects) {
  const lines = (settings: Objects[string]) =>
    Object.entries(settings).map(([key, value]) => `${key}=${[value].flat().join(" ")}\n`);
  return Object.entries(objects)
    .map(([path, settings]) => `[${path}]\n${lines(settings).join("")}\n`)
    .join("");
}

export function asJson(objects: Objects) {
  const nested = new Map<string, Record<string, unknown>>();
  for (const [path, settings] of Object.entries(objects).sort(([a], [b]) => a.length - b.length)) {
    const values = Object.entries(settings).map(([key, value]) => {
      const isPort = Array.isArray(value) && /\.\w+(\[\d+\])?$/.test(value[0] ?? "") && !(value[0] in objects);
      return [key, isPort && key !== "cmd" ? { role: "GEM5 REQUESTOR", peer: value } : value === "Null" ? null : value];
    });
    nested.set(path, { path, ...Object.fromEntries(values) });
    const [, parent = "root", name] = /^(?:(.*)\.)?([^.]+)$/.exec(path)!;
    if (path !== "root") nested.get(parent)![name] = nested.get(path);
  }
  return JSON.stringify(nested.get("root"), null, 2);
}

/** A gem5 output folder with both configs, and gen.cfg in the folder above it. Gives the path of config.ini. */
export function gem5Folder(objects: Objects, files: Record<string, string> = {}) {
  const outputs = { "m5out/config.ini": asIni(objects), "m5out/config.json": asJson(objects) };
  return join(scratch({ ...outputs, "gen.cfg": TEN_READS, ...files }), "m5out", "config.ini");
}

export function statsText(...dumps: string[][]) {
  const begin = "---------- Begin Simulation Statistics ----------";
  const end = "---------- End Simulation Statistics   ----------";
  return dumps.map((lines) => ["", begin, ...lines, "", end, ""].join("\n")).join("");
}

const clocked = { clk_domain: "system.clk_domain" };

export function cache(path: string, settings: Objects[string] = {}): Objects {
  const shared = { size: 32768, assoc: 4, replacement_policy: `system.${path}.replacement_policy` };
  const latencies = { tag_latency: 2, data_latency: 2, response_latency: 2, mshrs: 16, tgts_per_mshr: 20 };
  const parts = { tags: `system.${path}.tags`, prefetcher: "Null", compressor: "Null" };
  return {
    [path]: { type: "Cache", ...clocked, ...shared, ...latencies, ...parts, ...settings },
    [`${path}.replacement_policy`]: { type: "LRURP" },
    [`${path}.tags`]: { type: "BaseSetAssoc", indexing_policy: `system.${path}.tags.indexing_policy` },
    [`${path}.tags.indexing_policy`]: { type: "TaggedSetAssociative" },
  };
}

export const crossbar = {
  type: "CoherentXBar",
  ...clocked,
  width: 16,
  frontend_latency: 3,
  forward_latency: 4,
  response_latency: 2,
  snoop_response_latency: 4,
  point_of_coherency: true,
  point_of_unification: true,
  snoop_filter: "Null",
};

/** Timing cores with split caches and page-table walkers on one crossbar, sharing the first one's process. */
export function multicore(names: string[], core: Objects[string] = {}): Objects {
  const workload = [`system.${names[0]}.workload`];
  const objects: Objects = { membus: crossbar, mem: { ...simpleMemory, range: "0:1073741824" } };
  const wires: [string, string][] = [["membus.mem_side_ports", "mem.port"]];
  for (const name of names) {
    objects[name] = { type: "BaseTimingSimpleCPU", ...clocked, workload, mmu: `system.${name}.mmu`, ...core };
    objects[`${name}.mmu`] = { type: "RiscvMMU" };
    objects[`${name}.mmu.walker`] = { type: "RiscvPagetableWalker" };
    Object.assign(objects, cache(`${name}.icache`, { is_read_only: true }), cache(`${name}.dcache`));
    wires.push(
      [`${name}.icache_port`, `${name}.icache.cpu_side`],
      [`${name}.dcache_port`, `${name}.dcache.cpu_side`],
      [`${name}.icache.mem_side`, "membus.cpu_side_ports"],
      [`${name}.mmu.walker.port`, "membus.cpu_side_ports"],
      [`${name}.dcache.mem_side`, "membus.cpu_side_ports"],
    );
  }
  objects[`${names[0]}.workload`] = { type: "Process", cmd: ["bin/app", "7"], executable: "", input: "cin", cwd: "." };
  return machine(objects, wires);
}
