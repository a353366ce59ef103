import type { ComponentContext } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import { notState } from "../../kernel/snapshot";
import type { View } from "../../kernel/view";
import { NO_ROW } from "../media/banks";
import type { Bank } from "../media/banks";
import type { Burst } from "../media/burst";
import type { BurstQueue } from "../media/burst-queue";
import { Media } from "../media/media";
import { DramCommand } from "./commands";
import type { CommandListener } from "./commands";
import { dramSpec } from "./dram-spec";
import { Rank } from "./rank";
import { burstSpacingOf, DramTiming } from "./timing";

/** Books DRAM commands at the earliest times that the timing rules allow. A booking is never revised. */
export class DRAMInterface extends Media<typeof dramSpec> {
  static readonly spec = dramSpec;

  readonly commandListeners: CommandListener[] = notState([]);
  readonly timing = notState(new DramTiming(this.params));
  readonly lead = this.params.tRP + Math.max(this.params.tRCD, this.params.tRCD_WR);
  readonly unloadedLatency = this.params.tRP + this.params.tRCD + this.params.tCL;
  readonly powersDown = this.params.enable_dram_powerdown;
  protected readonly burstSpacing = burstSpacingOf(this.params);
  private readonly ranks: Rank[];
  private latestRank = 0;
  private readonly pagePolicy = this.params.page_policy;
  private readonly accessesPerRow = this.params.max_accesses_per_row;

  constructor(context: ComponentContext) {
    super(context, (context.node.params.bank_groups_per_rank as number) || 1);
    this.ranks = Array.from(
      { length: this.params.ranks_per_channel },
      (_, index) => new Rank(this, index, this.stats.ranks.add(`rank${index}`)),
    );
    this.stats.perBankActivates.resize(this.geometry.banks);
    this.stats.bytesPerActivate.setBuckets(Math.min(this.accessesPerRow || this.geometry.rowBytes, 65536));
  }

  override startup(): void {
    for (const rank of this.ranks) rank.followMemoryMode();
  }

  override resume(): void {
    this.startup();
  }

  override enqueue(burst: Burst, isRead: boolean): void {
    super.enqueue(burst, isRead);
    const rank = this.ranks[burst.bank.rank];
    if (isRead) rank.reads++;
    else rank.writes++;
  }

  beginDecision(): boolean {
    const ranks = this.ranks;
    let busy = 0;
    for (let index = 0; index < ranks.length; index++) {
      if (!ranks[index].takesBursts && ranks[index].noticeDecision(this.channel.willRead)) busy++;
    }
    return busy === ranks.length;
  }

  isEligible(burst: Burst): boolean {
    return this.ranks[burst.bank.rank].takesBursts;
  }

  columnAt({ bank }: Burst, isRead: boolean): Tick {
    return isRead
      ? Math.max(bank.group.readAt, bank.activatedAt + this.timing.tRCD)
      : Math.max(bank.group.writeAt, bank.activatedAt + this.timing.tRCD_WR);
  }

  /**
   * In order of preference, the oldest of: row hits that can follow without a gap; bursts for the banks that can open
   * a row soonest, if that hides behind earlier bursts; other row hits; and those banks' bursts in any case.
   */
  chooseFirstReady(isRead: boolean): Burst | null {
    const { ranks, timing } = this;
    const { target } = this.channel;
    const now = this.events.now;
    const queue = isRead ? this.reads : this.writes;
    const latestHidden = target - (isRead ? timing.tRCD : timing.tRCD_WR);
    let unseenHits = queue.hits;
    let oldestHit: Burst | null = null;
    let seamlessMiss: Burst | null = null;
    let soonestMiss: Burst | null = null;
    let soonest = Infinity;
    for (let burst = queue.oldest; burst !== null; burst = burst.newer) {
      const bank = burst.bank;
      const isHit = bank.openRow === burst.row;
      if (isHit) unseenHits--;
      else if (seamlessMiss !== null) continue;
      const rank = ranks[bank.rank];
      if (rank.takesBursts) {
        const opensAt =
          bank.openRow === NO_ROW
            ? later(now, later(bank.activateAt, bank.group.activateAt))
            : later(now, later(bank.prechargeAt, rank.prechargeAt)) + timing.tRP;
        if ((isHit || opensAt <= latestHidden) && this.columnAt(burst, isRead) <= target) {
          if (isHit) return burst;
          seamlessMiss = burst;
        } else if (opensAt < soonest || (opensAt === soonest && soonestMiss === null)) {
          soonest = opensAt;
          soonestMiss = isHit ? null : burst;
        }
        if (isHit) oldestHit ??= burst;
      }
      if (seamlessMiss !== null && unseenHits === 0) break;
    }
    if (seamlessMiss !== null) return seamlessMiss;
    return soonest <= later(now, latestHidden) ? (soonestMiss ?? oldestHit) : (oldestHit ?? soonestMiss);
  }

  override readEnded(burst: Burst): void {
    this.ranks[burst.bank.rank].readEnded();
  }

  /** Whether this rank had the latest burst and another decision is set. */
  isAboutToDecideFor(rank: Rank): boolean {
    return rank.index === this.latestRank && this.channel.decision.scheduled;
  }

  /** Allows a rank no activation or column command before `time`. */
  holdRank(rank: Rank, time: Tick): void {
    for (const group of this.groups) {
      if (group.rank !== rank.index) continue;
      group.holdColumns(time, time);
      group.activateAt = Math.max(group.activateAt, time);
    }
  }

  /** Closes a rank's open rows together, as soon as all its banks allow. */
  closeAllRows(rank: Rank): void {
    const count = this.params.banks_per_rank;
    const banks = this.banks.slice(rank.index * count, (rank.index + 1) * count);
    let time = Math.max(this.events.now, rank.prechargeAt);
    for (const bank of banks) time = Math.max(time, bank.prechargeAt);
    for (const bank of banks) if (bank.openRow !== NO_ROW) this.closeRow(bank, time);
  }

  announce(command: DramCommand, rank: number, bank: number, row: number, at: Tick): void {
    for (const listener of this.commandListeners) listener(command, rank, bank, row, at);
  }

  override updateStats(): void {
    super.updateStats();
    const { stats } = this;
    stats.dramBytesRead.value = stats.readBursts.value * this.geometry.burstBytes;
    stats.dramBytesWritten.value = stats.writeBursts.value * this.geometry.burstBytes;
    for (const rank of this.ranks) rank.updateStats();
    stats.totalEnergy.value = this.ranks.reduce((sum, rank) => sum + rank.stats.totalEnergy.value, 0);
  }

  override statsWereReset(): void {
    for (const rank of this.ranks) rank.energy.reset();
  }

  override inspect(): View[] {
    return [...this.ranks.map((rank) => rank.view()), ...super.inspect()];
  }

  protected bankTimes(bank: Bank): Record<string, Tick> {
    const { group, activatedAt } = bank;
    if (bank.openRow === NO_ROW) return { "may activate": Math.max(bank.activateAt, group.activateAt) };
    return {
      "may read": Math.max(group.readAt, activatedAt + this.timing.tRCD),
      "may write": Math.max(group.writeAt, activatedAt + this.timing.tRCD_WR),
      "may precharge": Math.max(bank.prechargeAt, this.ranks[bank.rank].prechargeAt),
    };
  }

  protected book(burst: Burst, isRead: boolean): void {
    const { timing, stats } = this;
    const bank = burst.bank;
    const rank = this.ranks[bank.rank];
    if (rank.isAsleep) rank.wake(timing.tXP);
    burst.deviceTime = timing.tCL;
    if (bank.openRow !== burst.row) this.openRow(burst, rank);
    else if (isRead) stats.readRowHits.value++;
    else stats.writeRowHits.value++;

    this.bookColumn(burst, rank, isRead);
    const at = this.commandAt;
    if (isRead) {
      burst.dataEnd = at + timing.tCL + timing.tBURST;
      bank.prechargeAt = later(bank.prechargeAt, at + timing.tRTP);
      rank.readsInFlight++;
      rank.energy.reads.add(at);
      if (burst.arrivedAt < rank.lastRefreshEnd) stats.readsBehindRefresh.value++;
    } else {
      rank.writeDataEnd = burst.dataEnd = at + timing.tCWL + timing.tBURST;
      bank.prechargeAt = later(bank.prechargeAt, burst.dataEnd + timing.tWR);
      rank.writes--;
      rank.energy.writes.add(at);
    }
    if (this.commandListeners.length > 0) this.announceFor(bank, isRead ? DramCommand.Read : DramCommand.Write, at);
    this.latestRank = bank.rank;
    if (++bank.accesses === this.accessesPerRow || this.policyCloses(bank, isRead ? this.reads : this.writes)) {
      this.closeRow(bank, later(bank.prechargeAt, rank.prechargeAt));
    }
    if (rank.energy.hasBatch) rank.energy.settle(this.events.now);
  }

  /** Books an activation, after a precharge if another row is in the way. */
  private openRow(burst: Burst, rank: Rank): void {
    const { timing, groups } = this;
    const { commands } = this.channel;
    const now = this.events.now;
    const bank = burst.bank;
    if (bank.openRow !== NO_ROW) {
      const time = commands.book(later(now, later(bank.prechargeAt, rank.prechargeAt)), this.slots);
      rank.prechargeAt = time + timing.tPPD;
      this.precharge(bank, time, DramCommand.Precharge);
      this.stats.rowConflicts.value++;
      burst.deviceTime += timing.tRP;
    }
    const earliest = later(now, later(bank.activateAt, bank.group.activateAt));
    const at = timing.activatesInHalves
      ? commands.bookInHalves(earliest, this.slots, timing.tAAD)
      : commands.book(earliest, this.slots);
    this.setOpenRow(bank, burst.row);
    bank.activatedAt = at;
    bank.prechargeAt = at + timing.tRAS;
    burst.deviceTime += timing.tRCD;
    this.stats.perBankActivates.values[bank.index]++;
    const withinLimit = rank.activateAt(at);
    const first = bank.rank * timing.groupsPerRank;
    for (let index = first; index < first + timing.groupsPerRank; index++) {
      const group = groups[index];
      const distance = group === bank.group ? timing.activateInGroup : timing.tRRD;
      group.activateAt = later(group.activateAt, later(at + distance, withinLimit));
    }
    if (this.commandListeners.length > 0) this.announceFor(bank, DramCommand.Activate, at);
  }

  private bookColumn(burst: Burst, rank: Rank, isRead: boolean): void {
    const { timing, channel, groups } = this;
    const earliest = later(later(this.events.now, channel.busFreeAt), this.columnAt(burst, isRead));
    const distances = isRead ? timing.afterRead : timing.afterWrite;
    let at =
      earliest - rank.lastColumnAt > distances.dataClockStaysFor
        ? channel.commands.bookInHalves(earliest, this.slots, timing.tCK)
        : channel.commands.book(earliest, this.slots);
    let gap = timing.tBURST;
    // Two bursts can interleave on the bus: the second follows closely, or else waits for the first to end.
    if (timing.tBURST_MIN !== gap && at !== rank.lastColumnAt + timing.tBURST_MIN) {
      at = later(at, rank.lastColumnAt + gap);
      gap = timing.tBURST_MIN;
    }
    this.commandAt = rank.lastColumnAt = at;
    channel.busFreeAt = at + gap;

    const own = burst.bank.group;
    for (let index = 0; index < groups.length; index++) {
      const group = groups[index];
      let same = timing.betweenRanks;
      let turned = same;
      if (group === own && timing.hasGroups) {
        same = distances.sameInGroup;
        turned = distances.turnedInGroup;
      } else if (group.rank === own.rank) {
        same = gap;
        turned = distances.turnedInRank;
      }
      group.holdColumns(at + (isRead ? same : turned), at + (isRead ? turned : same));
    }
  }

  private policyCloses(bank: Bank, queue: BurstQueue): boolean {
    const policy = this.pagePolicy;
    if (policy === "open_adaptive") return queue.hitsFor(bank) === 0 && queue.firstFor(bank) !== null;
    return policy === "close_adaptive" ? queue.hitsFor(bank) === 0 : policy === "close";
  }

  private closeRow(bank: Bank, time: Tick): void {
    this.precharge(bank, time, DramCommand.AutoPrecharge);
    this.setOpenRow(bank, NO_ROW);
  }

  private precharge(bank: Bank, time: Tick, command: DramCommand): void {
    this.stats.bytesPerActivate.sample(bank.accesses * this.geometry.burstBytes);
    bank.prechargeAt = time;
    bank.activateAt = time + this.timing.tRP;
    this.ranks[bank.rank].closeBankAt(time);
    if (this.commandListeners.length > 0) this.announceFor(bank, command, time);
  }

  private announceFor(bank: Bank, command: DramCommand, at: Tick): void {
    this.announce(command, bank.rank, bank.index % this.params.banks_per_rank, bank.openRow, at);
  }
}

/** `Math.max` without its care for NaN and -0, which costs several branches on doubles. */
function later(a: Tick, b: Tick): Tick {
  return a > b ? a : b;
}
