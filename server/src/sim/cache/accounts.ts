import type { Int, Int32 } from "../kernel/numbers";
import { Cmd, COMMAND_NAMES, Trait } from "../ports/commands";
import type { Packet } from "../ports/packet";
import type { Vector } from "../stats/values";
import type { BaseCache } from "./base-cache";
import { SUMMED } from "./cache-stats";
import type { CommandStats } from "./cache-stats";

const DEMAND = [Cmd.ReadReq, Cmd.WriteReq, Cmd.WriteLineReq, Cmd.ReadExReq, Cmd.ReadCleanReq, Cmd.ReadSharedReq];
const OVERALL = [...DEMAND, Cmd.SoftPFReq, Cmd.HardPFReq];
const DEMAND_BITS: Int = DEMAND.reduce((bits, cmd) => bits | (1 << cmd), 0);
const MOST_SET_GROUPS = 64;

/** What is counted for each command and requestor, in the order of `COUNTED`. The eight fill one line of the host's cache. */
export const enum Count {
  Hits,
  Misses,
  MissLatency,
  MshrHits,
  MshrMisses,
  MshrMissLatency,
  MshrUncacheable,
  MshrUncacheableLatency,
}

const COUNTED = [...SUMMED, "mshrUncacheable", "mshrUncacheableLatency"] as const;
const capitalised = (name: string): string => name[0].toUpperCase() + name.slice(1);
const DEMAND_SUMS = SUMMED.map((name) => `demand${capitalised(name)}`);
const OVERALL_SUMS = COUNTED.map((name) => `overall${capitalised(name)}`);
const COUNTS = 8;
const UNSEEN = -1;
const FEW_ROWS = 8;
const COMMAND_BITS = Math.ceil(Math.log2(COMMAND_NAMES.length));

const keyOf = (cmd: Cmd, requestor: Int32): Int32 => (requestor << COMMAND_BITS) | cmd;

interface Row {
  cmd: Cmd;
  requestor: number;
}

export function isDemand(packet: Packet): boolean {
  return ((DEMAND_BITS >> packet.cmd) & 1) !== 0;
}

/** A cache's bookkeeping: cheap counts during the run, and the statistics that are worked out from them. */
export class Accounts {
  lookups = 0;
  /** Look-ups that found their line. */
  finds = 0;
  insertions = 0;
  /** Lines that were present at the latest reset, and their uses until then. */
  private linesAtReset = 0;
  private referencesAtReset = 0;
  private missesLeft: number;
  private readonly setShift: Int;
  private readonly setHits: Float64Array;
  private readonly setMisses: Float64Array;
  /** Made on a command's first use, since most caches see only a few. */
  private readonly byCommand = new Map<Cmd, CommandStats>();
  /** A row for each command and requestor that has been seen. */
  private counts = new Float64Array(COUNTS * FEW_ROWS);
  private readonly rows: Row[] = [];
  /** Where each row starts, by `keyOf`. @settled */
  private rowOf = new Int32Array(0);

  constructor(private readonly cache: BaseCache) {
    const groups = Math.min(cache.tags.sets, MOST_SET_GROUPS);
    const width = cache.tags.sets / groups;
    const labels = Array.from({ length: groups }, (_, group) =>
      width === 1 ? `${group}` : `${group * width}-${(group + 1) * width - 1}`,
    );
    this.setShift = Math.log2(width);
    this.missesLeft = cache.params.max_miss_count;
    this.setHits = new Float64Array(cache.stats.setAccesses.resize(labels).labels.length);
    this.setMisses = cache.stats.setMisses.resize(labels).values;
  }

  init(): void {
    this.rowOf = new Int32Array(keyOf(0, this.cache.sim.requestors.length)).fill(UNSEEN);
  }

  add({ cmd, requestor }: Packet, count: Count, amount = 1): void {
    let row: Int32 = this.rowOf[keyOf(cmd, requestor)];
    if (row === UNSEEN) row = this.addRow(cmd, requestor);
    this.counts[row + count] += amount;
  }

  countHit(packet: Packet, set: number): void {
    const cache = this.cache;
    this.add(packet, Count.Hits);
    this.setHits[set >> this.setShift]++;
    if (cache.isWatched) this.report(packet, true);
  }

  /** Hits that took no look-up of their own, and that nothing watched. */
  countLaneHits(packet: Packet, set: number, count: number): void {
    this.lookups += count;
    this.finds += count;
    this.add(packet, Count.Hits, count);
    this.setHits[set >> this.setShift] += count;
  }

  countMiss(packet: Packet, set: number): void {
    const cache = this.cache;
    this.add(packet, Count.Misses);
    this.setMisses[set >> this.setShift]++;
    cache.sim.requestors[packet.requestor].onMiss?.(cache, packet.pc);
    if (cache.isWatched) this.report(packet, false);
    if (cache.params.max_miss_count > 0 && --this.missesLeft === 0)
      cache.sim.exit(`${cache.path} reached its max_miss_count`);
  }

  update(): void {
    const { stats, tags, params } = this.cache;
    this.publishCounts();
    this.setHits.forEach((hits, group) => (stats.setAccesses.values[group] = hits + this.setMisses[group]));
    const occupancies = stats["tags.occupancies"];
    tags.occupancy.writeAverages(occupancies.values);
    stats["tags.avgOccs"].values.set(occupancies.values.map((lines) => lines / tags.scratch));
    stats["tags.tagsInUse"].value = occupancies.total;
    stats["tags.totalRefs"].value = this.referencesAtReset + this.insertions + this.finds;
    stats["tags.sampledRefs"].value = this.linesAtReset + this.insertions;
    stats["tags.tagAccesses"].value = this.lookups * tags.ways + this.insertions;
    stats["tags.dataAccesses"].value =
      (params.sequential_access ? this.finds : this.lookups * tags.ways) + this.insertions;
  }

  reset(): void {
    const { tags } = this.cache;
    const { scratch, validLines, occupancy } = tags;
    this.lookups = this.finds = this.insertions = this.referencesAtReset = 0;
    this.counts.fill(0);
    this.setHits.fill(0);
    this.linesAtReset = validLines;
    for (let slot = 0; slot < scratch; slot++) if (tags.isValid(slot)) this.referencesAtReset += tags.references(slot);
    occupancy.reset();
  }

  private report(packet: Packet, isHit: boolean): void {
    const { sim, tags } = this.cache;
    if (!packet.is(Trait.Eviction)) tags.partitions?.countAccess(packet.owner, isHit);
    sim.notify(isHit ? "hit" : "miss", this.cache, packet.address, packet);
  }

  /** @interpreted */
  private addRow(cmd: Cmd, requestor: number): Int32 {
    const { counts, cache, byCommand } = this;
    if (!byCommand.has(cmd)) byCommand.set(cmd, cache.stats.commands.add(COMMAND_NAMES[cmd]));
    const start = COUNTS * (this.rows.push({ cmd, requestor }) - 1);
    if (start === counts.length) {
      const longer = new Float64Array(2 * counts.length);
      longer.set(counts);
      this.counts = longer;
    }
    return (this.rowOf[keyOf(cmd, requestor)] = start);
  }

  /** Runs are sampled often, and most counts are 0, so only the others are carried over. */
  private publishCounts(): void {
    const { counts, cache } = this;
    const vectorOf = (name: string): Float64Array => (cache.stats as unknown as Record<string, Vector>)[name].values;
    const demand = DEMAND_SUMS.map(vectorOf);
    const overall = OVERALL_SUMS.map(vectorOf);
    for (const sums of [...demand, ...overall]) sums.fill(0);
    this.rows.forEach(({ cmd, requestor }, row) => {
      for (let count = 0; count < COUNTS; count++) {
        const amount = counts[COUNTS * row + count];
        if (amount === 0) continue;
        this.byCommand.get(cmd)![COUNTED[count]].values[requestor] = amount;
        if (OVERALL.includes(cmd)) overall[count][requestor] += amount;
        if (DEMAND.includes(cmd) && count < demand.length) demand[count][requestor] += amount;
      }
    });
  }
}
