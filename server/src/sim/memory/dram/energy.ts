import type { Tick } from "../../kernel/events";
import type { Current, DramParams, RankStats } from "./dram-spec";

/** What the background current depends on, besides whether a bank is open. */
export const enum Sleep {
  Awake,
  ActivePowerDown,
  PrechargePowerDown,
  SelfRefresh,
}

/** What is counted: commands, then clock cycles. */
const enum Tally {
  Activates,
  Precharges,
  Reads,
  Writes,
  Refreshes,
  ActiveStandby,
  PrechargeStandby,
  ActivePowerDown,
  PrechargePowerDown,
  /** The refresh that opens a stay in self-refresh: its two parts during the stay, and what is left of them after. */
  EntryActive,
  EntryPrecharge,
  WokenActive,
  WokenPrecharge,
  SelfRefresh,
  Count,
}

/** Commands are tallied in batches of about this many, which keeps the work off the path of each burst. */
const BATCH = 64;

/** Times of booked commands of one kind, in order. They are booked almost in order. */
class BookedTimes {
  length = 0;
  private times = new Float64Array(2 * BATCH);

  /** Infinity past the end. */
  at(index: number): Tick {
    return index < this.length ? this.times[index] : Infinity;
  }

  add(time: Tick): void {
    if (this.length === this.times.length) this.grow();
    const times = this.times;
    let place = this.length++;
    for (; place > 0 && times[place - 1] > time; place--) times[place] = times[place - 1];
    times[place] = time;
  }

  /** Forgets those up to `now`, and returns how many they were. */
  dropUntil(now: Tick): number {
    let count = this.length;
    while (count > 0 && this.times[count - 1] > now) count--;
    for (let index = count; index < this.length; index++) this.times[index - count] = this.times[index];
    this.length -= count;
    return count;
  }

  private grow(): void {
    const times = new Float64Array(2 * this.length);
    times.set(this.times);
    this.times = times;
  }
}

/** One rank's energy, from the datasheet currents. It counts whole cycles, so reading it never changes a later sum. */
export class RankEnergy {
  readonly activates = new BookedTimes();
  readonly precharges = new BookedTimes();
  readonly reads = new BookedTimes();
  readonly writes = new BookedTimes();
  private readonly tallies = new Float64Array(Tally.Count);
  private openBanks = 0;
  private sleep = Sleep.Awake;
  /** Background cycles are tallied up to this one. A refresh puts it in the future. */
  private talliedTo = 0;
  private selfRefreshFrom = 0;
  private readonly refreshCycles: number;
  /** The part of a refresh before its closing precharge. */
  private readonly refreshActiveCycles: number;

  constructor(private readonly params: DramParams) {
    this.refreshCycles = this.cycles(params.tRFC);
    this.refreshActiveCycles = Math.max(0, this.refreshCycles - this.cycles(params.tRP));
  }

  get hasBatch(): boolean {
    return this.reads.length + this.writes.length >= BATCH;
  }

  /** Tallies all that has happened by `now`. */
  settle(now: Tick): void {
    const { activates, precharges, tallies } = this;
    for (let opened = 0, closed = 0; ;) {
      const opening = activates.at(opened);
      const closing = precharges.at(closed);
      if (opening > now && closing > now) break;
      if (opening <= closing) {
        if (this.openBanks === 0) this.tallyBackground(opening);
        this.openBanks++;
        opened++;
      } else {
        if (this.openBanks === 1) this.tallyBackground(closing);
        this.openBanks--;
        closed++;
      }
    }
    this.tallyBackground(now);
    tallies[Tally.Activates] += activates.dropUntil(now);
    tallies[Tally.Precharges] += precharges.dropUntil(now);
    tallies[Tally.Reads] += this.reads.dropUntil(now);
    tallies[Tally.Writes] += this.writes.dropUntil(now);
  }

  refresh(now: Tick): void {
    this.settle(now);
    this.tallies[Tally.Refreshes]++;
    this.tallies[Tally.ActiveStandby] += this.refreshActiveCycles;
    this.talliedTo = this.cycles(now) + this.refreshActiveCycles;
  }

  setSleep(sleep: Sleep, now: Tick): void {
    this.settle(now);
    if (this.sleep === Sleep.SelfRefresh) {
      const entryEnd = Math.max(this.talliedTo, this.selfRefreshFrom + this.refreshCycles);
      this.tallyStay(entryEnd, Tally.WokenActive, Tally.WokenPrecharge);
      this.talliedTo = entryEnd;
    }
    if (sleep === Sleep.SelfRefresh) this.selfRefreshFrom = this.talliedTo = this.cycles(now);
    this.sleep = sleep;
  }

  reset(): void {
    this.tallies.fill(0);
  }

  report(stats: RankStats, now: Tick): void {
    this.settle(now);
    const { params, tallies } = this;
    const energy = (tally: Tally, current: Current, less?: Current): number =>
      tallies[tally] * (this.perCycle(current) - (less === undefined ? 0 : this.perCycle(less)));
    const rowCycles = this.cycles(params.tRAS);
    const burstCycles = Math.floor(params.burst_length / params.beats_per_clock);
    const entry = [Tally.EntryActive, Tally.EntryPrecharge, Tally.WokenActive, Tally.WokenPrecharge];
    const parts = {
      actEnergy: rowCycles * energy(Tally.Activates, "IDD0", "IDD3N"),
      preEnergy: (this.cycles(params.tRAS + params.tRP) - rowCycles) * energy(Tally.Precharges, "IDD0", "IDD2N"),
      readEnergy: burstCycles * energy(Tally.Reads, "IDD4R", "IDD3N"),
      writeEnergy: burstCycles * energy(Tally.Writes, "IDD4W", "IDD3N"),
      refreshEnergy: this.refreshCycles * energy(Tally.Refreshes, "IDD5", "IDD3N"),
      actBackEnergy: energy(Tally.ActiveStandby, "IDD3N"),
      preBackEnergy: energy(Tally.PrechargeStandby, "IDD2N"),
      actPowerDownEnergy: energy(Tally.ActivePowerDown, "IDD3P1"),
      prePowerDownEnergy: energy(Tally.PrechargePowerDown, "IDD2P1"),
      selfRefreshEnergy: entry.reduce(
        (sum, tally) => sum + energy(tally, "IDD5", "IDD3N"),
        energy(Tally.SelfRefresh, "IDD6"),
      ),
    };
    let total =
      energy(Tally.EntryActive, "IDD3P0") +
      energy(Tally.EntryPrecharge, "IDD2P0") +
      energy(Tally.WokenActive, "IDD3N") +
      energy(Tally.WokenPrecharge, "IDD2N");
    for (const [name, value] of Object.entries(parts)) {
      // Adding 0 turns the -0 of an unused negative current into 0.
      stats[name as keyof typeof parts].value = value + 0;
      total += value;
    }
    stats.totalEnergy.value = total;
  }

  /** Picojoules that a current costs in one cycle, over both supplies and all devices. */
  private perCycle(current: Current): number {
    const { params } = this;
    const watts = params[current] * params.VDD + params[`${current}2`] * params.VDD2;
    return watts * params.tCK * params.devices_per_rank;
  }

  private cycles(time: Tick): number {
    return Math.ceil(time / this.params.tCK);
  }

  private tallyBackground(time: Tick): void {
    const until = this.cycles(time);
    if (until <= this.talliedTo) return;
    if (this.sleep === Sleep.SelfRefresh) this.tallyStay(until, Tally.EntryActive, Tally.EntryPrecharge);
    else this.tallies[this.background] += until - this.talliedTo;
    this.talliedTo = until;
  }

  private get background(): Tally {
    if (this.sleep === Sleep.Awake) return this.openBanks > 0 ? Tally.ActiveStandby : Tally.PrechargeStandby;
    return this.sleep === Sleep.ActivePowerDown ? Tally.ActivePowerDown : Tally.PrechargePowerDown;
  }

  private tallyStay(until: number, active: Tally, precharge: Tally): void {
    const within = (from: number, to: number): number =>
      Math.max(0, Math.min(until, this.selfRefreshFrom + to) - Math.max(this.talliedTo, this.selfRefreshFrom + from));
    this.tallies[active] += within(0, this.refreshActiveCycles);
    this.tallies[precharge] += within(this.refreshActiveCycles, this.refreshCycles);
    this.tallies[Tally.SelfRefresh] += within(this.refreshCycles, Infinity);
  }
}
