import type { Finding, ResultContext } from "../../declare/spec";
import { formatCount, formatPercent } from "../../declare/units";
import type { O3Params } from "./o3-params";
import { hasFetchDirectedPrefetcher, partsOf } from "./o3-rules";
import { RESERVED_INTEGERS } from "./registers";

type Context = ResultContext<O3Params>;
type Remark = Omit<Finding, "weight">;

/** Losses below this share of the slots, and runs shorter than this, are not worth a sentence. */
const NOTABLE_SHARE = 0.15;
const NOTABLE_CYCLES = 10_000;

const LOSSES: [labels: string[], explain: (context: Context, share: string) => Remark][] = [
  [["wrongPath", "recovery"], badSpeculation],
  [["instructionCache"], instructionMisses],
  [["resteer"], resteers],
  [["fetchBandwidth"], fetchBandwidth],
  [["memory"], memoryBound],
  [["core"], coreBound],
  [["serializing"], serializing],
];

/** A sentence for each large loss in the top-down account. */
export function o3Findings(context: Context): Finding[] {
  const { stat } = context;
  if (stat("occupancy.cycles") < NOTABLE_CYCLES) return [];
  return LOSSES.flatMap(([labels, explain]) => {
    const share =
      labels.reduce((sum, label) => sum + stat(`topDown.detail::${label}`), 0) / stat("topDown.slots::total");
    return share < NOTABLE_SHARE
      ? []
      : [{ ...explain(context, `${formatPercent(share)} of the core's slots`), weight: share }];
  });
}

function largest(entries: [string, number][]): [string, number] | undefined {
  return entries.toSorted((a, b) => b[1] - a[1])[0];
}

function badSpeculation({ stat, entries }: Context, share: string): Remark {
  const lead = `${share} went to wrong paths and to recovering from them`;
  const all = stat("resteers::total");
  const part = (cause: string): string =>
    `${formatPercent(stat(`resteers::${cause}`) / all)} of ${formatCount(all)} resteers`;
  const [cause] = largest(entries("resteers")) ?? [];
  if (cause === "memoryOrder") {
    return { message: `${lead}: ${part(cause)} were for loads that ran ahead of a store.`, param: "LSQDepCheckShift" };
  }
  if (cause === "btbMiss") {
    return { message: `${lead}: ${part(cause)} were for taken branches that the BTB lacked.`, param: "branchPred" };
  }
  const missed = stat("branchPred.mispredicted_0::total");
  const rate = formatPercent(missed / stat("branchPred.committed_0::total"));
  const worst = largest(entries("mispredicted.byFunction"));
  const where = worst === undefined ? "" : `, ${formatPercent(worst[1] / missed)} of them in ${worst[0]}`;
  return { message: `${lead}: ${rate} of branches were mispredicted${where}.`, param: "branchPred" };
}

function instructionMisses(context: Context, share: string): Remark {
  const { params, stat } = context;
  const lead = `${share} were empty while fetch waited for the instruction cache.`;
  if (!hasFetchDirectedPrefetcher(context)) {
    return {
      message: `${lead} If it misses often, a decoupled front end with a FetchDirectedPrefetcher can hide that.`,
      param: "decoupledFrontEnd",
    };
  }
  const queued = stat("occupancy.mean::ftq");
  const lookahead = `The fetch target queue held ${queued.toFixed(1)} of ${params.numFTQEntries} targets on average`;
  return queued > 0.75 * params.numFTQEntries
    ? { message: `${lead} ${lookahead}, so a longer one would let prefetches start sooner.`, param: "numFTQEntries" }
    : { message: `${lead} ${lookahead}: resteers keep emptying it.`, param: "branchPred" };
}

function resteers({ stat }: Context, share: string): Remark {
  const redirects = formatCount(stat("bac.squashBranchDecode"));
  return {
    message: `${share} were empty after decode redirected fetch, ${redirects} times, for jumps that the BTB lacked or had wrong.`,
    param: "branchPred",
  };
}

function fetchBandwidth({ stat, params }: Context, share: string): Remark {
  const perCycle = (stat("fetchStats0.numInsts") / stat("fetch.status::running")).toFixed(1);
  const lead = `${share} were empty because fetch gave ${perCycle} instructions in each cycle that it ran`;
  return params.fetchWidth < params.renameWidth
    ? { message: `${lead}, and is narrower than rename.`, param: "fetchWidth" }
    : { message: `${lead}: it stops at each taken branch and at the end of its block.` };
}

/** The queue that was nearest to full, on average. */
function fullest({ stat, params, node, graph }: Context): Remark {
  const iq = partsOf(graph, node, "instQueues").reduce((sum, queue) => sum + Number(queue.params.numEntries), 0);
  const renamable = params.numPhysIntRegs - RESERVED_INTEGERS;
  const queues = [
    { name: "reorder buffer", label: "rob", size: params.numROBEntries, param: "numROBEntries" },
    { name: "instruction queue", label: "iq", size: iq, param: "instQueues" },
    { name: "load queue", label: "lq", size: params.LQEntries, param: "LQEntries" },
    { name: "store queue", label: "sq", size: params.SQEntries, param: "SQEntries" },
  ].map((queue) => ({ ...queue, mean: stat(`occupancy.mean::${queue.label}`) }));
  const others = ["ROB", "IQ", "LQ", "SQ"].reduce((sum, queue) => sum + stat(`rename.${queue}FullEvents`), 0);
  if (stat("rename.fullRegistersEvents") > others && renamable < params.numROBEntries) {
    return { message: "Rename most often ran out of physical registers.", param: "numPhysIntRegs" };
  }
  const [{ name, mean, size, param }] = queues.toSorted((a, b) => b.mean / b.size - a.mean / a.size);
  return { message: `The ${name} was fullest, at ${mean.toFixed(0)} of ${size} entries on average.`, param };
}

function memoryBound(context: Context, share: string): Remark {
  const { stat } = context;
  const lead = `${share} were lost waiting for loads and stores`;
  const held = stat("MemDepUnit__0.conflictingLoads") / stat("iew.dispLoadInsts");
  if (held > 0.25) {
    const message = `${lead}: store sets or fences made ${formatPercent(held)} of loads wait.`;
    return { message, param: "LSQDepCheckShift" };
  }
  const { message, param } = fullest(context);
  return {
    message: `${lead}; a load took ${stat("lsq0.loadToUse::mean").toFixed(1)} cycles on average. ${message}`,
    param,
  };
}

function coreBound(context: Context, share: string): Remark {
  const [opClass, cycles] = largest(context.entries("statFuBusy")) ?? ["", 0];
  const busy = cycles / context.stat("occupancy.cycles");
  if (busy > 0.25) {
    const message = `${share} were lost to a full back end: a ready ${opClass} op found no unit in ${formatPercent(busy)} of cycles.`;
    return { message, param: "instQueues" };
  }
  const { message, param } = fullest(context);
  return { message: `${share} were lost while ops waited for each other's results. ${message}`, param };
}

function serializing({ stat }: Context, share: string): Remark {
  const [traps, fences] = [stat("resteers::trap"), stat("commit.membars")].map(formatCount);
  return {
    message: `${share} were lost to ops that empty the pipeline, among them ${traps} system calls and page faults and ${fences} fences.`,
  };
}
