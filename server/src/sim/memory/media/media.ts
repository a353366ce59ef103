import { formatExactTime } from "../../declare/units";
import type { Component, ComponentContext } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import type { Int } from "../../kernel/numbers";
import { notState } from "../../kernel/snapshot";
import { groupView, listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { AbstractMemory } from "../abstract-memory";
import { Bank, CommandLimits, NO_ROW } from "./banks";
import { burstView, older } from "./burst";
import type { Burst } from "./burst";
import { BurstQueue } from "./burst-queue";
import type { Channel } from "./channel";
import { geometryOf } from "./geometry";
import type { Geometry } from "./geometry";
import { peakBandwidth } from "./media-spec";
import type { mediaSpec } from "./media-spec";

/** The devices on a channel, as a controller sees them: what DRAM and NVM share. */
export abstract class Media<Spec extends typeof mediaSpec = typeof mediaSpec> extends AbstractMemory<Spec> {
  /** @settled */
  channel!: Channel;
  readonly geometry: Geometry;
  readonly reads: BurstQueue;
  readonly writes: BurstQueue;
  /** The time of the column command booked last. */
  commandAt: Tick = NaN;
  /** How long before the bus is free the controller decides, so that a row can be opened in time. */
  abstract readonly lead: Tick;
  /** The latency of an atomic access. */
  abstract readonly unloadedLatency: Tick;
  /** The least time between the ends of two bursts. */
  protected abstract readonly burstSpacing: Tick;
  protected readonly banks: readonly Bank[];
  protected readonly rankLimits: readonly CommandLimits[];
  /** Rank by rank. A rank without bank groups is one. */
  protected readonly groupLimits: readonly CommandLimits[];
  /** Commands that fit in one window. @settled */
  protected slots: Int = 0;
  private readonly medium: Component<typeof mediaSpec> = this;
  private readonly counts = this.medium.stats;
  private readonly tBURST = this.medium.params.tBURST;

  constructor(context: ComponentContext, groupsPerRank: number) {
    super(context);
    const { params } = this.medium;
    const geometry = (this.geometry = notState(geometryOf(params)));
    const limits = (length: number): CommandLimits[] => Array.from({ length }, () => new CommandLimits());
    this.rankLimits = limits(params.ranks_per_channel);
    this.groupLimits = limits(params.ranks_per_channel * groupsPerRank);
    this.banks = Array.from({ length: geometry.banks }, (_, index) => {
      const rank: Int = Math.floor(index / params.banks_per_rank);
      const group = rank * groupsPerRank + (index % groupsPerRank);
      return new Bank(index, rank, this.rankLimits[rank], this.groupLimits[group]);
    });
    this.reads = new BurstQueue(this.banks, params.ranks_per_channel);
    this.writes = new BurstQueue(this.banks, params.ranks_per_channel);
    this.counts.perBankRdBursts.resize(geometry.banks);
    this.counts.perBankWrBursts.resize(geometry.banks);
  }

  /** Joins it to its controller. */
  attach(channel: Channel): void {
    this.channel = channel;
    this.slots = Math.floor(channel.windowLength / this.medium.params.tCK);
  }

  /** The work that every decision begins with. Returns whether the medium leaves nothing to decide. */
  abstract beginDecision(): boolean;

  /** The oldest of a rank's bursts that may be issued now. */
  protected abstract oldestEligible(rank: number, isRead: boolean): Burst | null;

  /** The FR-FCFS choice for the channel's target time. */
  abstract chooseFirstReady(isRead: boolean): Burst | null;

  /** The earliest column command that the burst's bank permits. */
  abstract columnAt(burst: Burst, isRead: boolean): Tick;

  /** Books the commands of a burst that has left its queue, and sets its times, `commandAt` and the channel's `busFreeAt`. */
  protected abstract book(burst: Burst, isRead: boolean): void;

  /** The data of a read has crossed the bus. */
  readEnded(_burst: Burst): void {}

  /** True while it can take no further write. */
  get refusesWrites(): boolean {
    return false;
  }

  /** The bank for an offset in the range. */
  bankAt(offset: number): Bank {
    const { bankStripe, banks } = this.geometry;
    const stripes = Math.floor(offset / bankStripe);
    return this.banks[(stripes - Math.floor(stripes / banks) * banks) | 0];
  }

  rowAt(offset: number): Int {
    const { rowBytes, banks, rowsPerBank } = this.geometry;
    const row = Math.floor(offset / (rowBytes * banks));
    return row < rowsPerBank ? row : row - Math.floor(row / rowsPerBank) * rowsPerBank;
  }

  enqueue(burst: Burst, isRead: boolean): void {
    (isRead ? this.reads : this.writes).add(burst);
  }

  /** The FCFS choice. */
  chooseOldest(isRead: boolean): Burst | null {
    let oldest: Burst | null = null;
    for (let rank = 0; rank < this.rankLimits.length; rank++) oldest = older(oldest, this.oldestEligible(rank, isRead));
    return oldest;
  }

  issue(burst: Burst, isRead: boolean): void {
    (isRead ? this.reads : this.writes).remove(burst);
    this.channel.commands.forgetBefore(this.events.now);
    this.book(burst, isRead);
    const counts = this.counts;
    const latency = burst.dataEnd - burst.arrivedAt;
    if (isRead) {
      counts.perBankRdBursts.values[burst.bank.index]++;
      counts.totQLat.value += this.commandAt - burst.arrivedAt;
      counts.totMemAccLat.value += latency;
      counts.totDeviceLat.value += burst.deviceTime;
    } else {
      counts.perBankWrBursts.values[burst.bank.index]++;
      counts.totWriteLat.value += latency;
    }
  }

  /** Another medium has the bus for a command at `time`. */
  yieldBus(time: Tick): void {
    const until = time + this.tBURST + this.medium.params.tCS;
    for (let rank = 0; rank < this.rankLimits.length; rank++) this.rankLimits[rank].holdColumns(until, until);
  }

  override updateStats(): void {
    const { counts } = this;
    counts.readBursts.value = counts.perBankRdBursts.total;
    counts.writeBursts.value = counts.perBankWrBursts.total;
    counts.totBusLat.value = counts.readBursts.value * this.tBURST;
    counts.busBytes.value = (counts.readBursts.value + counts.writeBursts.value) * this.geometry.burstBytes;
    counts.peakBW.value = Math.floor(peakBandwidth(this.medium.params, this.burstSpacing) / 1e6);
  }

  override inspect(): View[] {
    const open = this.banks.filter((bank) => bank.openRow !== NO_ROW).length;
    const summary = `${open} of ${this.banks.length} have a row open`;
    return [listView("banks", this.banks.length, (index) => this.bankView(this.banks[index]), summary)];
  }

  /** What else the debugger shows of a bank. */
  protected abstract bankTimes(bank: Bank): Record<string, Tick>;

  protected setOpenRow(bank: Bank, row: number): void {
    bank.openRow = row;
    this.reads.rowChanged(bank);
    this.writes.rowChanged(bank);
  }

  private bankView(bank: Bank): View {
    const waiting = (name: string, queue: BurstQueue): View => {
      const bursts = queue.toArray().filter((burst) => burst.bank === bank);
      return listView(name, bursts.length, (index) => burstView(String(index), bursts[index]));
    };
    const name = `rank ${bank.rank} bank ${bank.index % this.medium.params.banks_per_rank}`;
    return groupView(name, bank.openRow === NO_ROW ? "closed" : `row ${bank.openRow}`, () => [
      valueView("bursts from this row", bank.accesses),
      ...Object.entries(this.bankTimes(bank)).map(([label, time]) =>
        valueView(label, time > this.events.now ? formatExactTime(time) : "now"),
      ),
      waiting("waiting reads", this.reads),
      waiting("waiting writes", this.writes),
    ]);
  }
}
