import { param } from "../../declare/params";
import { defineComponent, definePreset } from "../../declare/spec";
import type { Fact, Figure, NodeContext } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatPercent, formatTime } from "../../declare/units";
import { interconnectExample, interconnectSpec } from "../interconnect";
import { coresNeeded } from "./attachments";
import { butterflyShape } from "./butterfly-shape";

const MOST_CHANNELS = 2 ** 20;

const latencyFact = (cycles: number, period: number): Fact => ({
  label: "unloaded latency",
  value: `${cycles} cycles, ${formatTime(cycles * period)}`,
});

const QUEUED = "(total_arbitration_queue_cycles + total_transfer_queue_cycles)";

const networkFigures: Figure[] = [
  { label: "messages", format: "count", formula: "sent_requests" },
  {
    label: "latency",
    format: "time",
    formula: `(total_arbitration_cycles + total_transfer_cycles + ${QUEUED}) * clockPeriod / sent_requests`,
  },
  { label: "queueing", format: "time", formula: `${QUEUED} * clockPeriod / sent_requests` },
  { label: "blocked", format: "percent", formula: "blocked_cycles * clockPeriod / simTicks", role: "blocked" },
];

function deriveCounts({ node, graph }: Pick<NodeContext, "node" | "graph">): void {
  graph.derive(node, "cores", coresNeeded(graph, node));
  graph.derive(node, "banks", Math.max(1, graph.linksAt(node, "mem_side_ports").length));
  graph.derive(node, "width", Math.max(64, graph.lineSize));
}

export const networkSpec = defineComponent("Network", {
  extends: interconnectSpec,
  abstract: true,
  brief:
    "An interconnect between private caches and a banked shared one, in which messages queue and are granted by age.",
  doc: `These follow the interconnects that Magnus Jahre added to M5 (NTNU, 2007). A message is *requested*, *granted* at
    least \`arbitrationDelay\` cycles later, and *delivered* a transfer later. Every message is one transfer, whatever its
    size. Older messages go first, each port's messages are granted in order, and queues have no limit. A bank that can take
    no more *blocks*, which stops either its own traffic or everything.

    **Coherence.** A request takes its place in the coherence order when the network accepts it: the other caches are
    snooped then, in no time and over no channel. Requests for one line then reach their bank in that order. A cache's
    answer to a snoop is a message like any other, and sets out once the request has reached the bank. Because the sender has
    moved on by then, a bank keeps a dirty line that is read, and gives the reader a shared copy.`,
  params: {
    width: param.size("Bytes in a channel. A line must fit.", { default: 64 }),
    arbitrationDelay: param.cycles("Time from a request to its earliest grant.", { default: 5, main: true }),
    transferDelay: param.cycles("Time from a grant to the delivery.", { default: 4, main: true }),
    blocking: param.choice(
      "What a blocked bank stops: `global`, every message; `bank`, only those for it.",
      ["global", "bank"],
      { default: "global", main: true },
    ),
    cores: param.count("Cores that it has room for. Unset, those that are attached.", {
      default: 1,
      max: 4096,
      formerNames: ["cpu_count"],
    }),
    banks: param.count("Banks that it has room for. Unset, those that are attached.", { default: 1, max: 4096 }),
    snoop_filter: param.object("Spares the caches that cannot hold the line. It adds no time here.", "SnoopFilter", {
      default: "SnoopFilter",
    }),
  },
  stats: {
    requests: stat.counter("Count", "Messages requested."),
    arbitrated_requests: stat.counter("Count", "Messages granted."),
    sent_requests: stat.counter("Count", "Messages delivered."),
    null_requests: stat.counter("Count", "Grants that found nothing to send, which cannot happen here."),
    total_arbitration_cycles: stat.counter("Cycle", "`arbitrationDelay` for each grant."),
    total_arbitration_queue_cycles: stat.counter("Cycle", "Further time from request to grant, summed."),
    total_transfer_cycles: stat.counter("Cycle", "The transfer time for each delivery."),
    total_transfer_queue_cycles: stat.counter("Cycle", "Further time from grant to delivery, summed."),
    per_cpu_total_transfer_cycles: stat.vector("Cycle", "Transfer time by the core whose access it is."),
    per_cpu_total_transfer_queue_cycles: stat.vector("Cycle", "Further time from grant to delivery, by core."),
    avg_arbitration_cycles_per_req: stat.formula(
      "Cycle/Count",
      "Mean arbitration time.",
      "total_arbitration_cycles / arbitrated_requests",
    ),
    avg_arbitration_queue_cycles_per_req: stat.formula(
      "Cycle/Count",
      "Mean wait for a grant beyond that.",
      "total_arbitration_queue_cycles / arbitrated_requests",
    ),
    avg_transfer_cycles_per_request: stat.formula(
      "Cycle/Count",
      "Mean transfer time.",
      "total_transfer_cycles / sent_requests",
    ),
    avg_transfer_queue_cycles_per_request: stat.formula(
      "Cycle/Count",
      "Mean wait for delivery beyond that.",
      "total_transfer_queue_cycles / sent_requests",
    ),
    avg_total_delay_cycles_per_request: stat.formula(
      "Cycle/Count",
      "Mean time from request to delivery.",
      "avg_arbitration_cycles_per_req + avg_arbitration_queue_cycles_per_req + avg_transfer_cycles_per_request + avg_transfer_queue_cycles_per_request",
    ),
    num_set_blocked: stat.counter("Count", "Times a bank blocked."),
    num_clear_blocked: stat.counter("Count", "Times a bank unblocked."),
    blocked_cycles: stat.counter("Cycle", "Finished spells in which some bank was blocked."),
    channel_use: stat.vector("Cycle", "Cycles of use of each channel.", { total: false }),
    busiest_channel_use: stat.counter("Cycle", "The greatest use of any channel."),
  },
  operations: {
    request: "Queues a message at its port. A request from a cache is snooped first.",
    arbitrate: "Goes through the ports' first messages by age, and grants those that the channels allow.",
    send: "A granted message travels for the transfer time.",
    deliver: "Hands due messages over in the order of their grants.",
    block: "A bank that refuses, or would, holds messages back until it invites a retry.",
  },
  derive: deriveCounts,
  figures: networkFigures,
  findings({ node, params, stat, simTicks }) {
    const blocked = (stat("blocked_cycles") * node.clock) / simTicks;
    const waiting = stat("total_arbitration_queue_cycles") + stat("total_transfer_queue_cycles");
    const queued = waiting / (waiting + stat("total_arbitration_cycles") + stat("total_transfer_cycles"));
    if (blocked >= 0.1 && params.blocking === "global") {
      return [
        {
          message: `A blocked bank stopped all of it ${formatPercent(blocked)} of the time.`,
          param: "blocking",
          weight: Math.min(1, 0.3 + blocked),
        },
      ];
    }
    const cycles = Math.round(waiting / stat("sent_requests"));
    return queued >= 0.4
      ? [
          {
            message: `Messages queued for ${cycles} cycles on average, ${formatPercent(queued)} of their time in it.`,
            weight: queued,
          },
        ]
      : [];
  },
  rules: [
    {
      code: "network-width",
      severity: "error",
      doc: "Every message crosses a network in one transfer, so a channel must be as wide as a line.",
      check({ params, graph, report }) {
        if (params.width >= graph.lineSize) return;
        report(`width is ${params.width}B, but a ${graph.lineSize}B line must fit`, {
          param: "width",
          fixes: [{ param: "width", value: `${graph.lineSize}B` }],
        });
      },
    },
    {
      code: "network-room",
      severity: "error",
      doc: "A network needs room for every core and bank that is attached to it.",
      check({ node, params, graph, report }) {
        // Counts that are left to be derived always suffice.
        if (!("cores" in node.set || "banks" in node.set)) return;
        const needed = { cores: coresNeeded(graph, node), banks: graph.linksAt(node, "mem_side_ports").length };
        for (const name of ["cores", "banks"] as const) {
          if (params[name] >= needed[name]) continue;
          report(`${name} is ${params[name]}, but ${needed[name]} are attached`, {
            param: name,
            fixes: [{ param: name, value: String(needed[name]) }],
          });
        }
      },
    },
    {
      code: "network-not-alone",
      severity: "error",
      doc: "A network orders requests before they reach the banks, so no other requestor may join the hierarchy below it.",
      check({ node, graph, report }) {
        const below = graph.allBelow(node);
        const mine = new Set([node, ...below]);
        const outsider = below.flatMap((lower) => graph.above(lower)).find((other) => !mine.has(other));
        if (outsider === undefined) return;
        report(
          `${graph.shortName(outsider)} joins the memory system below it and would not be coherent; attach it to the network, or use L2XBar`,
        );
      },
    },
  ],
  differsFromGem5: [
    "gem5 has no such interconnect. The originals kept coherence with a directory protocol instead of snoops.",
  ],
  seeAlso: ["InterconnectProfile", "CoherentXBar"],
});

const channelFigures: Figure[] = [
  ...networkFigures,
  {
    label: "busiest channel",
    format: "percent",
    formula: "busiest_channel_use * clockPeriod / simTicks",
    role: "load",
  },
];

export const busSpec = defineComponent("SplitTransBus", {
  extends: networkSpec,
  brief: "One bus that all caches and banks share, with requests and responses as separate transfers.",
  doc: `Plain, it grants one message every \`arbitrationDelay\` cycles, in either direction, so it saturates with a few busy
    cores. Pipelined, it grants one message from a bank and one from a cache in each cycle, but still delivers only one
    a cycle. A blocked bank stops the whole bus.`,
  synonyms: ["bus", "split transaction"],
  params: {
    pipelined: param.flag("Arbitrations and transfers overlap.", { default: false, main: true }),
    blocking: param.choice("A blocked bank stops every message.", ["global"], { default: "global" }),
  },
  figures: channelFigures,
  facts: ({ node, params }) => [latencyFact(params.arbitrationDelay + params.transferDelay, node.clock)],
  rules: [
    {
      code: "bus-delays",
      severity: "error",
      doc: "A plain bus must finish a transfer before its next grant, and a pipelined one needs a cycle to transfer.",
      check({ params: { pipelined, arbitrationDelay, transferDelay }, report }) {
        const least = Math.max(1, transferDelay);
        if (pipelined && transferDelay < 1) {
          report("a pipelined bus needs a transferDelay of at least 1", {
            param: "transferDelay",
            fixes: [{ param: "transferDelay", value: "1" }],
          });
        } else if (!pipelined && arbitrationDelay < least) {
          report(
            `arbitrationDelay is ${arbitrationDelay}, but without pipelining it must be at least 1 and at least transferDelay (${transferDelay})`,
            {
              param: "arbitrationDelay",
              fixes: [{ param: "arbitrationDelay", value: String(least) }],
            },
          );
        }
      },
    },
  ],
  example: interconnectExample("SplitTransBus { pipelined = true }"),
});

export const pipelinedBusPreset = definePreset("PipelinedBus", busSpec, "A SplitTransBus with pipelining on.", {
  pipelined: true,
});

export const idealSpec = defineComponent("IdealInterconnect", {
  extends: networkSpec,
  brief: "A fixed delay with no contention: the bound on what any interconnect could give.",
  doc: "Every eligible message is granted, however many share a port or a bank. Only a blocked bank causes queueing.",
  synonyms: ["perfect", "zero latency"],
  params: {
    arbitrationDelay: param.cycles("Time from a request to its grant.", { default: 0, main: true }),
    transferDelay: param.cycles("Time from a grant to the delivery.", { default: 0, main: true }),
  },
  facts: ({ node, params }) => [latencyFact(params.arbitrationDelay + params.transferDelay, node.clock)],
  example: interconnectExample("IdealInterconnect { arbitrationDelay = 5, transferDelay = 4 }"),
});

export const butterflySpec = defineComponent("Butterfly", {
  extends: networkSpec,
  brief: "A multistage network of small switches, whose cost grows as N log N instead of a crossbar's N².",
  doc: `Cores take the first nodes and banks the last. One route joins each pair of nodes. A message is granted only if its
    whole route is free in that cycle; a loser takes nothing, keeps its age and tries again. Switches have no buffers.

    Two messages with different destinations can still want the same channel. Each of the \`extraStages\` multiplies the
    routes by \`radix\`, at the price of a longer transfer.`,
  synonyms: ["multistage", "k-ary n-fly", "omega", "benes", "network on chip", "noc"],
  params: {
    arbitrationDelay: param.cycles("Time from a request to its earliest grant.", { default: 0 }),
    transferDelay: param.cycles("Time along each channel.", { default: 1, main: true }),
    switchDelay: param.cycles("Time through each switch.", { default: 1, main: true, formerNames: ["switch_delay"] }),
    radix: param.count("Inputs, and outputs, of a switch.", { default: 2, min: 2, max: 1024, main: true }),
    banksPerNode: param.count("Banks that share a node. Unset, 2 for radix 2 with 2 cores and 4 banks, else 1.", {
      default: 1,
      max: 4096,
    }),
    extraStages: param.count("Stages added in front for more routes: fewer than the ordinary stages.", {
      default: 0,
      min: 0,
      max: 16,
      main: true,
    }),
  },
  figures: channelFigures,
  derive(context) {
    deriveCounts(context);
    const { radix, cores, banks } = context.params;
    if (radix === 2 && cores === 2 && banks === 4) context.graph.derive(context.node, "banksPerNode", 2);
  },
  facts({ node, params }) {
    const { nodes, stages, channels } = butterflyShape(params);
    return [
      { label: "shape", value: `${nodes} nodes, ${stages} stages, ${channels} channels` },
      latencyFact(
        params.arbitrationDelay + stages * params.switchDelay + (stages + 1) * params.transferDelay,
        node.clock,
      ),
    ];
  },
  rules: [
    {
      code: "butterfly-shape",
      severity: "error",
      doc: "A butterfly takes fewer extra stages than it has ordinary ones, and may have at most 2^20 channels.",
      check({ params, report }) {
        const { digits, channels } = butterflyShape(params);
        if (params.extraStages >= digits) {
          report(
            `extraStages is ${params.extraStages}, but with ${digits} ordinary stages it can be at most ${digits - 1}`,
            {
              param: "extraStages",
              fixes: [{ param: "extraStages", value: String(digits - 1) }],
            },
          );
        } else if (channels > MOST_CHANNELS) {
          report(`it would have ${channels} channels, past the limit of ${MOST_CHANNELS}`, { param: "radix" });
        }
      },
    },
  ],
  example: interconnectExample("Butterfly { radix = 2, blocking = bank }"),
});
