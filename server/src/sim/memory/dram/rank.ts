import { formatExactTime } from "../../declare/units";
import { SimEvent } from "../../kernel/events";
import type { EventQueue, Tick } from "../../kernel/events";
import { groupView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { greatest } from "../../kernel/intrinsics";
import { LONG_AGO } from "../media/banks";
import type { CommandLimits } from "../media/banks";
import { DramCommand } from "./commands";
import type { DRAMInterface } from "./dram-interface";
import { POWER_STATES } from "./dram-spec";
import type { DramParams, RankStats } from "./dram-spec";
import { RankEnergy, Sleep } from "./energy";

/** In the order of `POWER_STATES`. */
const enum Power {
  Idle,
  Refreshing,
  SelfRefresh,
  PrechargePowerDown,
  Active,
  ActivePowerDown,
}

/** How far a refresh has come. A rank serves no burst from the moment that one falls due. */
const enum Refresh {
  NotDue,
  AwaitsDecision,
  /** Waking up, or about to go on after the decision. */
  Preparing,
  AwaitsPrecharge,
  AwaitsReadData,
  Running,
  /** In self-refresh, or leaving it. */
  LeftToDevice,
}

/** One rank's refresh and power states. Under load it needs no event but those of refresh. */
export class Rank {
  /** Banks that will be open once all booked commands have happened. */
  openBanks = 0;
  /** Reads waiting or in flight, and writes waiting. */
  reads = 0;
  writes = 0;
  readsInFlight = 0;
  lastColumnAt: Tick = NaN;
  writeDataEnd = LONG_AGO;
  lastRefreshEnd = LONG_AGO;
  /** In one of the three sleep states, and not yet told to wake. */
  isAsleep = false;
  readonly energy: RankEnergy;

  private refresh = Refresh.NotDue;
  private refreshDueAt = LONG_AGO;
  private sleepsAfterRefresh = false;
  private power = Power.Idle;
  private powerSince: Tick = 0;
  private sleptAt = LONG_AGO;
  private lastPrechargeEnd = LONG_AGO;
  /** The latest `activation_limit` activations, as a ring. */
  private readonly activations: Float64Array;
  private oldestActivation = 0;

  private readonly events: EventQueue;
  private readonly params: DramParams;
  private readonly refreshDue = new SimEvent(() => this.fallDue());
  private readonly decisionMade = new SimEvent(() => this.prepareRefresh());
  private readonly readyAfterWaking = new SimEvent(() => this.refreshOrSelfRefresh());
  private readonly refreshEnd = new SimEvent(() => this.endRefresh());
  private readonly firstActivation = new SimEvent(() => this.becomeActive());
  private readonly allPrecharged = new SimEvent(() => this.becomeIdle());
  private readonly wakeUp = new SimEvent(() => this.becomeAwake());

  constructor(
    private readonly dram: DRAMInterface,
    readonly index: number,
    readonly limits: CommandLimits,
    readonly stats: RankStats,
  ) {
    this.events = dram.events;
    this.params = dram.params;
    this.energy = new RankEnergy(dram.params);
    this.activations = new Float64Array(dram.params.activation_limit).fill(LONG_AGO);
    this.lastColumnAt = 0;
    this.setAwaited(false);
  }

  get takesBursts(): boolean {
    return this.refresh === Refresh.NotDue;
  }

  /** Starts or stops the refresh timer, to suit the system's mode. A refresh under way runs to its end. */
  followMemoryMode(): void {
    if (this.refresh !== Refresh.NotDue) return;
    if (this.dram.sim.memoryMode !== "timing") this.events.cancel(this.refreshDue);
    else if (!this.refreshDue.scheduled) this.setRefreshTimer(this.events.now);
  }

  /** Does what waited for the controller's next decision. Returns whether the rank is busy with refresh. */
  noticeDecision(willRead: boolean): boolean {
    if (this.refresh === Refresh.AwaitsDecision) {
      this.refresh = Refresh.Preparing;
      this.events.schedule(this.decisionMade, this.events.now);
    }
    if (this.reads + this.writes > 0) this.setAwaited(true);
    if (this.power !== Power.SelfRefresh) return true;
    if (this.isAsleep && (this.reads > 0 || (!willRead && this.writes > 0))) this.wake(this.params.tXS);
    return false;
  }

  /** Notes a booked activation. Returns the earliest time that the activation limit leaves for the next. */
  activateAt(time: Tick): Tick {
    if (this.openBanks++ === 0) this.events.cancel(this.allPrecharged);
    if (this.power !== Power.Active) this.events.scheduleBy(this.firstActivation, time);
    this.energy.activates.add(time);
    const ring = this.activations;
    if (ring.length === 0) return LONG_AGO;
    ring[this.oldestActivation] = time;
    if (++this.oldestActivation === ring.length) this.oldestActivation = 0;
    return ring[this.oldestActivation] + this.dram.timing.tXAW;
  }

  /** Notes a booked precharge. */
  closeBankAt(time: Tick): void {
    this.energy.precharges.add(time);
    this.lastPrechargeEnd = greatest(this.lastPrechargeEnd, time + this.dram.timing.tRP);
    if (--this.openBanks === 0) this.events.schedule(this.allPrecharged, this.lastPrechargeEnd);
  }

  readEnded(): void {
    this.reads--;
    if (--this.readsInFlight > 0) return;
    if (this.refresh === Refresh.AwaitsReadData) return this.startRefresh();
    const isPrecharging = this.openBanks > 0 ? this.lastPrechargeEnd >= this.events.now : this.allPrecharged.scheduled;
    if (isPrecharging || !this.maySleep) return;
    this.sleep(this.power === Power.Idle ? Power.PrechargePowerDown : Power.ActivePowerDown);
  }

  /** Begins to leave a sleep state. No command comes sooner than `exitTime` after the clock restarts. */
  wake(exitTime: Tick): void {
    const time = Math.max(this.events.now, this.sleptAt + this.params.tCK);
    this.isAsleep = false;
    this.sleepsAfterRefresh = this.refresh !== Refresh.NotDue;
    this.events.schedule(this.wakeUp, time);
    const { limits } = this;
    const readyAt = time + exitTime;
    limits.holdColumns(readyAt, readyAt);
    limits.activateAt = greatest(limits.activateAt, readyAt);
    limits.prechargeAt = greatest(limits.prechargeAt, readyAt);
    this.dram.announce(DramCommand.Wake, this.index, -1, -1, time);
  }

  updateStats(): void {
    this.enter(this.power);
    this.energy.report(this.stats, this.events.now);
  }

  view(): View {
    const isRefreshPending = !this.takesBursts && this.power !== Power.Refreshing && !this.isAsleep;
    const summary = POWER_STATES[this.power] + (isRefreshPending ? ", preparing to refresh" : "");
    const timeOf = (event: SimEvent): string => (event.scheduled ? formatExactTime(event.when) : "not set");
    return groupView(`rank ${this.index}`, summary, () => [
      valueView("open banks", this.openBanks),
      valueView("reads waiting", this.reads - this.readsInFlight),
      valueView("reads in flight", this.readsInFlight),
      valueView("writes waiting", this.writes),
      this.refreshEnd.scheduled
        ? valueView("refresh ends", timeOf(this.refreshEnd))
        : valueView("next refresh", timeOf(this.refreshDue)),
    ]);
  }

  /** It has no work in the direction of the next decision. */
  private get isUnwanted(): boolean {
    return (this.dram.channel.willRead ? this.reads : this.writes) === 0;
  }

  private get maySleep(): boolean {
    return (
      this.dram.powersDown &&
      this.refresh === Refresh.NotDue &&
      this.readsInFlight === 0 &&
      this.writeDataEnd <= this.events.now &&
      this.isUnwanted
    );
  }

  /** Refresh goes on for ever, so it keeps a run alive only while bursts wait for it. */
  private setAwaited(isAwaited: boolean): void {
    const isBackground = !isAwaited;
    this.refreshDue.isBackground = this.refreshEnd.isBackground = isBackground;
    this.wakeUp.isBackground = this.readyAfterWaking.isBackground = this.allPrecharged.isBackground = isBackground;
  }

  private enter(power: Power): void {
    this.stats.pwrStateTime.values[this.power] += this.events.now - this.powerSince;
    this.powerSince = this.events.now;
    this.power = power;
  }

  private becomeActive(): void {
    // With no exit time, the activation and the waking share a tick.
    if (this.wakeUp.scheduled) {
      this.events.cancel(this.wakeUp);
      this.becomeAwake();
    }
    this.enter(Power.Active);
  }

  private becomeIdle(): void {
    this.events.cancel(this.firstActivation);
    this.enter(Power.Idle);
    if (this.refresh === Refresh.AwaitsPrecharge) this.startRefresh();
    else if (this.maySleep) this.sleep(Power.PrechargePowerDown);
  }

  private sleep(power: Power.ActivePowerDown | Power.PrechargePowerDown | Power.SelfRefresh): void {
    const now = this.events.now;
    const isDeep = power === Power.SelfRefresh;
    const shallow = power === Power.ActivePowerDown ? Sleep.ActivePowerDown : Sleep.PrechargePowerDown;
    this.enter(power);
    this.isAsleep = true;
    this.sleptAt = now;
    this.energy.setSleep(isDeep ? Sleep.SelfRefresh : shallow, now);
    this.dram.announce(isDeep ? DramCommand.SelfRefresh : DramCommand.PowerDown, this.index, -1, -1, now);
  }

  private becomeAwake(): void {
    const { events, params } = this;
    const from = this.power;
    this.stats.totalIdleTime.value += events.now - Math.max(this.sleptAt, this.dram.sim.statsStart);
    this.energy.setSleep(Sleep.Awake, events.now);
    this.enter(from === Power.ActivePowerDown ? Power.Active : Power.Idle);
    if (from === Power.SelfRefresh) events.schedule(this.refreshDue, events.now + params.tXS);
    else if (!this.sleepsAfterRefresh) return;
    else if (from === Power.ActivePowerDown) this.closeRowsForRefresh();
    else events.schedule(this.readyAfterWaking, events.now + params.tXP);
  }

  /** As in gem5, refresh falls due early enough to close the rows, and the next interval counts from that moment. */
  private setRefreshTimer(from: Tick): void {
    this.events.schedule(this.refreshDue, Math.max(this.events.now, from + this.params.tREFI - this.params.tRP));
  }

  private fallDue(): void {
    this.refreshDueAt = this.events.now;
    if (this.dram.isAboutToDecideFor(this)) this.refresh = Refresh.AwaitsDecision;
    else this.prepareRefresh();
  }

  private prepareRefresh(): void {
    this.refresh = Refresh.Preparing;
    if (this.isAsleep) this.wake(this.params.tXP);
    else this.closeRowsForRefresh();
  }

  private closeRowsForRefresh(): void {
    if (this.openBanks > 0) this.dram.closeAllRows(this);
    if (this.allPrecharged.scheduled) this.refresh = Refresh.AwaitsPrecharge;
    else if (this.readsInFlight > 0) this.refresh = Refresh.AwaitsReadData;
    else this.startRefresh();
  }

  private refreshOrSelfRefresh(): void {
    if (!this.isUnwanted) return this.startRefresh();
    this.refresh = Refresh.LeftToDevice;
    this.sleep(Power.SelfRefresh);
    this.dram.channel.refreshWasSkipped();
  }

  private startRefresh(): void {
    const now = this.events.now;
    this.refresh = Refresh.Running;
    this.enter(Power.Refreshing);
    this.energy.refresh(now);
    this.stats.refreshes.value++;
    this.dram.announce(DramCommand.Refresh, this.index, -1, -1, now);
    this.events.schedule(this.refreshEnd, now + this.params.tRFC);
  }

  private endRefresh(): void {
    this.refresh = Refresh.NotDue;
    this.lastRefreshEnd = this.events.now;
    this.setAwaited(false);
    if (this.sleepsAfterRefresh || (this.dram.powersDown && this.isUnwanted)) this.sleep(Power.PrechargePowerDown);
    else this.enter(Power.Idle);
    this.sleepsAfterRefresh = false;
    if (this.dram.sim.memoryMode === "timing") this.setRefreshTimer(this.refreshDueAt);
    this.dram.channel.wake();
  }
}
