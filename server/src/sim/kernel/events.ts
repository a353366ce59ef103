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
}

/** Something that can happen. A component makes its events once and schedules them again and again. */
export class SimEvent {
  // Starting from NaN makes V8 store the field as a double from the first use.
  when: Tick = NaN;
  scheduled = false;
  /** Periodic upkeep, such as a refresh, that nothing waits for. It does not keep a run alive. */
  isBackground = false;
  /** The first event of the next tick or priority. Valid only in the first event of a group. */
  later: SimEvent | null = null;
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
  private head: SimEvent | null = null;
  /** `run` returns when the count reaches this. */
  private stopAt = 0;

  constructor() {
    this.now = 0;
  }

  get isEmpty(): boolean {
    return this.head === null;
  }

  /** Whether only background events are pending. */
  get isIdle(): boolean {
    for (let first = this.head; first !== null; first = first.later) {
      for (let event: SimEvent | null = first; event !== null; event = event.sibling)
        if (!event.isBackground) return false;
    }
    return true;
  }

  /** When the next event is due; Infinity if there is none. */
  get nextTick(): Tick {
    return this.head === null ? Infinity : this.head.when;
  }

  // Kept tiny so that callers inline it and `when` is never boxed.
  schedule(event: SimEvent, when: Tick): void {
    event.when = when;
    this.insert(event);
  }

  /** Schedules an event whether or not it is pending. A move counts as scheduling it anew. */
  reschedule(event: SimEvent, when: Tick): void {
    if (event.scheduled) this.cancel(event);
    event.when = when;
    this.insert(event);
  }

  /** Makes sure that an event happens no later than `when`. */
  scheduleBy(event: SimEvent, when: Tick): void {
    if (event.scheduled) {
      if (event.when <= when) return;
      this.cancel(event);
    }
    event.when = when;
    this.insert(event);
  }

  cancel(event: SimEvent): void {
    if (!event.scheduled) return;
    event.scheduled = false;
    let previous: SimEvent | null = null;
    let first = this.head!;
    while (first.when !== event.when || first.priority !== event.priority) {
      previous = first;
      first = first.later!;
    }
    if (first !== event) {
      while (first.sibling !== event) first = first.sibling!;
      first.sibling = event.sibling;
      return;
    }
    if (event.sibling !== null) event.sibling.later = event.later;
    const successor = event.sibling ?? event.later;
    if (previous === null) this.head = successor;
    else previous.later = successor;
  }

  /** Makes `run` return once the present event ends. An event that did a batch's worth of work calls it too. */
  interrupt(): void {
    this.stopAt = 0;
  }

  /** Runs events until `limit` have run, none is left, or one interrupts. */
  run(limit: number): void {
    this.stopAt = this.count + limit;
    while (this.count < this.stopAt) {
      const event = this.head;
      if (event === null) return;
      const sibling = event.sibling;
      if (sibling === null) {
        this.head = event.later;
      } else {
        sibling.later = event.later;
        this.head = sibling;
      }
      event.scheduled = false;
      this.now = event.when;
      this.count++;
      event.action();
    }
  }

  private insert(event: SimEvent): void {
    const when = event.when;
    if (event.scheduled || !(when >= this.now)) throw misuse(event, this.now);
    event.scheduled = true;
    let first = this.head;
    if (first === null || when < first.when) {
      event.later = first;
      event.sibling = null;
      this.head = event;
      return;
    }
    let previous: SimEvent | null = null;
    while (first !== null && (first.when < when || (first.when === when && first.priority < event.priority))) {
      previous = first;
      first = first.later;
    }
    if (first !== null && first.when === when && first.priority === event.priority) {
      event.later = first.later;
      event.sibling = first;
    } else {
      event.later = first;
      event.sibling = null;
    }
    if (previous === null) this.head = event;
    else previous.later = event;
  }
}

function misuse(event: SimEvent, now: Tick): Error {
  return new Error(
    event.scheduled ? "an event was scheduled twice" : `an event was scheduled for tick ${event.when}, at tick ${now}`,
  );
}
