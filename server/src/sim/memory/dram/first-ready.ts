import type { Tick } from "../../kernel/events";
import { greatest } from "../../kernel/intrinsics";
import { NO_ROW } from "../media/banks";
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
  return oldestSeamless(dram, isRead) ?? soonestOtherwise(dram, isRead);
}

/** The latest activation that lets a column command come by the target time. */
function latestHidden({ channel, timing }: DRAMInterface, isRead: boolean): Tick {
  return channel.target - (isRead ? timing.tRCD : timing.tRCD_WR);
}

/** Whether either command would come after it is wanted. It is one branch, since the host can foresee neither. */
function isLate(columnDelay: Tick, activationDelay: Tick): boolean {
  return greatest(columnDelay, activationDelay) > 0;
}

function oldestSeamless(dram: DRAMInterface, isRead: boolean): Burst | null {
  const { ranks } = dram;
  const { target } = dram.channel;
  const now = dram.events.now;
  const queue = isRead ? dram.reads : dram.writes;
  const openBy = latestHidden(dram, isRead);
  const closeBy = openBy - dram.timing.tRP;
  let hit: Burst | null = null;
  let miss: Burst | null = null;
  for (let index = 0; index < queue.openBankCount; index++) {
    const waiting = queue.atOpenBanks[index];
    const bank = waiting.bank;
    if (isLate(bank.sharedColumnAt(isRead) - target, bank.activatedAt - openBy) || !ranks[bank.rank].takesBursts)
      continue;
    if (waiting.hits > 0) hit = older(hit, waiting.oldest(true));
    else if (now <= closeBy && bank.earliestPrecharge <= closeBy) miss = older(miss, waiting.first);
  }
  if (hit !== null || now > openBy) return hit;

  for (let index = 0; index < ranks.length; index++) {
    const { limits, takesBursts } = ranks[index];
    if (isLate(limits.columnAt(isRead) - target, limits.activateAt - openBy) || !takesBursts) continue;
    for (let burst = queue.byRank[index].oldest; burst !== null && burst !== miss; burst = burst.newer) {
      const { groupLimits, activateAt, openRow } = burst.bank;
      const opensAt = greatest(groupLimits.activateAt, activateAt);
      if (isLate(groupLimits.columnAt(isRead) - target, opensAt - openBy) || openRow !== NO_ROW) continue;
      miss = older(miss, burst);
      break;
    }
  }
  return miss;
}

function soonestOtherwise(dram: DRAMInterface, isRead: boolean): Burst | null {
  const { ranks } = dram;
  const now = dram.events.now;
  const queue = isRead ? dram.reads : dram.writes;
  let hit: Burst | null = null;
  let miss: Burst | null = null;
  let soonest = Infinity;
  for (let index = 0; index < queue.openBankCount; index++) {
    const waiting = queue.atOpenBanks[index];
    const bank = waiting.bank;
    if (!ranks[bank.rank].takesBursts) continue;
    if (waiting.hits > 0) hit = older(hit, waiting.oldest(true));
    // A bank with only hits still competes for soonest, as in gem5.
    const opensAt = greatest(now, bank.earliestPrecharge) + dram.timing.tRP;
    if (opensAt > soonest) continue;
    miss = older(opensAt < soonest ? null : miss, waiting.oldest(false));
    soonest = opensAt;
  }

  for (let index = 0; index < ranks.length; index++) {
    const { limits, takesBursts } = ranks[index];
    const soonestPossible = greatest(now, limits.activateAt);
    if (!takesBursts || soonestPossible > soonest) continue;
    for (let burst = queue.byRank[index].oldest; burst !== null; burst = burst.newer) {
      const bank = burst.bank;
      const opensAt = greatest(soonestPossible, greatest(bank.activateAt, bank.groupLimits.activateAt));
      if (opensAt > soonest || bank.openRow !== NO_ROW) continue;
      miss = older(opensAt < soonest ? null : miss, burst);
      soonest = opensAt;
      if (opensAt === soonestPossible) break;
    }
  }
  return soonest <= greatest(now, latestHidden(dram, isRead)) ? (miss ?? hit) : (hit ?? miss);
}
