import type { ComponentSpec, ParamsOf } from "../../declare/spec";
import { TICKS_PER_SECOND } from "../../declare/units";
import type { SystemGraph } from "../../system/graph";
import type { ResolvedNode } from "../../system/resolved";
import { memoryRanges, spansOf } from "../served";
import { linearTraffic } from "./plan";
import type { PlannedState, Stream, Traffic, TrafficPlan } from "./plan";
import { stateFault } from "./plan-faults";
import type { PlanFault } from "./plan-faults";
import * as specs from "./state-specs";

const paramsOf = <Spec extends ComponentSpec>(_spec: Spec, node: ResolvedNode): ParamsOf<Spec> =>
  node.params as ParamsOf<Spec>;

export function stateNodes(graph: SystemGraph, generator: ResolvedNode): ResolvedNode[] {
  return (generator.params.states as readonly string[]).map((path) => graph.node(path));
}

/** The plan of a generator whose states are written in the description. */
export function describedPlan(graph: SystemGraph, generator: ResolvedNode): TrafficPlan {
  const everyState = graph.ofType(specs.trafficStateSpec.name);
  const states = stateNodes(graph, generator).map((node, id): PlannedState => {
    const params = paramsOf(specs.trafficStateSpec, node);
    const next = params.next.length === 0 ? [id + 1] : params.next;
    return {
      traffic: trafficOf(graph, generator, node),
      duration: params.duration,
      transitions: next
        .map((to, index) => ({ to, probability: params.probabilities[index] ?? 1 / next.length }))
        .sort((a, b) => a.to - b.to),
      resetsStats: params.reset_stats,
      seed: (node.params.seed as number | null) ?? (graph.root.params.seed as number) + everyState.indexOf(node),
    };
  });
  return { states, initial: 0 };
}

/** What is wrong with one of such a plan's states. */
export function describedFault(
  graph: SystemGraph,
  node: ResolvedNode,
  plan: TrafficPlan,
  id: number,
): PlanFault | undefined {
  const { next, probabilities } = paramsOf(specs.trafficStateSpec, node);
  const count = plan.states.length;
  const unknown = next.find((to) => to > count);
  if (unknown !== undefined) {
    return {
      param: "next",
      message: `there is no state ${unknown}: they are 0 to ${count - 1}, and ${count} is the end`,
    };
  }
  if (probabilities.length > 0 && probabilities.length !== next.length) {
    const message = `probabilities has ${probabilities.length} items, but needs one for each of the ${next.length} in next`;
    return { param: "probabilities", message };
  }
  const isSet = (name: string): boolean => (node.params[name] ?? null) !== null;
  for (const pair of [
    ["period", "rate"],
    ["requests", "data_limit"],
  ]) {
    if (pair.every(isSet)) return { param: pair[1], message: `${pair.join(" and ")} say the same thing: set only one` };
  }
  return stateFault(plan.states[id], graph.lineSize);
}

function trafficOf(graph: SystemGraph, generator: ResolvedNode, node: ResolvedNode): Traffic {
  if (graph.isA(node, specs.syntheticTrafficSpec.name)) return syntheticTraffic(streamOf(graph, generator, node), node);
  if (node.type !== specs.traceTrafficSpec.name)
    return { kind: node.type === specs.exitTrafficSpec.name ? "exit" : "idle" };
  const { trace, addr_offset } = paramsOf(specs.traceTrafficSpec, node);
  return { kind: "trace", file: trace, offset: addr_offset };
}

function streamOf(graph: SystemGraph, generator: ResolvedNode, node: ResolvedNode): Stream {
  const params = paramsOf(specs.syntheticTrafficSpec, node);
  const [memory = { start: 0, end: Infinity }] = spansOf(memoryRanges(graph, generator));
  const { start, end } = params.range ?? { start: memory.start, end: Math.min(memory.end, 2 ** 53) };
  const blockSize = params.block_size ?? graph.lineSize;
  const period = params.period ?? (params.rate ? Math.round((blockSize * TICKS_PER_SECOND) / params.rate) : node.clock);
  return {
    readPercent: params.read_percent,
    start,
    end,
    blockSize,
    minPeriod: period,
    maxPeriod: params.max_period ?? period,
    dataLimit: params.data_limit ?? (params.requests ?? 0) * blockSize,
  };
}

function syntheticTraffic(stream: Stream, node: ResolvedNode): Traffic {
  switch (node.type) {
    case specs.randomTrafficSpec.name:
      return { ...stream, kind: "random" };
    case specs.stridedTrafficSpec.name: {
      const { offset, stride, superblock_size } = paramsOf(specs.stridedTrafficSpec, node);
      return { ...stream, kind: "strided", offset, superblockSize: superblock_size ?? stream.blockSize, stride };
    }
    case specs.hotSetTrafficSpec.name: {
      const { hot_size, hot_percent } = paramsOf(specs.hotSetTrafficSpec, node);
      return { ...stream, kind: "hot-set", hotSize: hot_size, hotPercent: hot_percent };
    }
    case specs.zipfTrafficSpec.name:
      return { ...stream, kind: "zipf", exponent: paramsOf(specs.zipfTrafficSpec, node).exponent };
    case specs.dramTrafficSpec.name: {
      const params = paramsOf(specs.dramTrafficSpec, node);
      return {
        ...stream,
        kind: "dram",
        rotates: params.rotate,
        runSize: params.run_size,
        pageSize: params.page_size,
        banks: params.banks,
        banksUsed: params.banks_used,
        mapping: params.addr_mapping,
        ranks: params.ranks,
      };
    }
    default:
      return linearTraffic(stream);
  }
}
