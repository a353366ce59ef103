import type { Figure, Finding, ResultContext } from "../declare/spec";
import { formatCount, formatPercent } from "../declare/units";

const BLOCKED_CYCLES = "blockedCycles::no_mshrs + blockedCycles::no_wbuffers + blockedCycles::no_targets";

export const cacheFigures: Figure[] = [
  { label: "accesses", format: "count", formula: "demandHits::total + demandMisses::total" },
  { label: "miss rate", format: "percent", formula: "demandMisses::total / (demandHits::total + demandMisses::total)" },
  { label: "miss latency", format: "time", formula: "demandMissLatency::total / demandMisses::total" },
  { label: "blocked", format: "percent", formula: `(${BLOCKED_CYCLES}) * clockPeriod / simTicks`, role: "blocked" },
];

const SHORTAGES = [
  ["no_mshrs", "mshrs", "out of MSHRs"],
  ["no_wbuffers", "write_buffers", "out of write buffers"],
  ["no_targets", "tgts_per_mshr", "blocked by too many requests for one missing line"],
] as const;

export function cacheFindings({ node, params, graph, stat, simTicks }: ResultContext<{ size: number }>): Finding[] {
  const findings: Finding[] = [];
  for (const [cause, param, words] of SHORTAGES) {
    const share = (stat(`blockedCycles::${cause}`) * node.clock) / simTicks;
    if (!(share >= 0.1)) continue;
    const message = `It was ${words} ${formatPercent(share)} of the time, with ${param} = ${String(node.params[param])}.`;
    findings.push({ message, param, weight: Math.min(1, 0.3 + share) });
  }
  const accesses = stat("demandHits::total") + stat("demandMisses::total");
  const fills = stat("tags.sampledRefs");
  const invalidations = stat("invalidations");
  if (invalidations >= 100 && invalidations > fills / 3 && invalidations > accesses / 100) {
    const message = `It lost ${formatCount(invalidations)} of its ${formatCount(fills)} lines to other caches' writes: the data is shared, truly or falsely.`;
    findings.push({ message, weight: Math.min(0.9, 0.4 + invalidations / accesses) });
  } else if (accesses > 0 && fills > 0 && stat("replacements") === 0) {
    const lines = params.size / graph.lineSize;
    const message =
      `It never evicted (it filled ${formatCount(fills)} of its ${formatCount(lines)} lines), ` +
      `so this run says nothing about a larger size or another policy.`;
    findings.push({ message, param: "size", weight: 0.15 });
  }
  const missRate = stat("demandMshrMisses::total") / accesses;
  if (accesses >= 1000 && missRate > 0.5 && stat("replacements") > fills / 2) {
    const message = `${formatPercent(missRate)} of its accesses went to the level below: the working set does not fit, or is not reused.`;
    findings.push({ message, param: "size", weight: 0.5 * missRate });
  }
  return findings;
}
