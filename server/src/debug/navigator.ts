import { problemOf } from "../run/problems";
import type { BaseCPU } from "../sim/cpu/base-cpu";
import type { Tick } from "../sim/kernel/events";
import type { Simulation } from "../sim/kernel/simulation";
import type { Problem } from "../sim/system/resolved";
import type { Breakpoints } from "./breakpoints/breakpoints";
import { JourneyRecorder, subjectOf } from "./journey";
import type { Hop, FollowedRequest } from "./journey";
import type { Cause, StepKind } from "./messages";
import { anyHop, anyInstructionOf, instructionStep, packetStep, pauseStep } from "./steps";
import type { Step } from "./steps";
import { NEARBY, Playhead } from "./time/playhead";
import { END_OF_TICK, endOf, Watch } from "./watch";
import type { Interest, PlaceInRun, Point, WatchListener } from "./watch";

export type Move =
  { kind: "continue" | "reverse" } | { kind: StepKind; core?: BaseCPU } | { kind: "to-time"; tick: Tick };

/** How a run ended. */
export interface Ending {
  reason: string;
  failure?: Problem;
}

interface Destination {
  place: PlaceInRun;
  cause: Cause;
  subject?: FollowedRequest;
  ending?: Ending;
}

/** Where the run stands still. */
export interface Halt extends Destination {
  /** Null between ticks. After a failure, the last thing that happened. */
  point: Point | null;
  hops: Hop[];
}

export interface Driver {
  /** Returns when the user wants to move. */
  halted(halt: Halt): Move;
  /** Between ticks, every few milliseconds. It may change breakpoints, and call `pause`. */
  poll(): void;
}

/** What the run is doing: what it makes of each point, and of the time between ticks. */
interface Errand extends WatchListener {
  goesByTicks?: boolean;
  betweenTicks?(): void;
  pause?(): void;
  breakpointsChanged?(): void;
  ended(ending: Ending): void;
}

/** Thrown to leave an event half done. What follows must restore a snapshot. */
class Detour {
  constructor(readonly begin: () => void) {}
}

/** With no packet moving, a pause settles for the end of a tick after this many batches. */
const BATCHES_OF_PATIENCE = 16;

/**
 * Takes a run to where the user wants it. Running forwards watches as little as it can and only finds the place to
 * stop. Every stop is then replayed, fully watched, from the birth of its request, which gives the journey.
 */
export class Navigator {
  readonly playhead: Playhead;
  private readonly watch: Watch;
  /** A hit that a simple core took unwatched has no response to see. Such hits are over within this time. */
  private readonly margin: Tick;
  private errand!: Errand;
  private ending: Ending | undefined;

  constructor(
    private readonly sim: Simulation,
    private readonly breakpoints: Breakpoints,
    private readonly driver: Driver,
  ) {
    this.playhead = new Playhead(sim);
    this.watch = new Watch(sim, {
      reached: (point) => this.errand.reached(point),
      refused: (connection, packet) => this.errand.refused?.(connection, packet),
    });
    this.margin = this.watch.cores.length === 0 ? 0 : longestHit(sim);
  }

  /** Returns when the run has ended and the user has gone past its end. */
  run(stopOnEntry: boolean): Ending {
    let begin: (() => void) | undefined = stopOnEntry ? () => this.arrive(this.entry()) : () => this.goForwards();
    let report: (() => void) | undefined;
    while (this.ending === undefined) {
      const task: (() => void) | undefined = begin;
      begin = undefined;
      try {
        if (task !== undefined) task();
        else this.proceed();
      } catch (error) {
        if (error instanceof Detour) {
          begin = error.begin;
        } else {
          const failure = problemOf(error, this.sim.graph.system);
          const ending = { reason: failure.message, failure };
          // A fault in stopping for a failure, as in a component's own views, must not be stopped for in turn.
          if (task !== undefined && task === report) this.ending = ending;
          begin = report = () => this.errand.ended(ending);
        }
      }
    }
    return this.ending;
  }

  pause(): void {
    this.errand?.pause?.();
  }

  breakpointsChanged(): void {
    this.errand?.breakpointsChanged?.();
  }

  private proceed(): void {
    const { playhead } = this;
    if (!(this.errand.goesByTicks ? playhead.runTick() : playhead.runBatch()))
      return this.errand.ended({ reason: this.sim.exitReason! });
    this.errand.betweenTicks?.();
    this.driver.poll();
  }

  private entry(text?: string): Destination {
    return { place: endOf(this.playhead.beginning), cause: { reason: "entry", text } };
  }

  private leaveFor(destination: Destination): never {
    throw new Detour(() => this.arrive(destination));
  }

  private goForwards(step?: Step, until: Tick = Infinity): void {
    const { sim, breakpoints, watch } = this;
    let reason: Cause["reason"] = "step";
    let patience = Infinity;
    const listen = (): void => watch.listen(step === undefined ? breakpoints.interest : watch.everything);
    const checkTime = (): void => {
      if (sim.events.now > until) this.leaveFor({ place: endOf(until), cause: { reason: "goto" } });
    };
    const errand: Errand = {
      goesByTicks: step?.betweenTicks !== undefined,
      reached: (point) => {
        checkTime();
        const cause = breakpoints.pass(point) ?? (step?.endsAt(point) ? { reason } : undefined);
        if (cause !== undefined) this.leaveFor({ place: point.copy(), cause, subject: subjectOf(sim, point) });
      },
      betweenTicks: () => {
        checkTime();
        step?.betweenTicks?.();
        if (--patience === 0) this.leaveFor({ place: endOf(sim.events.now), cause: { reason } });
      },
      pause: () => {
        if (reason === "pause") return;
        this.playhead.save();
        [reason, patience, errand.goesByTicks] = ["pause", BATCHES_OF_PATIENCE, false];
        step = pauseStep(sim.events.now + this.margin);
        listen();
      },
      breakpointsChanged: listen,
      ended: (ending) => {
        checkTime();
        this.conclude(ending, step !== undefined);
      },
    };
    this.errand = errand;
    breakpoints.rebase();
    listen();
  }

  /** Ground that has been covered before is skipped, unless a breakpoint may lie in it. */
  private goForwardsTo(tick: Tick): void {
    const { playhead } = this;
    if (this.breakpoints.interest !== null || playhead.history.at(tick).through <= this.sim.events.now)
      return this.goForwards(undefined, tick);
    throw new Detour(() => {
      this.watch.reset();
      playhead.restore(tick);
      this.goForwards(undefined, tick);
    });
  }

  /** The run has ended, and its state is as the end left it. */
  private conclude(ending: Ending, isStepping: boolean): void {
    const cause = this.breakpoints.causeOf(ending, isStepping);
    if (cause === undefined) return void (this.ending = ending);
    const destination = { place: endOf(this.sim.events.now), cause, ending };
    if (ending.failure === undefined || cause.filter === "deadlock")
      return this.halt({ ...destination, point: null, hops: [] });
    this.identify(destination);
  }

  /** Replays one tick to learn which request is at a place, or was the last to move before a failure, and goes there. */
  private identify(destination: Destination): void {
    const { place } = destination;
    let subject: FollowedRequest | undefined;
    const leave = (): never => this.leaveFor({ ...destination, subject });
    this.replayFrom(place.tick, this.watch.everything, {
      reached: (point) => {
        if (point.tick > place.tick) leave();
        if (point.isAt(place) || (place.site === END_OF_TICK && point.tick === place.tick))
          subject = subjectOf(this.sim, point);
        if (point.isAt(place)) leave();
      },
      betweenTicks: () => this.sim.events.now > place.tick && leave(),
      ended: leave,
    });
  }

  /** Begins an errand early enough for it to see all that happens from a tick on. */
  private replayFrom(tick: Tick, interest: Interest, errand: Errand): void {
    this.errand = errand;
    this.watch.reset();
    this.playhead.goTo(tick - this.margin - 1);
    this.watch.listen(interest);
  }

  private arrive(destination: Destination): void {
    const { place, subject, ending } = destination;
    const { sim, playhead } = this;
    const recorder = new JourneyRecorder(sim, subject);
    let latest: Point | null = null;
    const halt = (point: Point | null): void =>
      this.halt({ ...destination, point, hops: point?.hasPacket ? recorder.hopsOf(point.id) : [] });
    this.replayFrom(subject?.bornAt ?? place.tick, this.watch.everything, {
      goesByTicks: subject !== undefined,
      reached: (point) => {
        latest = point;
        recorder.reached(point);
        if (point.isAt(place)) halt(point.copy());
      },
      refused: (connection, packet) => recorder.refused(connection, packet),
      betweenTicks: () => (playhead.isAtBarrier ? halt(null) : recorder.passTime()),
      ended: (found) => {
        const point = found.failure !== undefined && latest?.tick === place.tick ? latest.copy() : null;
        destination.ending = ending ?? found;
        // The packet may have been released by now.
        if (point !== null) point.packet = null;
        halt(point);
      },
    });
    if (place.tick < sim.events.now) halt(null);
    else if (place.site === END_OF_TICK) playhead.setBarrier(place.tick);
    // A point that is not found, as when an input has changed, must not let the run escape.
    else playhead.setBarrier(place.tick + 1);
  }

  private halt(halt: Halt): void {
    const { sim } = this;
    const move = this.driver.halted(halt);
    this.playhead.clearBarrier();
    if (move.kind === "reverse" || move.kind === "back") {
      const step = move.kind === "back" ? (move.core ? anyInstructionOf(move.core) : anyHop) : undefined;
      const { tick } = halt.place;
      throw new Detour(() => this.searchBack(halt, step, tick - NEARBY, tick));
    }
    if (move.kind === "to-time" && move.tick < halt.place.tick + (halt.point === null ? 1 : 0))
      this.leaveFor({ place: endOf(move.tick), cause: { reason: "goto" } });
    if (halt.ending !== undefined) throw new Detour(() => (this.ending = halt.ending));
    if (move.kind === "to-time") return this.goForwardsTo(move.tick);
    if (!("core" in move)) return this.goForwards();
    const { core, kind } = move;
    this.goForwards(core ? instructionStep(core, kind, halt.point) : packetStep(sim, kind, halt.hops));
  }

  /** Seeks the last place before `start` where a step would end or else a breakpoint holds, within the given ticks. */
  private searchBack(start: Halt, step: Step | undefined, from: Tick, through: Tick): void {
    const { breakpoints, playhead, watch, sim } = this;
    if (step === undefined && breakpoints.interest === null) return this.arrive(this.entry(BEGINNING));
    let found: Destination | undefined;
    let batchesPast = 0;
    const finish = (): never => {
      if (found !== undefined) throw new Detour(() => this.identify(found!));
      if (isFromBeginning) this.leaveFor(this.entry(BEGINNING));
      const snapshot = playhead.history.at(from - this.margin - 2).through + this.margin + 1;
      // What a step seeks is usually near, so its search widens by degrees.
      const earlier = step === undefined ? snapshot : Math.max(snapshot, from - 4 * (through - from + 1));
      throw new Detour(() => this.searchBack(start, step, earlier, from - 1));
    };
    const isFirst = through === start.place.tick;
    const isFromBeginning = from - this.margin <= playhead.beginning + 1;
    this.replayFrom(
      from,
      step !== undefined || isFirst ? watch.everything : (breakpoints.interest ?? watch.everything),
      {
        reached: (point) => {
          if (point.isAt(start.place) || point.tick > start.place.tick - (isFirst ? 0 : 1)) finish();
          const cause =
            step === undefined ? breakpoints.test(point) : step.endsAt(point) && { reason: "step" as const };
          if (cause && (isFromBeginning || point.tick >= from)) found = { place: point.copy(), cause };
          // One point past the span is tested, since a statistic's change shows only at the next.
          if (point.tick > through) finish();
        },
        betweenTicks: () => {
          if (sim.events.now > through && ++batchesPast > 1) finish();
        },
        pause: () => this.leaveFor({ place: endOf(isFirst ? from : through), cause: { reason: "pause" } }),
        ended: finish,
      },
    );
    breakpoints.rebase();
  }
}

const BEGINNING = "This is the beginning of the run.";

function longestHit({ graph }: Simulation): Tick {
  return graph.nodes.reduce((longest, { params, clock }) => {
    const cycles = Number(params.tag_latency) + Number(params.data_latency) + 1;
    return cycles * clock > longest ? cycles * clock : longest;
  }, 0);
}
