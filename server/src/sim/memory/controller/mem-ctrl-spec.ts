import { param } from "../../declare/params";
import { port } from "../../declare/ports";
import { defineComponent } from "../../declare/spec";
import type { NodeContext, Values } from "../../declare/spec";
import { formatExactTime, formatSize, formatTime, ns } from "../../declare/units";
import { formatRange, shareCount, UNBOUNDED } from "../../ports/address-range";
import type { AddrRange } from "../../ports/address-range";
import type { ResolvedNode } from "../../system/resolved";
import { channelParams, channelRules, takeChannel } from "../channels";
import { geometryOf } from "../media/geometry";
import type { MediaParams } from "../media/media-spec";
import { controllerFindings } from "./findings";
import { memCtrlStats } from "./mem-ctrl-stats";

const controllerParams = {
  dram: param.object("The devices on the channel: a DRAM or NVM preset.", "MemInterface", {
    default: "DDR4_2400_8x8",
    main: true,
  }),
  mem_sched_policy: param.choice(
    "Which waiting burst goes next. `fcfs` takes the oldest; `frfcfs` prefers those that can go soonest, such as row hits.",
    ["fcfs", "frfcfs"],
    { default: "frfcfs", main: true },
  ),
  write_high_thresh_perc: param.percent("With the write queue fuller than this, reads give way to writes.", {
    default: 85,
  }),
  write_low_thresh_perc: param.percent("With the write queue fuller than this, an idle bus is used for writes.", {
    default: 50,
  }),
  min_writes_per_switch: param.count("Writes issued before waiting reads get the bus back.", { default: 16, min: 0 }),
  min_reads_per_switch: param.count("Reads issued before a full write queue gets the bus back.", {
    default: 16,
    min: 0,
  }),
  static_frontend_latency: param.time("The controller's pipeline, which every response passes.", { default: ns(10) }),
  static_backend_latency: param.time("The physical interface, which reads from the devices also pass.", {
    default: ns(10),
  }),
  command_window: param.time("The command bus carries one command for each `tCK` of a window this long.", {
    default: ns(10),
    min: 1,
  }),
  ...channelParams,
};

export type ControllerParams = Values<typeof controllerParams> & { nvm?: string };
type Context = NodeContext<ControllerParams>;

export interface MediaNode {
  node: ResolvedNode;
  params: MediaParams;
}

export function mediaPaths({ dram, nvm }: ControllerParams): string[] {
  return nvm === undefined ? [dram] : [dram, nvm];
}

function mediaOf({ params, graph }: Context): MediaNode[] {
  return mediaPaths(params).flatMap((path) => {
    const node = graph.find(path);
    return node?.params.range === undefined ? [] : [{ node, params: node.params as MediaParams }];
  });
}

/** The low and high marks of a write queue, in bursts. */
export function writeThresholds(params: ControllerParams, capacity: number): [number, number] {
  const mark = (percent: number): number => Math.floor((capacity * percent) / 100);
  return [mark(params.write_low_thresh_perc), mark(params.write_high_thresh_perc)];
}

function queueSize(media: MediaNode[], name: "read_buffer_size" | "write_buffer_size"): number {
  return media.reduce((sum, { params }) => sum + params[name], 0);
}

/** Media without a range of their own lie one after the other, each as large as the devices of all channels. */
function placeMedia(context: Context, channels: number): void {
  let start = 0;
  for (const { node, params } of mediaOf(context)) {
    const end = Math.min(UNBOUNDED, start + channels * geometryOf(params).capacity);
    if (shareCount(params.range) === 1) context.graph.derive(node, "range", { start, end });
    start = params.range.end;
  }
}

export const memCtrlSpec = defineComponent("MemCtrl", {
  category: "memory",
  brief: "A memory controller: queues and schedules the requests for one channel of DRAM or NVM.",
  doc: `Requests are cut into bursts, which wait in a read queue and a write queue. **Reads go first**, since someone
    waits for them. **Writes are answered at once** and collected: turning the bus round is slow, so they are issued
    in batches when their queue passes a threshold. Meanwhile a write to the same burst merges with one that waits,
    and a read of its bytes is served from the queue.

    An array of controllers behind one crossbar shares \`range\` as interleaved channels:
    \`mem[4]: MemCtrl { dram = DDR5_4400_4x8 }\`. All times are in ticks; the controller has no clock.`,
  params: controllerParams,
  ports: { port: port.response("Takes requests. Refuses one whose bursts do not all fit in its queue.") },
  stats: memCtrlStats,
  rules: [
    ...channelRules,
    {
      code: "write-thresholds",
      severity: "error",
      doc: "The low mark of the write queue must lie below the high mark.",
      check({ node, params: { write_low_thresh_perc: low, write_high_thresh_perc: high }, report }) {
        if (low < high) return;
        report(`write_low_thresh_perc is ${low}, but must be less than write_high_thresh_perc (${high})`, {
          param: "write_low_thresh_perc" in node.set ? "write_low_thresh_perc" : "write_high_thresh_perc",
        });
      },
    },
    {
      code: "command-window",
      severity: "error",
      doc: "A command window must have room for a command.",
      check(context) {
        const window = context.params.command_window;
        const tCK = Math.max(...mediaOf(context).map(({ params }) => params.tCK));
        if (window >= tCK) return;
        context.report(
          `command_window is ${formatExactTime(window)}, but must be at least tCK (${formatExactTime(tCK)})`,
          {
            param: "command_window",
            fixes: [{ param: "command_window", value: formatExactTime(8 * tCK) }],
          },
        );
      },
    },
    {
      code: "controller-queues",
      severity: "error",
      doc: "A request is taken whole, so each queue must hold all the bursts of one cache line.",
      check(context) {
        const media = mediaOf(context);
        const { lineSize } = context.graph;
        const needed = Math.max(...media.map(({ params }) => Math.ceil(lineSize / geometryOf(params).burstBytes)));
        for (const name of ["read_buffer_size", "write_buffer_size"] as const) {
          const size = queueSize(media, name);
          if (size >= needed) continue;
          context.report(`${name} is ${size}, but one ${formatSize(lineSize)} line needs ${needed} bursts`, {
            param: "dram",
            fixes: [{ node: media[0].node.path, param: name, value: String(needed) }],
          });
        }
      },
    },
  ],
  ranges: (context) => mediaOf(context).map(({ params }) => params.range),
  derive: (context) => placeMedia(context, 1),
  interleave(context, index, count) {
    placeMedia(context, count);
    for (const { node, params } of mediaOf(context)) {
      const stripe = params.addr_mapping === "RoRaBaChCo" ? geometryOf(params).rowBytes : undefined;
      takeChannel(context, node, index, count, stripe);
    }
  },
  facts(context) {
    const { params, graph } = context;
    const media = mediaOf(context);
    const writes = queueSize(media, "write_buffer_size");
    const [low, high] = writeThresholds(params, writes);
    return [
      ...media.flatMap(({ node }) => {
        const facts = graph.spec(node).facts?.(graph.context(node)) ?? [];
        const prefix = media.length > 1 ? `${node.preset ?? node.type}: ` : "";
        return facts.map(({ label, value }) => ({ label: prefix + label, value }));
      }),
      { label: "Queues", value: `${queueSize(media, "read_buffer_size")} reads, ${writes} writes` },
      { label: "Writes are issued", value: `above ${low} on an idle bus, above ${high} in any case` },
      { label: "Added to a read", value: formatTime(params.static_frontend_latency + params.static_backend_latency) },
    ];
  },
  figures: [
    { label: "Bandwidth", format: "bandwidth", formula: "busBytes / simSeconds", peak: "peakBandwidth" },
    { label: "Read latency", format: "time", formula: "totReadLat / issuedReadBursts" },
    { label: "Bus busy", format: "percent", formula: "busyTicks / simTicks", role: "load" },
  ],
  findings: (context) => controllerFindings(context, mediaOf(context)),
  operations: {
    Read: "Queued, issued, and answered when the data of its last burst has ended.",
    Write: "Stored and answered on arrival. Its bursts cost bus time later.",
    Decision: "Picks one burst, and books all its commands at the earliest times that the devices allow.",
  },
  differsFromGem5: [
    "The `qos_` parameters and statistics are not modelled.",
    "`dram` defaults to `DDR4_2400_8x8`.",
    "A write refused while the queue is below its low mark makes room for itself; in gem5 it waits for ever.",
    "Upgrades, invalidations and clean evictions from a cache wired straight to it are accepted; gem5 stops.",
  ],
  synonyms: ["memory controller", "DRAM controller", "channel", "main memory", "FR-FCFS"],
  formerNames: ["DRAMCtrl"],
  seeAlso: ["DRAMInterface", "NVMInterface", "HeteroMemCtrl", "SimpleMemory"],
  example: `system {
      tester: MemTest { max_loads = 1000 }
      bus: SystemXBar
      mem[2]: MemCtrl { dram = DDR5_4400_4x8, channel_stripe = 256B }
      tester -> bus -> mem[*]
    }`,
});

export const heteroMemCtrlSpec = defineComponent("HeteroMemCtrl", {
  extends: memCtrlSpec,
  brief: "A memory controller with DRAM and NVM on one channel.",
  doc: `The two media serve separate ranges and share the bus, its direction and the queues, whose sizes are the sums
    of theirs. A slow NVM read holds a queue entry but not the bus, so DRAM bursts pass it. Changing media costs the
    same gap as changing ranks. For media that do not disturb each other, use two \`MemCtrl\`s behind a crossbar.`,
  params: {
    dram: param.object("The DRAM on the channel.", "DRAMInterface", { default: "DDR4_2400_8x8", main: true }),
    nvm: param.object("The NVM on the channel.", "NVMInterface", { default: "NVM_2400_1x64", main: true }),
  },
  rules: [
    {
      code: "media-overlap",
      severity: "error",
      doc: "The DRAM and the NVM of one controller serve separate addresses.",
      check(context) {
        const [dram, nvm] = mediaOf(context).map(({ params: { range } }): AddrRange => ({
          start: range.start,
          end: range.end,
        }));
        if (nvm === undefined || dram.end <= nvm.start || nvm.end <= dram.start) return;
        context.report(`dram (${formatRange(dram)}) and nvm (${formatRange(nvm)}) overlap`, { param: "nvm" });
      },
    },
  ],
  differsFromGem5: [
    ...memCtrlSpec.differsFromGem5!,
    "NVM requests are served. gem5's controller overlooks them, so only DRAM traffic can be compared with it.",
  ],
  synonyms: ["hybrid memory", "tiered memory", "heterogeneous memory"],
  seeAlso: ["MemCtrl", "NVMInterface"],
  example: `system {
      tester: MemTest { max_loads = 1000 }
      mem: HeteroMemCtrl { dram = DDR4_2400_8x8, nvm = NVM_2400_1x64 }
      tester -> mem
    }`,
});
