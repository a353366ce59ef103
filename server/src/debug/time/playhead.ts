import { Pacer } from "../../run/pacer";
import { Tuner } from "../../run/tuner";
import { ns } from "../../sim/declare/units";
import { Priority, SimEvent } from "../../sim/kernel/events";
import type { Tick } from "../../sim/kernel/events";
import type { Simulation } from "../../sim/kernel/simulation";
import { History } from "./history";

/** Host time between snapshots, which is about what a step back must replay. */
const SNAPSHOT_MS = 160;
/** A large system's snapshots are further apart, so that they take this share of the time at most. */
const SNAPSHOT_SHARE = 0.03;
/** About a request's life. A snapshot is left a few of these before a place, so that the next step replays little. */
export const NEARBY: Tick = ns(100);

/** Moves a started simulation forwards by running it, and to any tick that it has passed by replaying. */
export class Playhead {
  readonly history: History;
  private pacer: Pacer;
  private readonly tuner: Tuner;
  private readonly barrier = new SimEvent(() => this.reachBarrier(), Priority.Exit);
  private lastSaved: Tick;
  /** Host milliseconds of running since `lastSaved`. */
  private unsaved = 0;
  private interval = SNAPSHOT_MS;

  constructor(private readonly sim: Simulation) {
    this.history = new History(() => sim.memory.bytes.length);
    this.pacer = new Pacer(sim);
    this.tuner = new Tuner(sim, false);
    this.barrier.isBackground = true;
    this.lastSaved = sim.events.now - 1;
    this.history.add(this.lastSaved, sim.snapshot(), 0);
  }

  /** The tick before the first. */
  get beginning(): Tick {
    return this.history.first.through;
  }

  /** Runs for a few milliseconds, and on to the end of a tick. Returns whether the run goes on. */
  runBatch(tuner: Tuner | null = this.tuner): boolean {
    const began = performance.now();
    if (!this.pacer.runUntil(began, tuner ?? undefined) || !this.finishTick()) return false;
    // A stop within the batch is not time spent running.
    this.unsaved += Math.min(performance.now() - began, this.interval / 2);
    if (this.unsaved >= this.interval) this.saveUnlessCovered();
    return true;
  }

  /** Runs the events of one more tick. Returns whether the run goes on. */
  runTick(): boolean {
    return this.sim.advance(1) && this.finishTick();
  }

  /** Makes the run halt between events once a tick that it has reached before is over. See `isAtBarrier`. */
  setBarrier(tick: Tick): void {
    this.sim.events.reschedule(this.barrier, tick);
  }

  clearBarrier(): void {
    this.sim.events.cancel(this.barrier);
  }

  get isAtBarrier(): boolean {
    return !this.barrier.scheduled;
  }

  /** Restores the latest snapshot that does not pass a tick. */
  restore(tick: Tick): void {
    const { through, state } = this.history.at(tick);
    this.clearBarrier();
    state.restore();
    this.pacer = new Pacer(this.sim);
    this.lastSaved = through;
    this.unsaved = 0;
  }

  /** Goes to the end of a tick that the run has passed. Nothing should be watching. */
  goTo(tick: Tick): void {
    this.restore(tick);
    if (tick - this.lastSaved > 10 * NEARBY && this.replayThrough(tick - 4 * NEARBY)) this.save();
    if (tick > this.lastSaved) this.replayThrough(tick);
  }

  /** Only at the end of a tick. */
  save(): void {
    const { sim, barrier } = this;
    const { events } = sim;
    if (events.now <= this.lastSaved) return;
    const began = performance.now();
    const hadBarrier = barrier.scheduled;
    events.cancel(barrier);
    sim.dumps.length = 0;
    this.history.add(events.now, sim.snapshot(), this.unsaved);
    if (hadBarrier) events.schedule(barrier, barrier.when);
    // Averaged, so that one collection of garbage does not leave a long gap.
    const affordable = Math.min(2 * this.interval, (performance.now() - began) / SNAPSHOT_SHARE);
    this.interval = Math.max(SNAPSHOT_MS, (3 * this.interval + affordable) / 4);
    this.lastSaved = events.now;
    this.unsaved = 0;
  }

  private saveUnlessCovered(): void {
    const { through } = this.history.at(this.sim.events.now);
    if (through <= this.lastSaved) return this.save();
    this.lastSaved = through;
    this.unsaved = 0;
  }

  private replayThrough(tick: Tick): boolean {
    this.setBarrier(tick);
    // Someone is waiting for this, and it is short.
    while (!this.isAtBarrier) if (!this.runBatch(null)) return false;
    return true;
  }

  private finishTick(): boolean {
    const { sim } = this;
    while (sim.events.nextTick <= sim.events.now) if (!sim.advance(1)) return false;
    sim.events.passPencilled(sim.events.now);
    return true;
  }

  private reachBarrier(): void {
    // The watchdog looks at fixed counts of events, which a replay must not shift.
    this.sim.events.count--;
    this.sim.events.interrupt();
  }
}
