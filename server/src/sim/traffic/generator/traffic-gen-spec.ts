import { param, requestorParams } from "../../declare/params";
import { port } from "../../declare/ports";
import { defineComponent } from "../../declare/spec";
import type { Finding } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatBandwidth, formatCount, formatPercent, ms, TICKS_PER_SECOND } from "../../declare/units";
import { isComplete } from "../../system/complete";
import type { SystemGraph } from "../../system/graph";
import type { ResolvedNode } from "../../system/resolved";
import { requestFigures, requestStats } from "../request-stats";
import { memoryRanges } from "../served";
import { describedFault, describedPlan, stateNodes } from "./described-plan";
import { canExit, canFinish, isSynthetic } from "./plan";
import type { TrafficPlan } from "./plan";
import { strayAddresses, timelessLoop } from "./plan-faults";
import { exampleWith } from "./state-specs";

export const NEVER_ENDS = "nothing ends the run, so it goes on until it is stopped";

/** Whether the run has no end. `planOf` gives nothing for a generator whose plan is unknown. */
export function neverEnds(graph: SystemGraph, planOf: (generator: ResolvedNode) => TrafficPlan | undefined): boolean {
  const requestors = graph.nodes.filter((node) => graph.linksFrom(node).length > 0 && graph.linksTo(node).length === 0);
  const runsForEver = (node: ResolvedNode): boolean => {
    const plan = graph.isA(node, "TrafficGen") && isComplete(graph, node) ? planOf(node) : undefined;
    return plan !== undefined && !canFinish(plan) && !canExit(plan);
  };
  return graph.root.params.max_time === null && requestors.length > 0 && requestors.every(runsForEver);
}

export function planIfDescribed(graph: SystemGraph, generator: ResolvedNode): TrafficPlan | undefined {
  return stateNodes(graph, generator).length > 0 ? describedPlan(graph, generator) : undefined;
}

export const trafficGenSpec = defineComponent("TrafficGen", {
  category: "workload",
  brief: "Makes up requests: linear, strided, random or skewed, at a pace that you choose.",
  doc: `A generator stands in for a core or a device when the traffic matters and the program does not. It is in one
    state at a time, and each state is a pattern of addresses with a pace and a share of reads. Write the \`states\` in the
    description, or name one of gem5's state files as \`config_file\`.

    It does not wait for responses unless \`max_outstanding_reqs\` says so. When a request is refused it holds that
    one and does nothing else, so the load offered is an upper bound. Requests for addresses in no memory are dropped.

    The run ends when every generator has passed its last state and has been answered. One that can never get there is
    background traffic, which the run does not wait for. A state file ends the run with an EXIT state.`,
  synonyms: ["traffic generator", "synthetic workload"],
  seeAlso: ["RandomTraffic", "LinearTraffic", "StridedTraffic", "ZipfTraffic", "TracePlayer"],
  example: exampleWith("RandomTraffic { range = 0..1MiB, requests = 100000 }"),
  operations: {
    generate: "Makes the present state's next request when it is due, and offers it at once.",
    hold: "Keeps a request that was refused, or that would pass the limit in flight, until it can go.",
    transition: "Leaves a state whose time or requests have run out, for one drawn by the transition probabilities.",
  },
  differsFromGem5: [
    "`progress_check` applies only to a held request, so a long idle state is not an error.",
    "A replayed packet that needs no response does not count towards `max_outstanding_reqs`.",
    "State files may have blank lines, `0x` numbers and no last newline.",
  ],
  params: {
    states: param.list(param.object("What it sends, in order.", "TrafficState", { main: true }), { default: [] }),
    config_file: param.path("A gem5 state file, instead of `states`.", { optional: true }),
    max_outstanding_reqs: param.count("The most requests that may await a response; 0 is no limit.", {
      default: 0,
      min: 0,
      main: true,
    }),
    elastic_req: param.flag(
      "Whether time spent held back postpones all later requests. If not, the generator tries to keep its pace.",
      { default: false },
    ),
    progress_check: param.time("The run fails if one request is held back for this long.", { default: ms(1), min: 1 }),
    ...requestorParams,
  },
  ports: { port: port.request("Requests, towards memory.") },
  stats: {
    numSuppressed: stat.counter("Count", "Requests dropped because their address is in no memory."),
    ...requestStats,
  },
  figures: requestFigures,
  rules: [
    {
      code: "generator-source",
      severity: "error",
      doc: "A generator needs either `states` or a `config_file`, and cannot have both.",
      check({ params, report }) {
        if (params.states.length > 0 !== (params.config_file !== null)) return;
        if (params.config_file !== null) report("it has both states and a config_file: keep one", { param: "states" });
        else {
          const fixes = [{ param: "states", value: "[RandomTraffic { requests = 100000 }]" }];
          report("it has nothing to send: set states or config_file", { fixes });
        }
      },
    },
    {
      code: "generator-state",
      severity: "error",
      doc: "Each state's sizes and periods must agree, and its transitions lead to states that exist, with probabilities that add up to 1.",
      check({ graph, node, report }) {
        const plan = describedPlan(graph, node);
        stateNodes(graph, node).forEach((state, id) => {
          const fault = describedFault(graph, state, plan, id);
          if (fault) report(`state ${id} (${state.type}): ${fault.message}`, { param: "states" });
        });
        const loop = timelessLoop(plan);
        if (loop === undefined) return;
        report(`state ${loop} leads only to idle states with no duration, so time cannot pass`, { param: "states" });
      },
    },
    {
      code: "generator-outside-memory",
      severity: "warning",
      doc: "A generator drops requests for addresses in no memory, so it would offer less load than it was asked to.",
      check({ graph, node, report }) {
        const memory = memoryRanges(graph, node);
        describedPlan(graph, node).states.forEach((state, id) => {
          const stray = strayAddresses(state, memory);
          if (stray !== undefined) report(`state ${id}: ${stray}`, { param: "states" });
        });
      },
    },
    {
      code: "generator-never-ends",
      severity: "warning",
      doc: "A run needs an end: a workload that finishes, an exit state, or the system's `max_time`.",
      check({ graph, node, report }) {
        if (node !== graph.ofType(node.type)[0] || !neverEnds(graph, (other) => planIfDescribed(graph, other))) return;
        report(`${NEVER_ENDS}; give each state requests or a duration, or the system a max_time`, {
          param: "states",
          fixes: [{ node: graph.root.path, param: "max_time", value: "1ms" }],
        });
      },
    },
  ],
  facts({ graph, node }) {
    return describedPlan(graph, node).states.flatMap(({ traffic }, id) => {
      if (!isSynthetic(traffic)) return [];
      const offered = (2 * traffic.blockSize * TICKS_PER_SECOND) / (traffic.minPeriod + traffic.maxPeriod);
      return [{ label: `state ${id} offers`, value: traffic.maxPeriod > 0 ? formatBandwidth(offered) : "no limit" }];
    });
  },
  findings({ stat, simTicks, params }) {
    const findings: Finding[] = [];
    const dropped = stat("numSuppressed");
    if (dropped > 0) {
      const share = dropped / (dropped + stat("numPackets"));
      const message = `${formatCount(dropped)} requests (${formatPercent(share)}) were dropped: their addresses are in no memory.`;
      findings.push({ message, weight: 0.5 + share / 2 });
    }
    const held = stat("retryTicks") / simTicks;
    if (held > 0.25 && stat("numRetries") === 0) {
      const limit = `its limit of ${params.max_outstanding_reqs} in flight`;
      const message = `It waited at ${limit} for ${formatPercent(held)} of the time, so latency sets its bandwidth.`;
      findings.push({ message, param: "max_outstanding_reqs", weight: 0.4 * held });
    }
    return findings;
  },
});
