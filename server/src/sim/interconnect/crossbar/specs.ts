import { param } from "../../declare/params";
import { port } from "../../declare/ports";
import { defineComponent, definePreset } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatBandwidth, formatPercent, TICKS_PER_SECOND } from "../../declare/units";
import { ALL_ADDRESSES } from "../../ports/address-range";
import { COMMAND_NAMES } from "../../ports/commands";
import { interconnectExample, interconnectSpec } from "../interconnect";
import { layerStats } from "./layer";

export const baseXBarSpec = defineComponent("BaseXBar", {
  extends: interconnectSpec,
  abstract: true,
  brief: "A switch with a separate path, or layer, to each destination.",
  doc: `Packets for different destinations pass at once; those for the same one take turns, each holding the layer for its
    header and its data. A request is handed on in the same tick, owing the crossbar's latency, which the cache or
    memory that takes it adds to its own. So a crossbar has no request queue: when a layer is taken, the sender waits.`,
  params: {
    width: param.size("Bytes that a layer carries in a cycle.", { default: 16, main: true }),
    frontend_latency: param.cycles("Time to take a request in.", { default: 1, main: true }),
    forward_latency: param.cycles("Further time to pass a request, or a snoop, on.", { default: 0, main: true }),
    response_latency: param.cycles("Time for a response to cross.", { default: 1, main: true }),
    header_latency: param.cycles("Time for which a packet's header holds a coherent crossbar's layer.", { default: 1 }),
    use_default_range: param.flag("Send to `default` only what its peer says it serves.", { default: false }),
  },
  ports: {
    default: port.request("Takes the addresses that no other port serves.", { optional: true, namedOnly: true }),
  },
  stats: {
    transDist: stat.vector("Count", "Packets that crossed, by command.", {
      labels: COMMAND_NAMES,
      omitZero: true,
      total: false,
    }),
    pktCount: stat.matrix("Count", "Packets between each pair of peers.", { omitZero: true }),
    pktSize: stat.matrix("Byte", "Data bytes between each pair of peers.", { omitZero: true }),
    layers: stat.family("One group for each layer: `reqLayer0`, `respLayer0`, `snoopLayer0`.", layerStats),
    busiestLayerOccupancy: stat.counter("Tick", "The greatest occupancy of any layer.", { beyondGem5: true }),
  },
  operations: {
    request: "Takes the destination's request layer, and passes the packet on in the same tick.",
    respond: "Takes the source's response layer, and queues the packet for when its latency has passed.",
    retry: "When a layer frees, invites the sender that has waited longest.",
  },
  facts: ({ node, params }) => [
    { label: "peak of a layer", value: formatBandwidth((params.width * TICKS_PER_SECOND) / node.clock) },
  ],
  figures: [
    { label: "bandwidth", format: "bandwidth", formula: "pktSize::total / simSeconds" },
    { label: "busiest layer", format: "percent", formula: "busiestLayerOccupancy / simTicks", role: "load" },
  ],
  findings({ params, stat, simTicks }) {
    const load = stat("busiestLayerOccupancy") / simTicks;
    if (!(load >= 0.7)) return [];
    const message = `Its busiest layer was taken ${formatPercent(load)} of the time, at a width of ${params.width}B.`;
    return [{ message, param: "width", weight: Math.min(1, load) }];
  },
  ranges({ node, params, graph }) {
    const takesAll = !params.use_default_range && graph.linksAt(node, "default").length > 0;
    return takesAll ? [ALL_ADDRESSES] : undefined;
  },
});

export const noncoherentXBarSpec = defineComponent("NoncoherentXBar", {
  extends: baseXBarSpec,
  brief: "A crossbar that does not snoop.",
  doc: "Use it between requestors without caches, or below the point of coherency. Caches above it are not kept coherent.",
  synonyms: ["io bus"],
  example: `system {
  gen[2]: TrafficGen { states = [RandomTraffic { range = 0..1MiB, requests = 5000 }] }
  bus: NoncoherentXBar { width = 32B }
  mem: SimpleMemory
  gen[*] -> bus -> mem
}`,
});

export const coherentXBarSpec = defineComponent("CoherentXBar", {
  extends: baseXBarSpec,
  brief: "A crossbar that shows each request to the other caches above it.",
  doc: `Winning a layer puts a request in the coherence order. The other caches are snooped at once, and if one has the line
    dirty it answers instead of the level below. Crossbars nest: snoops from below are passed up.

    The crossbar nearest to memory that all caches share is the *point of coherency*. It answers upgrades itself, and
    messages about clean lines end there. \`L2XBar\` suits the place between L1s and an L2, and \`SystemXBar\` that before memory.`,
  synonyms: ["crossbar", "snooping bus", "membus"],
  params: {
    snoop_response_latency: param.cycles("Time for a snoop response to cross downwards.", { default: 1 }),
    point_of_coherency: param.flag("No cache below needs to hear of upgrades or clean evictions.", { default: false }),
    snoop_filter: param.object("Spares the caches that cannot hold the line.", "SnoopFilter", { optional: true }),
  },
  stats: {
    snoops: stat.counter("Count", "Snoops from below, express requests and snoop responses; not snoops between peers."),
    snoopTraffic: stat.counter("Byte", "Their data bytes."),
    snoopFanout: stat.distribution("Count", "Ports snooped in each round."),
  },
  operations: {
    ...baseXBarSpec.operations,
    snoop: "Shows a request to the other snooping ports, or to those that the filter names.",
  },
  rules: [
    {
      code: "cache-below-coherency",
      severity: "warning",
      doc: "A coherent cache below the point of coherency never hears of upgrades, so it may keep stale lines.",
      check({ node, params, graph, report }) {
        const cache = params.point_of_coherency
          ? graph.allBelow(node).find((below) => graph.isA(below, "Cache"))
          : undefined;
        if (cache === undefined) return;
        const siblings = graph.allBelow(cache).filter((below) => graph.isA(below, "CoherentXBar"));
        const mine = new Set([node, ...graph.allBelow(node)]);
        if (siblings.every((bus) => graph.above(bus).every((above) => mine.has(above)))) return;
        report(
          `it is the point of coherency, but ${graph.shortName(cache)} below it shares memory with other requestors`,
          {
            param: "point_of_coherency",
            fixes: [{ param: "point_of_coherency", value: "false" }],
          },
        );
      },
    },
  ],
  differsFromGem5: [
    "Width and latencies have defaults.",
    "There are no limits on routed requests or outstanding snoops.",
  ],
  example: interconnectExample("L2XBar"),
  seeAlso: ["SnoopFilter", "Cache", "Butterfly", "SplitTransBus"],
});

export const crossbarPresets = [
  definePreset("L2XBar", coherentXBarSpec, "A wide, fast crossbar for between private caches and a shared one.", {
    width: 32,
    snoop_filter: { type: "SnoopFilter", values: { lookup_latency: 0 } },
  }),
  definePreset("SystemXBar", coherentXBarSpec, "The crossbar in front of memory, and the point of coherency.", {
    frontend_latency: 3,
    forward_latency: 4,
    response_latency: 2,
    snoop_response_latency: 4,
    snoop_filter: "SnoopFilter",
    point_of_coherency: true,
  }),
  definePreset("IOXBar", noncoherentXBarSpec, "A crossbar for devices and other requestors without caches.", {
    frontend_latency: 2,
    forward_latency: 1,
    response_latency: 2,
  }),
];
