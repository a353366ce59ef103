import { param, requestorParams } from "../../declare/params";
import { port } from "../../declare/ports";
import { defineComponent } from "../../declare/spec";
import type { Finding, ParamsOf } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatPercent, formatSize, GiB, isPowerOfTwo, KiB } from "../../declare/units";
import type { AddrRange } from "../../ports/address-range";
import { formatWideAddress } from "../record-block";
import { requestFigures, requestStats } from "../request-stats";
import { describeSpans } from "../served";
import { TRACE_FORMATS } from "../trace-host";
import type { TraceFormat } from "../trace-host";

export const tracePlayerSpec = defineComponent("TracePlayer", {
  category: "workload",
  brief: "Replays a memory trace: gem5, ChampSim, Ramulator, DRAMsim3, Dinero, Valgrind lackey or a plain list.",
  doc: `The file may be plain, gzip or xz, and of any length, since it is streamed. Its format is recognised from its
    content.

    Accesses go out in the file's order, split where they straddle lines, with up to \`max_outstanding_reqs\` in flight.
    The player uses what the format has: it waits for an access's time, spends a gap of instructions at \`issue_width\` a
    cycle, and passes on sizes and program counters. Traces record no dependences, so nothing waits for a load's value:
    miss counts are exact, while times are those of a core that only the limit in flight can stall.

    A trace of a program has virtual addresses, often far beyond any memory. \`address_mapping = first_touch\` gives each
    page a frame of the memory below, as an operating system would.`,
  synonyms: ["trace replay", "TraceCPU", "ChampSim", "Ramulator", "Dinero", "lackey", "DRAMsim3"],
  seeAlso: ["TrafficGen", "TraceTraffic", "CommMonitor"],
  example: `system {
    player: TracePlayer { trace = "run.trace.gz", address_mapping = first_touch }
    cache: Cache { size = 32KiB, assoc = 8 }
    mem: SimpleMemory { range = 0..4GiB }
    player -> cache -> mem
  }`,
  operations: {
    pace: "Waits until the next access's time has come and its gap has been spent.",
    split: "Makes one request for each line that an access touches.",
    map: "Turns the trace's address into a physical one.",
  },
  differsFromGem5: [
    "gem5 has no such component. Commands that caches send in a gem5 packet trace are played as plain reads and " +
      "writes; a generator's TraceTraffic state replays them as they are.",
  ],
  params: {
    trace: param.path("The trace file.", { main: true }),
    format: param.choice("The file's format. Needed only where the content fits two.", TRACE_FORMATS, {
      optional: true,
    }),
    radix: param.choice("How addresses without `0x` are written. Unset, as the format defines.", ["hex", "decimal"], {
      optional: true,
    }),
    max_outstanding_reqs: param.count("The most requests that may await a response; 1 is one access at a time.", {
      default: 16,
      max: 65536,
      main: true,
    }),
    issue_width: param.count("Instructions in a cycle or, where the trace does not count them, accesses.", {
      default: 1,
      max: 1024,
    }),
    use_timing: param.flag("Whether times and gaps are kept to. If not, accesses go as fast as they are taken.", {
      default: true,
    }),
    default_size: param.size(
      "Bytes in an access that has no size. Its address is rounded down to a multiple of this.",
      {
        default: 1,
        max: 4 * KiB,
      },
    ),
    send_fetches: param.flag(
      "Whether instruction fetches are sent: to `inst_port` if it is joined, else to `port`. Unset, they are if " +
        "`inst_port` is joined or the trace was recorded below the caches.",
      { optional: true },
    ),
    address_mapping: param.choice(
      "`identity` takes addresses as physical. `first_touch` takes them as virtual, and gives pages frames in the " +
        "order in which they appear.",
      ["identity", "first_touch"],
      { default: "identity", main: true },
    ),
    addr_offset: param.address("With `identity`: added to every address.", { default: 0 }),
    page_size: param.size("With `first_touch`: bytes in a page.", { default: 4 * KiB, min: 4 * KiB, max: 4 * GiB }),
    address_space: param.count(
      "With `first_touch`: players with the same number share pages, as threads do. Unset, its pages are its own.",
      { optional: true, min: 0 },
    ),
    warmup_accesses: param.count("All statistics are zeroed after this many accesses.", { optional: true }),
    max_accesses: param.count("It stops after this many accesses, warm-up included.", { optional: true }),
    ...requestorParams,
  },
  ports: {
    port: port.request("Reads and writes."),
    inst_port: port.request("Instruction fetches.", { optional: true, namedOnly: true }),
  },
  stats: {
    numAccesses: stat.counter("Count", "Accesses taken from the trace to be sent, before any is split."),
    numSplit: stat.counter("Count", "Further requests made because an access straddled lines."),
    numSkipped: stat.counter(
      "Count",
      "Accesses not sent: unwanted fetches, and operations that neither read nor write.",
    ),
    numInsts: stat.counter("Count", "Instructions passed, in a format that counts them.", { omitZero: true }),
    pagesMapped: stat.gauge("Count", "Pages of its address space that have a frame.", { omitZero: true }),
    fullTicks: stat.counter("Tick", "Time in which an access was due, but too many were in flight."),
    ...requestStats,
    totalFetches: stat.counter("Count", "Instruction fetches answered. They are not counted as reads."),
    totalFetchLatency: stat.counter("Tick", "Time from the making of each fetch to its response, added up."),
    avgFetchLatency: stat.formula("Tick/Count", "Mean time that a fetch took.", "totalFetchLatency / totalFetches", {
      omitZero: true,
    }),
  },
  figures: requestFigures,
  rules: [
    {
      code: "player-sizes",
      severity: "error",
      doc: "A player's page size and default access size must be powers of two, since addresses are aligned to them.",
      check({ params, report }) {
        for (const param of ["page_size", "default_size"] as const) {
          if (isPowerOfTwo(params[param])) continue;
          const fixes = [{ param, value: formatSize(2 ** Math.round(Math.log2(params[param]))) }];
          report(`${param} is ${params[param]}B, but must be a power of two`, { param, fixes });
        }
      },
    },
    {
      code: "player-shared-pages",
      severity: "error",
      doc: "Players that share an address space must agree on its page size.",
      check({ graph, node, params, report }) {
        const first = graph.ofType(node.type).find((other) => other.params.address_space === params.address_space)!;
        if (params.address_space === null || first.params.page_size === params.page_size) return;
        const theirs = formatSize(first.params.page_size as number);
        report(
          `page_size is ${formatSize(params.page_size)}, but ${graph.shortName(first)}, in the same address space, has ${theirs}`,
          {
            param: "page_size",
            fixes: [{ param: "page_size", value: theirs }],
          },
        );
      },
    },
    {
      code: "player-unused-setting",
      severity: "warning",
      doc: "Each address mapping has settings that the other ignores.",
      check({ node, params, report }) {
        const unused = params.address_mapping === "identity" ? ["page_size", "address_space"] : ["addr_offset"];
        for (const param of unused.filter((name) => name in node.set)) {
          report(`${param} has no effect, since address_mapping is ${params.address_mapping}`, { param });
        }
      },
    },
  ],
  findings({ stat, simTicks, params }) {
    const findings: Finding[] = [];
    const full = stat("fullTicks") / simTicks;
    if (full > 0.25 && params.max_outstanding_reqs > 1) {
      const limit = `its limit of ${params.max_outstanding_reqs} in flight`;
      const message = `It waited at ${limit} for ${formatPercent(full)} of the time, so latency sets its pace.`;
      findings.push({ message, param: "max_outstanding_reqs", weight: 0.4 * full });
    }
    if (stat("numAccesses") === 0 && stat("numSkipped") > 0) {
      const message = "It sent nothing: the trace has only fetches. Join inst_port, or set send_fetches = true.";
      findings.push({ message, param: "send_fetches", weight: 1 });
    }
    return findings;
  },
});

export type PlayerParams = ParamsOf<typeof tracePlayerSpec>;

export function sendsFetches(params: PlayerParams, format: TraceFormat, hasInstructionPort: boolean): boolean {
  return params.send_fetches ?? (hasInstructionPort || format.isMemoryTraffic === true);
}

/** What to say of an address that, taken as physical, nothing serves. */
export function unservedAddress(high: number, low: number, params: PlayerParams, served: readonly AddrRange[]): string {
  const moved = params.addr_offset === 0 ? "" : " plus addr_offset";
  const reason =
    high >= 2 ** 21 ? "is too wide to be physical" : `lies outside the memory below, ${describeSpans(served)}`;
  return `the address ${formatWideAddress(high, low)}${moved} ${reason}; if the addresses are virtual, set address_mapping = first_touch`;
}
