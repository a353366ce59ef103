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
  /** The first event of the next tick or priority. Valid only in the first event of a group. */
  later: SimEvent = this;
  /** The event of the same tick and priority that runs after this one. */
  sibling: SimEvent | null = null;

  constructor(
    readonly action: () => void,
    readonly priority: Priority = Priority.Normal,
  ) {}
}

/**
 * Pending events as a sorted list of groups, one group for each tick and priority.
 * Within a group the event scheduled last runs first; loaded results depend on that order.
 */
export class EventQueue {
  now: Tick = NaN;
  /** Events begun so far, which names a place in a run. */
  count = 0;
  // These two never run. With them at its ends, a search of the list needs no other test than that of the time.
  private readonly start = new SimEvent(() => {});
  private readonly end = new SimEvent(() => {}, Priority.Never);
  /** `run` returns when the count reaches this. */
  private stopAt: Int = 0;

  constructor() {
    this.now = 0;
    this.start.later = this.end;
    this.end.when = Infinity;
  }

  get isEmpty(): boolean {
    return this.start.later === this.end;
  }

  /** Whether only background events are pending. */
  get isIdle(): boolean {
    for (let first = this.start.later; first !== this.end; first = first.later) {
      for (let event: SimEvent | null = first; event !== null; event = event.sibling)
        if (!event.isBackground) return false;
    }
    return true;
  }

  /** When the next event is due; Infinity if there is none. */
  get nextTick(): Tick {
    return this.start.later.when;
  }

  schedule(event: SimEvent, when: Tick): void {
    if (event.scheduled || !(when >= this.now)) throw misuse(event, when, this.now);
    let previous = this.start;
    let first = previous.later;
    for (; first.when < when; first = first.later) previous = first;
    event.when = when;
    event.scheduled = true;
    event.sibling = null;
    if (first.when <= when) {
      for (; first.priority < event.priority && first.when === when; first = first.later) previous = first;
      if (first.priority === event.priority && first.when === when) {
        event.sibling = first;
        first = first.later;
      }
    }
    event.later = first;
    previous.later = event;
  }

  /** Schedules an event whether or not it is pending. A move counts as scheduling it anew. */
  reschedule(event: SimEvent, when: Tick): void {
    if (event.scheduled) this.cancel(event);
    this.schedule(event, when);
  }

  /** Makes sure that an event happens no later than `when`. */
  scheduleBy(event: SimEvent, when: Tick): void {
    if (event.scheduled) {
      if (event.when <= when) return;
      this.cancel(event);
    }
    this.schedule(event, when);
  }

  cancel(event: SimEvent): void {
    if (!event.scheduled) return;
    let previous = this.start;
    let first = previous.later;
    for (; first.when !== event.when || first.priority !== event.priority; first = first.later) previous = first;
    if (first === event) return this.takeFirst(event, previous);
    while (first.sibling !== event) first = first.sibling!;
    first.sibling = event.sibling;
    event.scheduled = false;
  }

  /** Makes `run` return once the present event ends. An event that did a batch's worth of work calls it too. */
  interrupt(): void {
    this.stopAt = 0;
  }

  /** Runs events until `limit` have run, none is left, or one interrupts. */
  run(limit: number): void {
    this.stopAt = this.count + limit;
    while (this.count < this.stopAt && !this.isEmpty) {
      const event = this.start.later;
      this.takeFirst(event, this.start);
      this.now = event.when;
      this.count++;
      event.action();
    }
  }

  /** Takes out the first event of the group that follows `previous`. */
  private takeFirst(event: SimEvent, previous: SimEvent): void {
    const { sibling, later } = event;
    if (sibling !== null) sibling.later = later;
    previous.later = sibling ?? later;
    event.scheduled = false;
  }
}

function misuse(event: SimEvent, when: Tick, now: Tick): Error {
  return new Error(
    event.scheduled ? "an event was scheduled twice" : `an event was scheduled for tick ${when}, at tick ${now}`,
  );
}
