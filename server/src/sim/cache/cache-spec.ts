import { param } from "../declare/params";
import { port } from "../declare/ports";
import { defineComponent, definePreset } from "../declare/spec";
import { formatCount, formatTime, GiB, KiB, MiB } from "../declare/units";
import { ALL_ADDRESSES, interleaved } from "../ports/address-range";
import { cacheFigures, cacheFindings } from "./cache-results";
import { cacheRules } from "./cache-rules";
import { cacheStats } from "./cache-stats";
import { cacheExample } from "./example";

const latency = { default: 2, main: true };

const params = {
  size: param.size("Capacity.", { max: GiB, main: true }),
  assoc: param.count("Ways: the lines in a set.", { max: 65536, main: true }),
  tag_latency: param.cycles("Time to look up a tag. A miss leaves, and a write hit is answered, after it.", {
    ...latency,
    formerNames: ["hit_latency"],
  }),
  data_latency: param.cycles(
    "Time to read a line, in parallel with the tag unless `sequential_access` is set.",
    latency,
  ),
  response_latency: param.cycles("Time from a fill to the responses that it serves.", latency),
  mshrs: param.count("Lines that may be missing at once. With all in use the cache blocks.", {
    default: 16,
    max: 65536,
    main: true,
  }),
  tgts_per_mshr: param.count("Requests that may wait for one line before the cache blocks.", {
    default: 20,
    max: 65536,
  }),
  write_buffers: param.count("Evictions that may wait to leave before the cache blocks.", { default: 8, max: 65536 }),
  demand_mshr_reserve: param.count("MSHRs, beyond one, that prefetches may not take.", {
    default: 1,
    min: 0,
    max: 65536,
  }),
  sequential_access: param.flag("Read the data only after the tag, as large caches do to save energy.", {
    default: false,
  }),
  clusivity: param.choice(
    "`mostly_incl` keeps what it fetches for the caches above. `mostly_excl` hands such lines over, and fills from their writebacks.",
    ["mostly_incl", "mostly_excl"],
    { default: "mostly_incl" },
  ),
  writeback_clean: param.flag("Send clean lines down with their data, to feed a mostly exclusive cache below.", {
    default: false,
  }),
  is_read_only: param.flag("Never ask for or accept a dirty line, as suits an instruction cache.", { default: false }),
  addr_ranges: param.list(param.range("The addresses that it serves. Banks in an array share them out by line."), {
    default: [ALL_ADDRESSES],
  }),
  index_within_bank: param.flag(
    "Leave the bits that select the bank out of the set index, so that a bank uses all its sets, and prefetch only its own lines.",
    { default: true, gem5Default: false },
  ),
  indexing_policy: param.choice(
    "`skewed` gives each way a hash of its own, which spreads conflicts.",
    ["set_associative", "skewed"],
    { default: "set_associative" },
  ),
  cpu_id: param.count(
    "The core that it belongs to, which places it on a network. Unset, that of the requestor above.",
    { optional: true, min: 0, max: 4095 },
  ),
  role: param.choice(
    "How a network's profile counts its traffic. Unset, it follows the port above.",
    ["data", "instruction"],
    { optional: true },
  ),
  max_miss_count: param.count("End the run at this many misses; 0 for no limit.", { default: 0, min: 0 }),
  replacement_policy: param.object("Chooses the line to evict.", "ReplacementPolicy", { default: "LRURP" }),
  prefetcher: param.object("Fetches lines ahead of use.", "BasePrefetcher", { optional: true }),
  partitioning_manager: param.object("Divides the cache among requestors.", "PartitionManager", { optional: true }),
};

export const baseCacheSpec = defineComponent("BaseCache", {
  abstract: true,
  category: "cache",
  brief: "A write-back, write-allocate cache that goes on serving hits while misses are outstanding.",
  doc: `A hit is answered after the look-up. A miss opens a miss status holding register (MSHR), or joins the one that is
    open for its line, and the victim is chosen when the line arrives. Evicted lines wait in the write buffer.

    The cache has no limit on ports or banks. It pushes back only by *blocking*: while its MSHRs, its write buffer or one
    MSHR's targets are exhausted, it refuses every request, hits included.`,
  params,
  ports: {
    cpu_side: port.response("Requests from a core or a cache above."),
    mem_side: port.request("Misses and evictions, towards memory."),
  },
  stats: cacheStats,
  operations: {
    access: "Looks a request up, and serves it if the line is here with enough permission.",
    miss: "Opens or joins an MSHR.",
    send: "Offers one miss, eviction or prefetch to the level below.",
    fill: "Places the line, serves the waiting requests in order, and evicts the victim.",
    block: "Refuses requests until a resource frees, then invites a retry.",
  },
  rules: cacheRules,
  figures: cacheFigures,
  findings: cacheFindings,
  facts({ node, params, graph }) {
    const { tag_latency: tag, data_latency: data } = params;
    const hitCycles = params.sequential_access ? tag + data : Math.max(tag, data);
    return [
      { label: "sets", value: formatCount(params.size / (params.assoc * graph.lineSize)) },
      { label: "hit time", value: formatTime(hitCycles * node.clock) },
    ];
  },
  ranges: ({ params }) => params.addr_ranges,
  interleave({ node, graph }, index, count) {
    graph.derive(node, "addr_ranges", [interleaved(ALL_ADDRESSES, graph.lineSize, count, index)]);
  },
  derive({ node, graph }) {
    const source = graph.linksTo(node)[0]?.from.port;
    if (source === "icache_port") graph.derive(node, "is_read_only", true);
  },
});

export const cacheSpec = defineComponent("Cache", {
  extends: baseCacheSpec,
  brief: "A cache that stays coherent with its peers by snooping, with MOESI states.",
  doc: `Use it at every level above the point of coherency. A valid line is **M** (writable and dirty), **O** (dirty, and
    perhaps shared), **E** (writable and clean) or **S** (read-only). At most one cache has a line dirty, and that one
    answers other caches' requests for it. A write to a line in S or O sends an upgrade, which invalidates the other copies.

    Inclusion is never enforced: evicting a line leaves the copies above alone. A lower level therefore sees stores as
    ReadExReq or upgrades, and later as writebacks, never as writes.`,
  synonyms: ["l1", "l2", "l3", "llc", "moesi"],
  operations: {
    ...baseCacheSpec.operations,
    snoop: "Looks up another cache's request, and answers it, gives up permission or invalidates the line.",
  },
  differsFromGem5: [
    "Latencies, `mshrs` and `tgts_per_mshr` have defaults, and a cache on a core's `icache_port` is read-only unless set.",
    "Banks index without their bank bits unless `index_within_bank` is false, as it is for gem5 configs.",
    "A write from a requestor with no cache invalidates clean copies and is done on a dirty one.",
    "There are no compressors, sector tags or write allocator.",
  ],
  example: cacheExample("size = 32KiB, assoc = 8"),
  seeAlso: ["NoncoherentCache", "CoherentXBar", "ReplacementPolicy", "BasePrefetcher", "PartitionManager"],
});

export const noncoherentCacheSpec = defineComponent("NoncoherentCache", {
  extends: baseCacheSpec,
  brief: "A cache for below the point of coherency, such as one in front of a memory controller.",
  doc: `It neither snoops nor is snooped, so all requestors must reach it through one coherent crossbar. Every miss
    fetches the whole line, lines are always writable, and clean victims vanish without a message.`,
  synonyms: ["memory-side cache", "system-level cache"],
  example: cacheExample("size = 1MiB, assoc = 16", "NoncoherentCache"),
  seeAlso: ["Cache"],
});

export const cachePresets = [
  definePreset("L2Cache", cacheSpec, "A typical second-level cache: 512KiB, 8 ways, 10 cycles.", {
    size: 512 * KiB,
    assoc: 8,
    tag_latency: 10,
    data_latency: 10,
    response_latency: 5,
    mshrs: 32,
    write_buffers: 16,
  }),
  definePreset(
    "L3Cache",
    cacheSpec,
    "A typical last-level cache: 8MiB, 16 ways, 35 cycles with data read after the tag.",
    {
      size: 8 * MiB,
      assoc: 16,
      tag_latency: 15,
      data_latency: 20,
      response_latency: 10,
      sequential_access: true,
      mshrs: 64,
      write_buffers: 32,
    },
  ),
];
