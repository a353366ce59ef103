import { later, NO_ROW } from "../media/banks";
import { older } from "../media/burst";
import type { Burst } from "../media/burst";
import type { DRAMInterface } from "./dram-interface";

/**
 * The FR-FCFS choice. In order of preference, it is the oldest of:
 * 1. row hits that are seamless, which means that their column command can come by the channel's target time;
 * 2. misses that are seamless;
 * 3. misses in the banks that can open a row soonest, if that would be hidden behind earlier bursts;
 * 4. other row hits;
 * 5. misses in the banks that can open a row soonest.
 *
 * Open banks with work are few, and are looked at one by one. Closed banks are searched by the age of their bursts,
 * which can stop at the first that is as early as its rank allows.
 */
export function chooseFirstReady(dram: DRAMInterface, isRead: boolean): Burst | null {
  const { ranks, timing } = dram;
  const { target } = dram.channel;
  const now = dram.events.now;
  const queue = isRead ? dram.reads : dram.writes;
  const latestHidden = target - (isRead ? timing.tRCD : timing.tRCD_WR);
  let seamlessHit: Burst | null = null;
  let seamlessMiss: Burst | null = null;
  let otherHit: Burst | null = null;
  let soonestMiss: Burst | null = null;
  let soonest = Infinity;

  for (let index = 0; index < queue.openBankCount; index++) {
    const waiting = queue.atOpenBanks[index];
    const bank = waiting.bank;
    if (!ranks[bank.rank].takesBursts) continue;
    const isColumnReady = bank.activatedAt <= latestHidden && bank.sharedColumnAt(isRead) <= target;
    if (waiting.hits > 0) {
      if (isColumnReady) seamlessHit = older(seamlessHit, waiting.oldest(true));
      else otherHit = older(otherHit, waiting.oldest(true));
    }
    if (seamlessHit !== null) continue;
    // A bank with only hits still competes for soonest, as in gem5.
    const miss = waiting.oldest(false);
    const opensAt = later(now, bank.earliestPrecharge) + timing.tRP;
    if (isColumnReady && opensAt <= latestHidden) {
      seamlessMiss = older(seamlessMiss, miss);
    } else if (opensAt <= soonest) {
      soonestMiss = opensAt < soonest ? miss : older(soonestMiss, miss);
      soonest = opensAt;
    }
  }
  if (seamlessHit !== null) return seamlessHit;

  for (let index = 0; index < ranks.length; index++) {
    const { limits, takesBursts } = ranks[index];
    if (!takesBursts || later(limits.activateAt - latestHidden, limits.columnAt(isRead) - target) > 0) continue;
    for (let burst = queue.byRank[index].oldest; burst !== null && now <= latestHidden; burst = burst.newer) {
      const bank = burst.bank;
      const lateness = later(bank.earliestActivate - latestHidden, bank.groupLimits.columnAt(isRead) - target);
      if (lateness > 0 || bank.openRow !== NO_ROW) continue;
      seamlessMiss = older(seamlessMiss, burst);
      break;
    }
  }
  if (seamlessMiss !== null) return seamlessMiss;

  for (let index = 0; index < ranks.length; index++) {
    const { limits, takesBursts } = ranks[index];
    const soonestPossible = later(now, limits.activateAt);
    if (!takesBursts || soonestPossible > soonest) continue;
    for (let burst = queue.byRank[index].oldest; burst !== null; burst = burst.newer) {
      const bank = burst.bank;
      const opensAt = later(soonestPossible, later(bank.activateAt, bank.groupLimits.activateAt));
      if (opensAt > soonest || bank.openRow !== NO_ROW) continue;
      soonestMiss = opensAt < soonest ? burst : older(soonestMiss, burst);
      soonest = opensAt;
      if (opensAt === soonestPossible) break;
    }
  }
  return soonest <= later(now, latestHidden) ? (soonestMiss ?? otherHit) : (otherHit ?? soonestMiss);
}
