import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { DRAM_MAPPINGS } from "./plan";

/** A whole description in which a generator with these states drives a cache. */
export function exampleWith(states: string): string {
  return `system {
    gen: TrafficGen { states = [${states}] }
    cache: Cache { size = 32KiB, assoc = 8 }
    mem: SimpleMemory { range = 0..1GiB }
    gen -> cache -> mem
  }`;
}

export const trafficStateSpec = defineComponent("TrafficState", {
  category: "workload",
  abstract: true,
  brief: "One phase of a traffic generator.",
  doc: `A TrafficGen goes through its \`states\` in order, and has finished after the last. With \`next\` they form a
    Markov chain instead. A state lasts for its \`duration\` or, without one, until it has nothing more to send.`,
  seeAlso: ["TrafficGen"],
  params: {
    duration: param.time("How long it lasts. Unset or 0, until it has nothing more to send.", { default: 0 }),
    next: param.list(
      param.count(
        "The states that may follow, by their place in the list, from 0. One past the last is the end. " +
          "Unset, the one after this.",
        { min: 0 },
      ),
      { default: [] },
    ),
    probabilities: param.list(
      param.real("The chance of each state in `next`; they add up to 1. Unset, all are equal.", { min: 0, max: 1 }),
      { default: [] },
    ),
    reset_stats: param.flag("Zero all statistics on entering it, so that what came before is a warm-up.", {
      default: false,
    }),
  },
});

export const syntheticTrafficSpec = defineComponent("SyntheticTraffic", {
  extends: trafficStateSpec,
  abstract: true,
  brief: "A generator state that makes up its addresses.",
  doc: `It sends reads and writes of one block each, at a steady or random pace, until it reaches its \`requests\`,
    its \`data_limit\` or its \`duration\`. With none of them it never ends, which suits background traffic.`,
  params: {
    range: param.range("The addresses that it covers. Unset, the lowest unbroken span of memory.", {
      optional: true,
      main: true,
    }),
    requests: param.count("How many requests it sends.", { optional: true, max: 2 ** 40, main: true }),
    data_limit: param.size("How many bytes it asks for, as another way to give `requests`.", { optional: true }),
    read_percent: param.percent(
      "The share of reads; the rest are writes. As in gem5, a value between 0 and 100 gives a chance of that " +
        "many in 101.",
      { default: 100, main: true },
    ),
    block_size: param.size("Bytes in a request. Unset, one line.", { optional: true }),
    period: param.time("Time from one request to the next. Unset, one clock cycle.", { optional: true, main: true }),
    max_period: param.time("If set, each period is drawn evenly from `period` up to this.", { optional: true }),
    rate: param.bandwidth("The bandwidth offered, as another way to give `period`.", { optional: true, min: 1 }),
    seed: param.count(
      "Seed of its random numbers. Unset, the system's seed plus the number of states written before it, so that " +
        "no two make the same choices.",
      { optional: true, min: 0, max: Number.MAX_SAFE_INTEGER },
    ),
  },
});

export const linearTrafficSpec = defineComponent("LinearTraffic", {
  extends: syntheticTrafficSpec,
  brief: "Walks up a range block by block, and starts again at its end.",
  doc: "The pattern of a copy or a scan: the best case for prefetchers and open DRAM rows, and the worst for LRU.",
  synonyms: ["sequential", "streaming"],
  example: exampleWith("LinearTraffic { range = 0..1MiB, requests = 50000 }"),
});

export const randomTrafficSpec = defineComponent("RandomTraffic", {
  extends: syntheticTrafficSpec,
  brief: "Picks every block of a range with equal chance.",
  doc: "It has no locality, so a warm cache hits in the share of the range that it can hold.",
  synonyms: ["uniform"],
  example: exampleWith("RandomTraffic { range = 0..64KiB, requests = 50000, read_percent = 70 }"),
});

export const stridedTrafficSpec = defineComponent("StridedTraffic", {
  extends: syntheticTrafficSpec,
  brief: "Steps through a range by a fixed stride.",
  doc: `At each step it covers one superblock, block by block. A stride that is a large power of two crowds into a few
    cache sets or one DRAM bank, as walking down a matrix's column does.`,
  params: {
    stride: param.size("Bytes from the start of one superblock to the start of the next.", { main: true }),
    superblock_size: param.size("Bytes covered at each step. Unset, one block.", { optional: true }),
    offset: param.size("Where in the range the first superblock begins.", { default: 0, min: 0 }),
  },
  example: exampleWith("StridedTraffic { range = 0..1MiB, stride = 4KiB, requests = 50000 }"),
});

export const hotSetTrafficSpec = defineComponent("HotSetTraffic", {
  extends: syntheticTrafficSpec,
  brief: "Sends most requests to a small part of a range, and the others anywhere else in it.",
  doc: "The simplest model of a working set: the miss rate falls sharply once a cache can hold `hot_size`.",
  synonyms: ["working set", "hotspot"],
  params: {
    hot_size: param.size("Bytes in the hot set, which is the start of the range.", { main: true }),
    hot_percent: param.percent("The share of requests that go to the hot set.", { default: 90, main: true }),
  },
  example: exampleWith("HotSetTraffic { range = 0..16MiB, hot_size = 16KiB, requests = 50000 }"),
});

export const zipfTrafficSpec = defineComponent("ZipfTraffic", {
  extends: syntheticTrafficSpec,
  brief: "Picks blocks by a power law: a few very often, most rarely.",
  doc: `Block *n* of the range is picked with a chance close to 1 / *n*^\`exponent\`, scaled. Every doubling of a cache
    then removes some more misses, as it does for most real programs.`,
  synonyms: ["power law", "skewed"],
  params: {
    exponent: param.real("The skew: 0 is uniform, and more is more local.", { default: 1, min: 0, max: 8, main: true }),
  },
  example: exampleWith("ZipfTraffic { range = 0..16MiB, exponent = 1.1, requests = 50000 }"),
});

export const dramTrafficSpec = defineComponent("DramTraffic", {
  extends: syntheticTrafficSpec,
  brief: "Sends runs of requests to one DRAM or NVM page at a time.",
  doc: `It sets the row-hit rate (\`run_size\`) and the bank parallelism (\`banks_used\`) apart from each other. Give it
    the geometry and mapping of the memory that it drives. It stands for gem5's DRAM, DRAM_ROTATE and NVM states.`,
  synonyms: ["NVM traffic", "DRAM_ROTATE"],
  params: {
    run_size: param.size("Bytes sent to consecutive columns of one page.", { main: true }),
    page_size: param.size("Bytes in a row of one rank.", { default: 8192, max: 2 ** 30 }),
    banks: param.count("Banks in a rank.", { default: 16, max: 4096 }),
    banks_used: param.count("How many of them it visits.", { sameAs: "banks", main: true }),
    ranks: param.count("Ranks in the channel.", { default: 2, max: 256 }),
    addr_mapping: param.choice("The memory's address mapping.", DRAM_MAPPINGS, { default: "RoRaBaCoCh" }),
    rotate: param.flag(
      "Sweep banks and ranks in turn, not at random. At 50% reads each rank gets a sweep of writes, then one of reads.",
      { default: false },
    ),
  },
  example: `system {
    gen: TrafficGen { states = [DramTraffic { run_size = 256B, banks_used = 4, requests = 20000 }] }
    mem: MemCtrl { dram = DDR4_2400_8x8 { range = 0..16GiB } }
    gen -> mem
  }`,
});

export const traceTrafficSpec = defineComponent("TraceTraffic", {
  extends: trafficStateSpec,
  brief: "Replays a gem5 packet trace exactly as gem5 does.",
  doc: `Each packet is sent with its recorded command, size and flags, at its tick counted from the state's entry.
    For any other format, or to split and map accesses, use a TracePlayer.`,
  seeAlso: ["TracePlayer", "CommMonitor"],
  params: {
    trace: param.path("The packet trace, binary or text, plain or compressed.", { main: true }),
    addr_offset: param.address("Added to every address.", { default: 0 }),
  },
  example: exampleWith('TraceTraffic { trace = "packets.trc" }'),
});

export const idleTrafficSpec = defineComponent("IdleTraffic", {
  extends: trafficStateSpec,
  brief: "Sends nothing for its duration.",
  doc: "Use it to delay a generator's start, or between bursts to let queues empty and DRAM power down.",
  synonyms: ["pause"],
  example: exampleWith("IdleTraffic { duration = 1us }, LinearTraffic { requests = 1000 }"),
});

export const exitTrafficSpec = defineComponent("ExitTraffic", {
  extends: trafficStateSpec,
  brief: "Ends the whole run at once.",
  doc: "Unlike the end of a generator's list, it waits neither for responses nor for other workloads.",
  example: exampleWith("RandomTraffic { duration = 10us }, ExitTraffic"),
});
