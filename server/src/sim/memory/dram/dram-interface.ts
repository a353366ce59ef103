import type { ComponentContext } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import { notState } from "../../kernel/snapshot";
import type { View } from "../../kernel/view";
import { greatest } from "../../kernel/intrinsics";
import { NO_ROW } from "../media/banks";
import type { Bank, CommandLimits } from "../media/banks";
import type { Burst } from "../media/burst";
import type { BurstQueue } from "../media/burst-queue";
import { Media } from "../media/media";
import { DramCommand } from "./commands";
import type { CommandListener } from "./commands";
import { dramSpec } from "./dram-spec";
import { chooseFirstReady } from "./first-ready";
import { Rank } from "./rank";
import { burstSpacingOf, DramTiming } from "./timing";

/** Books DRAM commands at the earliest times that the timing rules allow. A booking is never revised. */
export class DRAMInterface extends Media<typeof dramSpec> {
  static readonly spec = dramSpec;

  onCommand: CommandListener | null = null;
  readonly timing = notState(new DramTiming(this.params));
  readonly lead = this.params.tRP + Math.max(this.params.tRCD, this.params.tRCD_WR);
  readonly unloadedLatency = this.params.tRP + this.params.tRCD + this.params.tCL;
  readonly powersDown = this.params.enable_dram_powerdown;
  protected readonly burstSpacing = burstSpacingOf(this.params);
  readonly ranks: readonly Rank[];
  private latestRank = 0;
  private readonly prefersClosed = this.params.page_policy.startsWith("close");
  private readonly adaptsToQueue = this.params.page_policy.endsWith("adaptive");
  private readonly accessesPerRow = this.params.max_accesses_per_row;

  constructor(context: ComponentContext) {
    super(context, (context.node.params.bank_groups_per_rank as number) || 1);
    this.ranks = this.rankLimits.map(
      (limits, index) => new Rank(this, index, limits, this.stats.ranks.add(`rank${index}`)),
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

  protected oldestEligible(rank: number, isRead: boolean): Burst | null {
    return this.ranks[rank].takesBursts ? (isRead ? this.reads : this.writes).byRank[rank].oldest : null;
  }

  columnAt({ bank }: Burst, isRead: boolean): Tick {
    const sinceActivation = isRead ? this.timing.tRCD : this.timing.tRCD_WR;
    return greatest(bank.sharedColumnAt(isRead), bank.activatedAt + sinceActivation);
  }

  chooseFirstReady(isRead: boolean): Burst | null {
    return chooseFirstReady(this, isRead);
  }

  override readEnded(burst: Burst): void {
    this.ranks[burst.bank.rank].readEnded();
  }

  /** Whether this rank had the latest burst and another decision is set. */
  isAboutToDecideFor(rank: Rank): boolean {
    return rank.index === this.latestRank && this.channel.decision.scheduled;
  }

  /** Closes a rank's open rows together, as soon as all its banks allow. */
  closeAllRows(rank: Rank): void {
    const count = this.params.banks_per_rank;
    const first = rank.index * count;
    let time = this.events.now;
    for (let index = 0; index < count; index++) time = greatest(time, this.banks[first + index].earliestPrecharge);
    for (let index = 0; index < count; index++) {
      const bank = this.banks[first + index];
      if (bank.openRow === NO_ROW) continue;
      this.precharge(bank, time, DramCommand.AutoPrecharge);
      this.setOpenRow(bank, NO_ROW);
    }
  }

  announce(command: DramCommand, rank: number, bank: number, row: number, at: Tick): void {
    if (this.onCommand !== null) this.onCommand(command, rank, bank, row, at);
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
    if (bank.openRow === NO_ROW) return { "may activate": bank.earliestActivate };
    return {
      "may read": greatest(bank.sharedColumnAt(true), bank.activatedAt + this.timing.tRCD),
      "may write": greatest(bank.sharedColumnAt(false), bank.activatedAt + this.timing.tRCD_WR),
      "may precharge": bank.earliestPrecharge,
    };
  }

  protected book(burst: Burst, isRead: boolean): void {
    const { timing, stats } = this;
    const bank = burst.bank;
    const rank = this.ranks[bank.rank];
    if (rank.isAsleep) rank.wake(timing.tXP);
    burst.deviceTime = timing.tCL;
    const rowBefore = bank.openRow;
    if (rowBefore !== burst.row) this.openRow(burst, rank);
    else if (isRead) stats.readRowHits.value++;
    else stats.writeRowHits.value++;

    this.bookColumn(burst, rank, isRead);
    const at = this.commandAt;
    if (isRead) {
      burst.dataEnd = at + timing.tCL + timing.tBURST;
      bank.prechargeAt = greatest(bank.prechargeAt, at + timing.tRTP);
      rank.readsInFlight++;
      rank.energy.reads.add(at);
      if (burst.arrivedAt < rank.lastRefreshEnd) stats.readsBehindRefresh.value++;
    } else {
      rank.writeDataEnd = burst.dataEnd = at + timing.tCWL + timing.tBURST;
      bank.prechargeAt = greatest(bank.prechargeAt, burst.dataEnd + timing.tWR);
      rank.writes--;
      rank.energy.writes.add(at);
    }
    if (this.onCommand !== null) this.announceFor(bank, isRead ? DramCommand.Read : DramCommand.Write, at);
    this.latestRank = bank.rank;
    if (++bank.accesses === this.accessesPerRow || this.policyCloses(bank, isRead ? this.reads : this.writes)) {
      this.precharge(bank, bank.earliestPrecharge, DramCommand.AutoPrecharge);
      bank.openRow = NO_ROW;
    }
    // The queues hear of the outcome alone, so a row that is opened and closed at once costs them nothing.
    if (bank.openRow !== rowBefore) this.setOpenRow(bank, bank.openRow);
    if (rank.energy.hasBatch) rank.energy.settle(this.events.now);
  }

  /** Books an activation, after a precharge if another row is in the way. */
  private openRow(burst: Burst, rank: Rank): void {
    const { timing } = this;
    const { commands } = this.channel;
    const now = this.events.now;
    const bank = burst.bank;
    const { rankLimits, groupLimits } = bank;
    if (bank.openRow !== NO_ROW) {
      const time = commands.book(greatest(now, bank.earliestPrecharge), this.slots);
      rankLimits.prechargeAt = time + timing.tPPD;
      this.precharge(bank, time, DramCommand.Precharge);
      this.stats.rowConflicts.value++;
      burst.deviceTime += timing.tRP;
    }
    const earliest = greatest(now, bank.earliestActivate);
    const at = timing.activatesInHalves
      ? commands.bookInHalves(earliest, this.slots, timing.tAAD)
      : commands.book(earliest, this.slots);
    bank.openRow = burst.row;
    bank.activatedAt = at;
    bank.prechargeAt = at + timing.tRAS;
    groupLimits.activateAt = at + timing.activateInGroup;
    rankLimits.activateAt = greatest(at + timing.tRRD, rank.activateAt(at));
    burst.deviceTime += timing.tRCD;
    this.stats.perBankActivates.values[bank.index]++;
    if (this.onCommand !== null) this.announceFor(bank, DramCommand.Activate, at);
  }

  private bookColumn(burst: Burst, rank: Rank, isRead: boolean): void {
    const { timing, channel, rankLimits } = this;
    const bank = burst.bank;
    const earliest = greatest(greatest(this.events.now, channel.busFreeAt), this.columnAt(burst, isRead));
    const distances = isRead ? timing.afterRead : timing.afterWrite;
    let at =
      earliest - rank.lastColumnAt > distances.dataClockStaysFor
        ? channel.commands.bookInHalves(earliest, this.slots, timing.tCK)
        : channel.commands.book(earliest, this.slots);
    let gap = timing.tBURST;
    // Two bursts can interleave on the bus: the second follows closely, or else waits for the first to end.
    if (timing.tBURST_MIN !== gap && at !== rank.lastColumnAt + timing.tBURST_MIN) {
      at = greatest(at, rank.lastColumnAt + gap);
      gap = timing.tBURST_MIN;
    }
    this.commandAt = rank.lastColumnAt = at;
    channel.busFreeAt = at + gap;

    hold(bank.groupLimits, isRead, at + distances.sameInGroup, at + distances.turnedInGroup);
    hold(bank.rankLimits, isRead, at + gap, at + distances.turnedInWholeRank);
    if (distances.turnedInWholeRank < distances.turnedInRank)
      this.holdOtherGroups(bank, isRead, distances.turnedInRank);
    const otherRanksAt = at + timing.betweenRanks;
    for (let step = 1, other = bank.rank; step < rankLimits.length; step++) {
      if (++other === rankLimits.length) other = 0;
      rankLimits[other].holdColumns(otherRanksAt, otherRanksAt);
    }
  }

  /** Only for timings in which a turn is quicker within a bank group than outside it. */
  private holdOtherGroups(bank: Bank, isRead: boolean, distance: Tick): void {
    const count = this.timing.groupsPerRank;
    for (let group = bank.rank * count; group < (bank.rank + 1) * count; group++) {
      const limits = this.groupLimits[group];
      if (limits !== bank.groupLimits) hold(limits, isRead, this.commandAt, this.commandAt + distance);
    }
  }

  private policyCloses(bank: Bank, queue: BurstQueue): boolean {
    if (!this.adaptsToQueue) return this.prefersClosed;
    return (this.prefersClosed || queue.at(bank).length > 0) && queue.countFor(bank, bank.openRow) === 0;
  }

  private precharge(bank: Bank, time: Tick, command: DramCommand): void {
    this.stats.bytesPerActivate.sample(bank.accesses * this.geometry.burstBytes);
    bank.accesses = 0;
    bank.prechargeAt = time;
    bank.activateAt = time + this.timing.tRP;
    this.ranks[bank.rank].closeBankAt(time);
    if (this.onCommand !== null) this.announceFor(bank, command, time);
  }

  private announceFor(bank: Bank, command: DramCommand, at: Tick): void {
    this.announce(command, bank.rank, bank.index % this.params.banks_per_rank, bank.openRow, at);
  }
}

/** After a column command: the earliest times for one in the same direction, and for one in the other. */
function hold(limits: CommandLimits, isRead: boolean, sameAt: Tick, turnedAt: Tick): void {
  if (isRead) limits.holdColumns(sameAt, turnedAt);
  else limits.holdColumns(turnedAt, sameAt);
}
