import { basename, dirname, relative, sep } from "node:path";
import { GiB } from "../../sim/declare/units";
import type { TraceOptions } from "../../sim/traffic/trace-host";
import { summariseTrace } from "./summary";
import type { TraceSummary } from "./summary";

/** Enough to see what a trace is like, in well under a second. */
const RECORDS_SAMPLED = 500_000;
const MEMORY_GIB = 16;
const MEMORY = `mem: MemCtrl { dram = DDR4_2400_8x8 { range = 0..${MEMORY_GIB}GiB } }`;

/**
 * A description, to be saved as `descriptionFile`, of a system that suits a trace: DRAM alone for memory traffic,
 * and caches too for a program's accesses. Throws `AmbiguousFormat` if the user must choose a format.
 */
export function describeTrace(traceFile: string, descriptionFile: string, options: TraceOptions = {}): string {
  const summary = summariseTrace(traceFile, options, RECORDS_SAMPLED);
  const path = relative(dirname(descriptionFile), traceFile).replaceAll(sep, "/");
  const settings = [
    "trace = trace",
    ...(options.format ? [`format = ${options.format}`] : []),
    ...(options.radix ? [`radix = ${options.radix}`] : []),
  ];
  const { isMemoryTraffic, title } = summary.format;
  const name = basename(traceFile).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, "");
  return [
    `# Plays ${name}, ${title}, ${isMemoryTraffic ? "into one channel of DRAM" : "through two levels of cache"}.`,
    "",
    `param trace = ${JSON.stringify(path)}`,
    "",
    "system {",
    ...indented(isMemoryTraffic ? memorySystem(summary, settings) : cachedSystem(summary, settings)),
    "}",
    "",
  ].join("\n");
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

function player(settings: readonly string[]): string[] {
  return ["player: TracePlayer {", ...indented(settings), "}"];
}

const VIRTUAL = [
  "# Each page of the trace's addresses gets a frame of memory when first touched.",
  "address_mapping = first_touch",
];

function memorySystem({ format, highestAddress }: TraceSummary, settings: readonly string[]): string[] {
  const isPhysical = !format.countsInstructions && Number(highestAddress ?? 0) < MEMORY_GIB * GiB;
  return [
    ...(format.timeUnit === "cycle"
      ? ["# The trace counts the memory's clock cycles.", "clock = 1.2GHz"]
      : ["clock = 3GHz"]),
    "",
    ...player([
      ...settings,
      ...(isPhysical ? [] : VIRTUAL),
      ...(format.timeUnit === "tick" ? [] : ["default_size = 64B"]),
      ...(format.countsInstructions ? ["issue_width = 4"] : ["max_outstanding_reqs = 64"]),
    ]),
    MEMORY,
    "",
    "player -> mem",
  ];
}

function cachedSystem({ format, fetches }: TraceSummary, settings: readonly string[]): string[] {
  const prefetcher = format.hasPcs && fetches > 0 ? ", prefetcher = StridePrefetcher" : "";
  return [
    "clock = 3GHz",
    "",
    ...player([...settings, ...VIRTUAL, ...(format.countsInstructions ? ["issue_width = 4"] : [])]),
    ...(fetches > 0 ? ["l1i: Cache { size = 32KiB, assoc = 8 }"] : []),
    `l1d: Cache { size = 32KiB, assoc = 8${prefetcher} }`,
    "l2bus: L2XBar",
    "l2: Cache { size = 1MiB, assoc = 16, tag_latency = 12, data_latency = 12 }",
    "membus: SystemXBar",
    MEMORY,
    "",
    ...(fetches > 0 ? ["player.inst_port -> l1i -> l2bus"] : []),
    "player -> l1d -> l2bus -> l2 -> membus -> mem",
  ];
}
