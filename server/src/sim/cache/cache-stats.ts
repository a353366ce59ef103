import { stat } from "../declare/stats";
import type { LiveStats, StatSpec } from "../declare/stats";
import type { Vector } from "../stats/values";
import { BLOCK_CAUSES } from "./blocking";

const commandStats = {
  hits: stat.perRequestor("Count", "Requests of this command that hit."),
  misses: stat.perRequestor(
    "Count",
    "Requests of this command that missed, whether they opened an MSHR or joined one.",
  ),
  missLatency: stat.perRequestor("Tick", "Time from each miss's arrival to its response, summed."),
  accesses: stat.formula("Count", "Cacheable requests of this command.", "hits + misses"),
  missRate: stat.formula("Ratio", "Share of them that missed.", "misses / accesses"),
  avgMissLatency: stat.formula(
    "Tick/Count",
    "Mean time from a miss's arrival to its response.",
    "missLatency / misses",
  ),
  mshrHits: stat.perRequestor("Count", "Misses that joined an MSHR, and so caused no traffic below."),
  mshrMisses: stat.perRequestor("Count", "Misses that opened an MSHR, and evictions that were passed on."),
  mshrUncacheable: stat.perRequestor("Count", "Uncacheable requests."),
  mshrMissLatency: stat.perRequestor("Tick", "Time from the miss that opened an MSHR to the fill, summed."),
  mshrUncacheableLatency: stat.perRequestor("Tick", "Time from an uncacheable read's arrival to its data, summed."),
  mshrMissRate: stat.formula("Ratio", "Share of the requests that went down.", "mshrMisses / accesses"),
  avgMshrMissLatency: stat.formula("Tick/Count", "Mean time to a fill.", "mshrMissLatency / mshrMisses"),
  avgMshrUncacheableLatency: stat.formula(
    "Tick/Count",
    "Mean time of an uncacheable access.",
    "mshrUncacheableLatency / mshrUncacheable",
  ),
};

export type CommandStats = LiveStats<typeof commandStats>;

/** The counts by command that are also summed as `demand...` and `overall...`. */
export const SUMMED = ["hits", "misses", "missLatency", "mshrHits", "mshrMisses", "mshrMissLatency"] as const;

type Sums<Prefix extends string> = Record<`${Prefix}${Capitalize<(typeof SUMMED)[number]>}`, StatSpec<Vector>>;

function sums<Prefix extends string>(prefix: Prefix, what: string): Sums<Prefix> {
  const named = (formula: string): string => formula.replace(/\w+/g, (name) => prefix + name);
  const specs: Record<string, StatSpec> = {
    Hits: stat.perRequestor("Count", `${what} that hit.`),
    Misses: stat.perRequestor("Count", `${what} that missed, whether they opened an MSHR or joined one.`),
    MissLatency: stat.perRequestor("Tick", `${what}: time from each miss's arrival to its response, summed.`),
    Accesses: stat.formula("Count", `${what} that arrived.`, named("Hits + Misses")),
    MissRate: stat.formula("Ratio", `${what}: share that missed.`, named("Misses / Accesses")),
    AvgMissLatency: stat.formula(
      "Tick/Count",
      `${what}: mean time from a miss's arrival to its response.`,
      named("MissLatency / Misses"),
    ),
    MshrHits: stat.perRequestor("Count", `${what} that joined an MSHR, and so caused no traffic below.`),
    MshrMisses: stat.perRequestor(
      "Count",
      `${what} that opened an MSHR. These are the next level's accesses, where a store shows as ReadExReq or an upgrade.`,
    ),
    MshrMissLatency: stat.perRequestor("Tick", `${what}: time from opening an MSHR to the fill, summed.`),
    MshrMissRate: stat.formula("Ratio", `${what}: share that went down.`, named("MshrMisses / Accesses")),
    AvgMshrMissLatency: stat.formula(
      "Tick/Count",
      `${what}: mean time to a fill.`,
      named("MshrMissLatency / MshrMisses"),
    ),
  };
  return Object.fromEntries(Object.entries(specs).map(([name, spec]) => [prefix + name, spec])) as Sums<Prefix>;
}

const byCause = { labels: BLOCK_CAUSES, total: false };
const bySet = { beyondGem5: true, total: false };

export const cacheStats = {
  ...sums("demand", "Reads and writes (not upgrades, LL/SC, swaps, prefetches or evictions)"),
  ...sums("overall", "Reads, writes and prefetches"),
  overallMshrUncacheable: stat.perRequestor("Count", "Uncacheable reads and writes."),
  overallMshrUncacheableLatency: stat.perRequestor(
    "Tick",
    "Time from an uncacheable read's arrival to its data, summed.",
  ),
  overallAvgMshrUncacheableLatency: stat.formula(
    "Tick/Count",
    "Mean time of an uncacheable access.",
    "overallMshrUncacheableLatency / overallMshrUncacheable",
  ),
  blockedCycles: stat.vector("Cycle", "Cycles spent refusing requests, under the cause that cleared last.", byCause),
  blockedCauses: stat.vector("Count", "Times the cache blocked, under the cause that began it.", byCause),
  avgBlocked: stat.formula("Cycle/Count", "Mean length of a blocked spell.", "blockedCycles / blockedCauses", {
    total: false,
  }),
  writebacks: stat.perRequestor("Count", "Lines that left with their data."),
  replacements: stat.counter("Count", "Valid lines displaced by new ones."),
  invalidations: stat.counter("Count", "Lines lost to another cache's write.", { beyondGem5: true }),
  setAccesses: stat.vector(
    "Count",
    "Cacheable requests by set. Beyond 64 sets, neighbours are counted together.",
    bySet,
  ),
  setMisses: stat.vector("Count", "Misses by set, grouped in the same way.", bySet),
  commands: stat.family("The same counts for each command, as in `ReadReq.misses`.", commandStats),
  "tags.tagsInUse": stat.gauge("Count", "Valid lines, averaged over time."),
  "tags.totalRefs": stat.gauge("Count", "Uses of the lines counted in `sampledRefs`, their fills included."),
  "tags.sampledRefs": stat.gauge("Count", "Lines that have left or are present."),
  "tags.avgRefs": stat.formula("Count/Count", "Mean uses of a line.", "tags.totalRefs / tags.sampledRefs"),
  "tags.occupancies": stat.perRequestor(
    "Count",
    "Valid lines by the requestor that brought them, averaged over time.",
    { total: false },
  ),
  "tags.avgOccs": stat.perRequestor("Ratio", "The same as a share of the cache."),
  "tags.tagAccesses": stat.gauge("Count", "Tags read or written."),
  "tags.dataAccesses": stat.gauge("Count", "Data ways read or written."),
};
