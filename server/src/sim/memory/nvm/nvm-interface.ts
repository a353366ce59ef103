import type { ComponentContext } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import { Fifo } from "../../kernel/fifo";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { LONG_AGO } from "../media/banks";
import type { Bank } from "../media/banks";
import { older } from "../media/burst";
import type { Burst } from "../media/burst";
import { Media } from "../media/media";
import { MediaWork } from "./media-work";
import { nvmSpec } from "./nvm-spec";

/** A bank's `openRow` is the row in its buffer, and its `activateAt` the time at which its media is free. */
export class NVMInterface extends Media<typeof nvmSpec> {
  static readonly spec = nvmSpec;

  readonly lead = this.params.tBURST;
  readonly unloadedLatency = this.params.tREAD + this.params.tSEND;
  protected readonly burstSpacing = this.params.tBURST;
  private readonly fetches = new MediaWork(this.events, () => this.channel.wake());
  private readonly stores = new MediaWork(this.events, () => this.channel.wake());
  private readonly unstarted = new Fifo<Burst>();
  /** Started, and not yet sent. */
  private pendingReads = 0;
  private nextStartAt = LONG_AGO;

  constructor(context: ComponentContext) {
    super(context, 1);
    this.stats.pendingReads.setBuckets(this.params.max_pending_reads);
    this.stats.pendingWrites.setBuckets(this.params.max_pending_writes);
    this.stats.bytesPerBank.setBuckets(Math.min(this.geometry.rowBytes, 65536));
  }

  override get refusesWrites(): boolean {
    return this.stores.count >= this.params.max_pending_writes;
  }

  override enqueue(burst: Burst, isRead: boolean): void {
    super.enqueue(burst, isRead);
    burst.fetchedAt = Infinity;
    if (isRead) this.unstarted.push(burst);
  }

  beginDecision(): boolean {
    if (this.unstarted.length > 0 && this.pendingReads < this.params.max_pending_reads)
      this.start(this.unstarted.shift());
    return false;
  }

  protected oldestEligible(rank: number, isRead: boolean): Burst | null {
    if (!isRead) return this.refusesWrites ? null : this.writes.byRank[rank].oldest;
    let burst = this.hasFetchedRead ? this.reads.byRank[rank].oldest : null;
    while (burst !== null && burst.fetchedAt > this.events.now) burst = burst.newer;
    return burst;
  }

  columnAt({ bank }: Burst, isRead: boolean): Tick {
    return bank.rankLimits.columnAt(isRead);
  }

  chooseFirstReady(isRead: boolean): Burst | null {
    const ranks = this.rankLimits;
    let seamless: Burst | null = null;
    for (let rank = 0; rank < ranks.length; rank++) {
      if (ranks[rank].columnAt(isRead) > this.channel.target) continue;
      seamless = older(seamless, this.oldestEligible(rank, isRead));
    }
    return seamless ?? this.chooseOldest(isRead);
  }

  override updateStats(): void {
    super.updateStats();
    const { stats } = this;
    stats.nvmBytesRead.value = stats.readBursts.value * this.geometry.burstBytes;
    stats.nvmBytesWritten.value = stats.writeBursts.value * this.geometry.burstBytes;
  }

  override inspect(): View[] {
    return [
      valueView("reads being fetched", this.fetches.count),
      valueView("reads fetched", this.pendingReads - this.fetches.count),
      valueView("writes being stored", this.stores.count),
      ...super.inspect(),
    ];
  }

  protected bankTimes(bank: Bank): Record<string, Tick> {
    return { "media free": bank.activateAt, "may read": bank.rankLimits.readAt, "may write": bank.rankLimits.writeAt };
  }

  protected book(burst: Burst, isRead: boolean): void {
    const { params, channel, rankLimits: ranks } = this;
    const bank = burst.bank;
    const earliest = Math.max(this.events.now, channel.busFreeAt, this.columnAt(burst, isRead));
    const at = (this.commandAt = isRead ? channel.commands.book(earliest, this.slots) : this.bookLongCommand(earliest));
    const busFree = (channel.busFreeAt = at + params.tBURST);
    burst.dataEnd = busFree + params.tSEND;
    for (let rank = 0; rank < ranks.length; rank++) {
      if (rank !== bank.rank) ranks[rank].holdColumns(busFree + params.tCS, busFree + params.tCS);
      else if (isRead) ranks[rank].holdColumns(busFree, busFree + params.tRTW);
      else ranks[rank].holdColumns(busFree + params.tWTR, busFree);
    }
    if (isRead) {
      this.stats.pendingReads.sample(--this.pendingReads);
    } else {
      this.bufferRow(burst);
      bank.activateAt = Math.max(bank.activateAt, burst.dataEnd) + params.tWRITE;
      this.stores.add(bank.activateAt);
      this.stats.pendingWrites.sample(this.stores.count);
    }
  }

  /** A finished fetch counts only once its event has run, so a read is never sent in the decision that starts it. */
  private get hasFetchedRead(): boolean {
    return this.pendingReads > this.fetches.count;
  }

  private start(burst: Burst): void {
    const { params } = this;
    const bank = burst.bank;
    const at = this.bookLongCommand(Math.max(this.events.now, this.nextStartAt));
    this.nextStartAt = at + params.tCK;
    this.pendingReads++;
    burst.deviceTime = params.tSEND;
    if (this.bufferRow(burst)) {
      bank.activateAt = Math.max(at, bank.activateAt) + params.tREAD;
      burst.deviceTime += params.tREAD;
    }
    burst.fetchedAt = Math.max(at, bank.activateAt);
    this.fetches.add(burst.fetchedAt);
  }

  /** Returns whether the buffer held another row. */
  private bufferRow({ bank, row }: Burst): boolean {
    // As in gem5, the burst that changes the row counts towards the old one.
    bank.accesses++;
    if (bank.openRow === row) return false;
    this.stats.bytesPerBank.sample(bank.accesses * this.geometry.burstBytes);
    bank.accesses = 0;
    this.setOpenRow(bank, row);
    return true;
  }

  /** Books a command that carries an address. */
  private bookLongCommand(earliest: Tick): Tick {
    const { commands } = this.channel;
    return this.params.two_cycle_rdwr
      ? commands.bookInHalves(earliest, this.slots, this.params.tCK)
      : commands.book(earliest, this.slots);
  }
}
