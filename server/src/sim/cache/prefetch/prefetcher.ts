import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import type { ComponentSpec } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatCount, formatPercent } from "../../declare/units";
import { Component } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import { Cmd } from "../../ports/commands";
import type { Packet } from "../../ports/packet";
import type { BaseCache } from "../base-cache";

export const prefetcherSpec = defineComponent("BasePrefetcher", {
  abstract: true,
  category: "prefetcher",
  brief: "Fetches lines into a cache before they are asked for.",
  doc: `A cache takes a prefetch when it has nothing else to send, is not blocked, and has fewer than
    \`mshrs - 1 - demand_mshr_reserve\` MSHRs in use. A line counts as prefetched if its fill served only the prefetch.

    Every issued prefetch ends in one of five ways: it was redundant (\`pfLate\`), a request joined it on its way (an MSHR
    hit in the cache), it was used (\`pfUseful\`), it was evicted unused (\`pfUnused\`), or it is still in the cache.`,
  stats: {
    demandMshrMisses: stat.counter("Count", "Demand misses that no prefetch covered."),
    pfIssued: stat.counter("Count", "Prefetches that the cache took, redundant ones included."),
    pfUnused: stat.counter("Count", "Prefetched lines that left before any use."),
    pfUseful: stat.counter("Count", "Requests that found a prefetched line."),
    pfUsefulButMiss: stat.counter("Count", "Of those, the ones that still missed for lack of write permission."),
    accuracy: stat.formula("Ratio", "Share of prefetches that were used.", "pfUseful / pfIssued"),
    coverage: stat.formula(
      "Ratio",
      "Share of would-be misses that were avoided.",
      "pfUseful / (pfUseful + demandMshrMisses)",
    ),
    pfHitInCache: stat.counter("Count", "Prefetches dropped because the line was present."),
    pfHitInMSHR: stat.counter("Count", "Prefetches dropped because the line was on its way."),
    pfHitInWB: stat.counter("Count", "Prefetches dropped because the line was in the write buffer."),
    pfLate: stat.formula("Count", "All prefetches dropped as redundant.", "pfHitInCache + pfHitInMSHR + pfHitInWB"),
  },
  params: {
    latency: param.cycles("Delay from proposing a line to its being due.", { default: 1 }),
  },
  figures: [
    { label: "prefetch accuracy", format: "percent", formula: "pfUseful / pfIssued" },
    { label: "prefetch coverage", format: "percent", formula: "pfUseful / (pfUseful + demandMshrMisses)" },
  ],
  findings({ stat }) {
    const [unused, useful] = [stat("pfUnused"), stat("pfUseful")];
    if (unused < 1000 || unused < 2 * useful) return [];
    const share = formatPercent(unused / (unused + useful));
    return [{ message: `${formatCount(unused)} prefetched lines (${share}) were evicted unused.`, weight: 0.4 }];
  },
  rules: [
    {
      code: "prefetch-starved",
      severity: "warning",
      doc: "A cache keeps one MSHR, and `demand_mshr_reserve` more, from prefetches. With no others, none is ever issued.",
      check({ node, graph, report }) {
        const cache = graph.owner(node);
        const needed = Number(cache?.params.demand_mshr_reserve) + 2;
        if (cache === undefined || !(Number(cache.params.mshrs) < needed)) return;
        report(
          `it can never issue: the cache has ${String(cache.params.mshrs)} mshrs, and prefetching needs ${needed}`,
          {
            fixes: [{ node: cache.path, param: "mshrs", value: String(Math.max(needed, 8)) }],
          },
        );
      },
    },
  ],
  seeAlso: ["Cache"],
});

type PrefetcherSpec = typeof prefetcherSpec;

export abstract class BasePrefetcher<Spec extends ComponentSpec = PrefetcherSpec> extends Component<
  Spec & PrefetcherSpec
> {
  /** Known before `init`. */
  cache!: BaseCache;
  protected readonly requestor = this.addRequestor();

  /** When the oldest waiting prefetch is due; Infinity if none waits. The cache wakes for it. */
  abstract get nextReady(): Tick;

  /** Hands over the oldest waiting prefetch, made with `newPrefetch`. The cache counts it as issued. */
  abstract take(): Packet | null;

  attach(cache: BaseCache): void {
    this.cache = cache;
  }

  /** The cache has dealt with a request. Software prefetches and clean evictions are not shown. */
  show(packet: Packet, isMiss: boolean, wasPrefetched: boolean): void {
    if (wasPrefetched) this.stats.pfUseful.value++;
    if (wasPrefetched && isMiss) this.stats.pfUsefulButMiss.value++;
    this.observe(packet, isMiss, wasPrefetched);
  }

  protected observe(_packet: Packet, _isMiss: boolean, _wasPrefetched: boolean): void {}

  protected newPrefetch(lineAddress: number): Packet {
    return this.sim.packets.request(Cmd.HardPFReq, lineAddress, this.sim.lineSize, this.requestor.id);
  }
}
