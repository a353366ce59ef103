import { param } from "../declare/params";
import { port } from "../declare/ports";
import { defineComponent } from "../declare/spec";
import { stat } from "../declare/stats";
import { formatBandwidth, formatPercent, formatTime, GiB, ns, TICKS_PER_SECOND } from "../declare/units";
import { formatRange } from "../ports/address-range";
import { abstractMemorySpec } from "./abstract-memory";
import { channelParams, channelRules, takeChannel } from "./channels";

/** A bandwidth as gem5 keeps it: the nearest whole number of ticks for a byte, where 0 is unlimited. */
export function ticksPerByte(bandwidth: number): number {
  return bandwidth === 0 ? 0 : Math.round(TICKS_PER_SECOND / bandwidth);
}

export const simpleMemorySpec = defineComponent("SimpleMemory", {
  extends: abstractMemorySpec,
  brief: "A memory with a fixed latency and a bandwidth limit.",
  doc: `Every request is answered \`latency\` after it arrives. It also keeps the memory busy for its size divided by
    \`bandwidth\`, and a request that comes meanwhile is refused and retried. There are no banks, rows or refresh, so use
    it when the caches are what you study, and a \`MemCtrl\` when access patterns at memory matter.

    An array of them behind one crossbar shares \`range\` as interleaved channels.`,
  params: {
    latency: param.time("Time from a request's arrival to its response.", { default: ns(30), main: true }),
    latency_var: param.time("The most that is added to `latency`, uniformly at random.", { default: 0 }),
    bandwidth: param.bandwidth(
      "Reads and writes together. It is rounded to whole picoseconds for a byte; 0 is unlimited.",
      { default: 12.8 * GiB, main: true },
    ),
    ...channelParams,
  },
  ports: { port: port.response("Takes requests. Refuses them while the bandwidth is used up.") },
  stats: {
    busyTicks: stat.counter("Tick", "Time for which requests used up the bandwidth.", { beyondGem5: true }),
    numRetries: stat.counter("Count", "Requests refused for lack of bandwidth.", { beyondGem5: true }),
    peakBandwidth: stat.gauge("Byte/Second", "The bandwidth limit after rounding; 0 if there is none.", {
      beyondGem5: true,
      precision: 0,
    }),
  },
  rules: [
    ...channelRules,
    {
      code: "memory-bandwidth",
      severity: "error",
      doc: "A bandwidth below one byte a second is a unit mix-up, and would run the clock out.",
      check({ params: { bandwidth }, report }) {
        if (bandwidth > 0 && bandwidth < 1)
          report(`bandwidth is ${bandwidth}B/s, but must be at least 1B/s, or 0 for no limit`, { param: "bandwidth" });
      },
    },
  ],
  ranges: ({ params }) => [params.range],
  interleave: (context, index, count) => takeChannel(context, context.node, index, count),
  facts({ params, graph }) {
    const perByte = ticksPerByte(params.bandwidth);
    return [
      { label: "Addresses", value: formatRange(params.range) },
      { label: "Peak bandwidth", value: perByte === 0 ? "unlimited" : formatBandwidth(TICKS_PER_SECOND / perByte) },
      { label: "Busy for each line", value: formatTime(perByte * graph.lineSize) },
    ];
  },
  figures: [
    {
      label: "Bandwidth",
      format: "bandwidth",
      formula: "(bytesRead::total + bytesWritten::total) / simSeconds",
      peak: "peakBandwidth",
    },
    { label: "Busy", format: "percent", formula: "busyTicks / simTicks", role: "load" },
  ],
  findings({ stat, simTicks }) {
    const busy = Math.min(1, stat("busyTicks") / simTicks);
    if (!(busy > 0.7)) return [];
    const limit = formatBandwidth(stat("peakBandwidth"));
    const message = `Memory bandwidth is the limit: ${formatPercent(busy)} of its ${limit} was in use.`;
    return [{ message, param: "bandwidth", weight: busy }];
  },
  operations: {
    Read: "Takes the bytes on arrival and answers after the latency.",
    Write: "Stores the bytes on arrival. A writeback costs the same bandwidth, and gets no answer.",
  },
  differsFromGem5: [
    "`range` defaults to 16GiB, not 128MiB.",
    "Upgrades, invalidations and clean evictions from a cache wired straight to it are accepted; gem5 stops.",
  ],
  synonyms: ["ideal memory", "fixed latency", "RAM", "scratchpad"],
  seeAlso: ["MemCtrl"],
  example: `system {
      tester: MemTest { max_loads = 1000 }
      mem: SimpleMemory { latency = 50ns, bandwidth = 25.6GiB/s }
      tester -> mem
    }`,
});
