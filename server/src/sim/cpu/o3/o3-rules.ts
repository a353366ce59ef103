import type { NodeContext, Rule } from "../../declare/spec";
import { isPowerOfTwo } from "../../declare/units";
import type { SystemGraph } from "../../system/graph";
import type { ResolvedNode } from "../../system/resolved";
import { powerOfTwoRule } from "../predict/tables";
import { UNIT_CLASSES } from "./functional-units";
import { o3Params } from "./o3-params";
import type { O3Params } from "./o3-params";

const DECOUPLED_ONLY = [
  "numFTQEntries",
  "fetchTargetWidth",
  "minInstSize",
  "maxFTPerCycle",
  "maxTakenPredPerCycle",
  "fetchToBacDelay",
] as const;

export function partsOf(graph: SystemGraph, node: ResolvedNode, param: string): ResolvedNode[] {
  return [node.params[param]].flat().flatMap((path) => graph.find(String(path)) ?? []);
}

/** The first cache on the way down from one of a core's ports. */
export function cacheBelow(graph: SystemGraph, core: ResolvedNode, port: string): ResolvedNode | undefined {
  const [link] = graph.linksAt(core, port);
  const next = link && graph.find(link.to.node);
  const isCache = (node: ResolvedNode): boolean => "mshrs" in node.params;
  return next && (isCache(next) ? next : graph.allBelow(next).find(isCache));
}

export function hasFetchDirectedPrefetcher({ node, graph }: NodeContext<unknown>): boolean {
  return graph.ofType("FetchDirectedPrefetcher").some((prefetcher) => prefetcher.params.cpu === node.path);
}

export const o3Rules: Rule<O3Params>[] = [
  {
    code: "fetch-buffer",
    severity: "error",
    doc: "Fetch asks for one aligned block at a time, so the block must divide a cache line.",
    check({ params: { fetchBufferSize: size }, graph: { lineSize }, report }) {
      if (isPowerOfTwo(size) && size <= lineSize) return;
      const fitting = Math.max(4, Math.min(lineSize, 2 ** Math.floor(Math.log2(size))));
      report(`fetchBufferSize is ${size}B, but must be a power of two no larger than a line (${lineSize}B)`, {
        param: "fetchBufferSize",
        fixes: [{ param: "fetchBufferSize", value: `${fitting}B` }],
      });
    },
  },
  {
    code: "missing-unit",
    severity: "error",
    doc: "An op whose class no functional unit serves would wait for ever.",
    check({ node, graph, report }) {
      // The standard pool serves every class.
      const queues = node.params.instQueues as string[];
      if (node.preset === undefined && queues.length > 0 && queues.every((path) => graph.isPlainDefault(path))) return;
      const served = partsOf(graph, node, "instQueues")
        .flatMap((queue) => partsOf(graph, queue, "fuPool"))
        .flatMap((pool) => partsOf(graph, pool, "FUList"))
        .filter((unit) => unit.params.count !== 0)
        .flatMap((unit) => partsOf(graph, unit, "opList"))
        .map((operation) => operation.params.opClass);
      const missing = UNIT_CLASSES.filter((name) => !served.includes(name));
      if (missing.length === 0) return;
      report(`no functional unit serves ${missing.join(", ")}. Add one to a fuPool's FUList`, { param: "instQueues" });
    },
  },
  powerOfTwoRule(["SSITSize"], "SSITAssoc"),
  {
    code: "fetch-target-width",
    severity: "error",
    doc: "As in gem5, a fetch target must be able to cover the fetch buffer.",
    check({ params: { decoupledFrontEnd, fetchTargetWidth, fetchBufferSize }, report }) {
      if (!decoupledFrontEnd || fetchTargetWidth >= fetchBufferSize) return;
      report(`fetchTargetWidth is ${fetchTargetWidth}B, but must be at least fetchBufferSize (${fetchBufferSize}B)`, {
        param: "fetchTargetWidth",
        fixes: [{ param: "fetchTargetWidth", value: `${fetchBufferSize}B` }],
      });
    },
  },
  {
    code: "search-stride",
    severity: "warning",
    doc: "BAC must test every address at which a branch can start, and each BTB entry once.",
    check({ node, params: { decoupledFrontEnd, minInstSize }, graph, report }) {
      if (!decoupledFrontEnd) return;
      const btb = graph.part(graph.part(node, "branchPred")!, "btb")!;
      const span = 2 ** (btb.params.instShiftAmt as number);
      const stride = { param: "minInstSize", fixes: [{ param: "minInstSize", value: "2B" }] };
      if (minInstSize > 2) {
        report(
          `minInstSize is ${minInstSize}B, so BAC steps over branches: RISC-V's can start at any even address`,
          stride,
        );
      } else if (span > 2) {
        report(
          `the BTB's instShiftAmt makes ${span} addresses share an entry, so BAC finds branches where there are none`,
          {
            param: "branchPred",
            fixes: [{ node: graph.owner(btb)!.path, param: "instShiftAmt", value: "1" }],
          },
        );
      } else if (span > minInstSize) {
        report(
          "minInstSize is 1B while the BTB ignores an address's lowest bit, so BAC finds each branch twice",
          stride,
        );
      }
    },
  },
  {
    code: "returns-unseen",
    severity: "warning",
    doc: "BAC knows a branch only by its BTB entry, and without `requiresBTBHit` returns and indirect jumps get none.",
    check({ node, params, graph, report }) {
      const unit = graph.part(node, "branchPred")!;
      if (!params.decoupledFrontEnd || unit.params.requiresBTBHit === true) return;
      report(
        "with requiresBTBHit false, the decoupled front end never sees a return or an indirect jump, and mispredicts every one",
        {
          param: "decoupledFrontEnd",
          fixes: [{ node: unit.path, param: "requiresBTBHit", value: "true" }],
        },
      );
    },
  },
  {
    code: "decoupled-without-prefetcher",
    severity: "hint",
    doc: "Running prediction ahead of fetch gains nothing until a prefetcher uses the lead.",
    check(context) {
      if (!context.params.decoupledFrontEnd || hasFetchDirectedPrefetcher(context)) return;
      const cache = cacheBelow(context.graph, context.node, "icache_port");
      context.report(
        "no FetchDirectedPrefetcher follows the fetch targets, so the decoupled front end is no faster than a coupled one",
        {
          param: "decoupledFrontEnd",
          fixes: cache && [{ node: cache.path, param: "prefetcher", value: "FetchDirectedPrefetcher" }],
        },
      );
    },
  },
  {
    code: "front-end-setting-ignored",
    severity: "hint",
    doc: "The settings of BAC and the fetch target queue act only on a decoupled front end.",
    check({ params, report }) {
      const changed = DECOUPLED_ONLY.find((name) => params[name] !== o3Params[name].default);
      if (params.decoupledFrontEnd || changed === undefined) return;
      report(`${changed} has no effect while decoupledFrontEnd is false`, {
        param: changed,
        fixes: [{ param: "decoupledFrontEnd", value: "true" }],
      });
    },
  },
  {
    code: "load-queue-outruns-cache",
    severity: "hint",
    doc: "A large load queue overlaps misses only as far as the data cache has MSHRs and targets for them.",
    check({ node, params, graph, report }) {
      const cache = cacheBelow(graph, node, "dcache_port");
      const mshrs = Number(cache?.params.mshrs);
      const loadsPerLine = Math.min(Number(cache?.params.tgts_per_mshr), graph.lineSize / 8);
      if (cache === undefined || !(params.LQEntries > mshrs * loadsPerLine)) return;
      const needed = Math.ceil(params.LQEntries / loadsPerLine);
      report(
        `LQEntries is ${params.LQEntries}, but ${graph.shortName(cache)}, with ${mshrs} mshrs, blocks once ${mshrs * loadsPerLine} ` +
          "loads of successive words have missed, so the rest of the queue cannot overlap misses",
        { param: "LQEntries", fixes: [{ node: cache.path, param: "mshrs", value: String(needed) }] },
      );
    },
  },
];
