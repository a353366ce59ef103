import { Calendar } from "./calendar";
import { greatest } from "./intrinsics";
import type { Int } from "./numbers";

/** Simulated time in picoseconds. Exact below 2^53. */
export type Tick = number;

/** Order within one tick, lowest first. */
export const enum Priority {
  Normal = 0,
  /** A core's cycle, which must see every response that is due on its clock edge. */
  CpuCycle = 1,
  /** Statistics sampling and phase changes, after the tick's work. */
  Observe = 2,
  Exit = 3,
  /** Only for the end of the queue. */
  Never = 4,
}

/** Something that can happen. A component makes its events once and schedules them again and again. */
export class SimEvent {
  // Starting from NaN makes V8 store the field as a double from the first use.
  when: Tick = NaN;
  scheduled = false;
  /** Periodic upkeep, such as a refresh, that nothing waits for. It does not keep a run alive. */
  isBackground = false;
  /** Rises with each scheduling for a later tick, so within that the higher turn runs first. 0 unless its priority is Normal. */
  turn: Int = 0;
  /** The one after it in the queue. */
  later: SimEvent = this;

  constructor(
    readonly action: () => void,
    readonly priority: Priority = Priority.Normal,
  ) {}

  /** Whether the other would run first in the same tick. Knowing that this one was scheduled last spares the comparison. */
  yieldsTo(other: SimEvent, isNewest: boolean): boolean {
    if (!isNewest) return other.turn > this.turn;
    return this.priority !== Priority.Normal && other.priority < this.priority;
  }
}

const NO_TURN_YET = 2 ** 53 - 1;

/** With more events than this pending, the calendar is opened. It is shut when it runs out with no more than half as many. */
const FEW_EVENTS = 12;

/**
 * Pending events in order of tick and priority. Among equals the one scheduled last runs first; loaded results depend on
 * that order. A few lie in one list. Of many, the list has those of the present clock edge and a calendar the rest.
 */
export class EventQueue {
  now: Tick = NaN;
  /** Events begun so far, which names a place in a run. */
  count = 0;
  // These two never run. With them at its ends, a search of a list needs no other test than that of the time.
  private readonly start = new SimEvent(() => {});
  private readonly end = new SimEvent(() => {}, Priority.Never);
  private readonly calendar: Calendar;
  private isCrowded = false;
  /** `run` returns when the count reaches this. */
  private stopAt: Int = 0;
  private turns: Int = 0;
  private pencilledUntil: Tick = -Infinity;
  /** That of the latest event begun. One that is scheduled for the present tick gets the same, so within a tick it never rises. */
  private turnReached: Int = NO_TURN_YET;

  /** `period` is that of the fastest clock. Only speed depends on it. */
  constructor(period: Tick = 1000) {
    this.calendar = new Calendar(period, this.start, new SimEvent(() => {}), this.end);
    this.now = 0;
    this.start.later = this.end;
    this.end.when = Infinity;
  }

  get isEmpty(): boolean {
    return this.first === this.end;
  }

  /** Whether only background events are pending. */
  get isIdle(): boolean {
    let event = this.start.later;
    while (event.isBackground) event = event.later;
    return event === this.end && (!this.isCrowded || this.calendar.holdsOnlyBackground);
  }

  /** When the next event is due; Infinity if there is none. */
  get nextTick(): Tick {
    return this.first.when;
  }

  schedule(event: SimEvent, when: Tick): void {
    if (event.scheduled) throw new Error("an event was scheduled twice");
    this.add(event, when);
  }

  /** Schedules an event whether or not it is pending. A move counts as scheduling it anew. */
  reschedule(event: SimEvent, when: Tick): void {
    if (event.scheduled) this.cancel(event);
    this.add(event, when);
  }

  /** Makes sure that an event happens no later than `when`. */
  scheduleBy(event: SimEvent, when: Tick): void {
    if (event.scheduled) {
      if (event.when <= when) return;
      this.cancel(event);
    }
    this.add(event, when);
  }

  cancel(event: SimEvent): void {
    if (!event.scheduled) return;
    const from = this.isCrowded ? this.calendar.removeFromFront(event) : this.start;
    if (from !== null) removeAfter(from, event);
    event.scheduled = false;
  }

  /**
   * Gives an event of Normal priority its place in a later tick, but leaves it out of the queue. It is for one that mostly has
   * nothing to do: ask `hasPassed` when that matters, and `confirm` it if it has work after all.
   */
  pencilIn(event: SimEvent, when: Tick): void {
    event.when = when;
    event.turn = ++this.turns;
    this.pencilledUntil = greatest(this.pencilledUntil, when);
  }

  /** Lets what is pencilled in up to a tick pass, as if it had run. Nothing that is queued may be due by then. */
  passPencilled(until: Tick): void {
    this.now = Math.max(this.now, Math.min(until, this.pencilledUntil));
    this.turnReached = 0;
  }

  /** Whether an event that was pencilled in would have run by now. */
  hasPassed({ when, turn }: SimEvent): boolean {
    return when < this.now || (when <= this.now && turn > this.turnReached);
  }

  /** Queues an event in the place that was pencilled in, which has not passed. */
  confirm(event: SimEvent): void {
    this.enqueue(event, event.when, false);
  }

  /** Moves on within one event, as if another that was scheduled last had begun. Nothing may be due by then. */
  skipTo(tick: Tick): void {
    this.now = tick;
    this.turnReached = NO_TURN_YET;
  }

  /** Makes `run` return once the present event ends. An event that did a batch's worth of work calls it too. */
  interrupt(): void {
    this.stopAt = 0;
  }

  /** Runs events until `limit` have run, none is left, or one interrupts. */
  run(limit: number): void {
    this.stopAt = this.count + limit;
    if (!this.isCrowded) this.spreadIfMoreThan(FEW_EVENTS, this.now);
    while (this.count < this.stopAt && (this.start.later !== this.end || this.refill())) {
      const event = this.start.later;
      this.start.later = event.later;
      event.scheduled = false;
      this.turnReached = event.turn;
      this.now = event.when;
      this.count++;
      event.action();
    }
  }

  private add(event: SimEvent, when: Tick): void {
    if (when > this.now) {
      if (event.priority === Priority.Normal) event.turn = ++this.turns;
    } else {
      if (when !== this.now) throw new Error(`an event was scheduled for tick ${when}, at tick ${this.now}`);
      if (event.priority === Priority.Normal) event.turn = this.turnReached;
    }
    event.when = when;
    this.enqueue(event, when, true);
  }

  private enqueue(event: SimEvent, when: Tick, isNewest: boolean): void {
    event.scheduled = true;
    if (!this.isCrowded) return insertAfter(this.start, event, when, isNewest);
    const from = this.calendar.addInFront(event, when, isNewest);
    if (from !== null) insertAfter(from, event, when, isNewest);
  }

  private get first(): SimEvent {
    return this.start.later === this.end && this.isCrowded ? this.calendar.first : this.start.later;
  }

  /** Fills the empty list from the calendar, and returns whether that had an event. */
  private refill(): boolean {
    if (!this.isCrowded) return false;
    const { start, end } = this;
    const page = this.calendar.tearOff();
    if (page !== null) {
      start.later = page;
      return true;
    }
    start.later = this.calendar.beyond.later;
    this.calendar.beyond.later = end;
    this.spreadIfMoreThan(FEW_EVENTS / 2, start.later.when);
    return start.later !== end;
  }

  private spreadIfMoreThan(count: number, now: Tick): void {
    this.isCrowded = now < Infinity && this.holdsMoreThan(count);
    if (this.isCrowded) this.calendar.open(now);
  }

  private holdsMoreThan(count: number): boolean {
    let event = this.start.later;
    for (let passed = 0; passed < count && event !== this.end; passed++) event = event.later;
    return event !== this.end;
  }
}

/** Searches on from `from`, which runs before the event. */
function insertAfter(from: SimEvent, event: SimEvent, when: Tick, isNewest: boolean): void {
  let previous = from;
  let next = previous.later;
  for (; next.when < when; next = next.later) previous = next;
  for (; event.yieldsTo(next, isNewest) && next.when <= when; next = next.later) previous = next;
  event.later = next;
  previous.later = event;
}

function removeAfter(from: SimEvent, event: SimEvent): void {
  let previous = from;
  while (previous.later !== event) previous = previous.later;
  previous.later = event.later;
}
