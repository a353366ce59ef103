import type { Int, Int32 } from "./numbers";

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
  /** The one after it in the queue. */
  later: SimEvent = this;

  constructor(
    readonly action: () => void,
    readonly priority: Priority = Priority.Normal,
  ) {}
}

/** With more events than this pending, a search starts from a bookmark. */
const FEW_EVENTS = 40;
const BOOKMARKS = 512;
const BOOKMARK_BITS = 7;

/** Events a tick apart are common, and so are those of two priorities in one tick. Each kind has bookmarks of its own. */
function bookmarkFor(when: Tick, priority: Priority): Int32 {
  const low = when | 0;
  return ((low >> BOOKMARK_BITS) + (low & 1) * (BOOKMARKS / 2) + priority * (BOOKMARKS / 4)) & (BOOKMARKS - 1);
}

/**
 * Pending events in order of tick and priority. Among equals the one scheduled last runs first; loaded results depend on
 * that order. A plain list beats a timing wheel, since the host runs ahead through it while a time is still being worked out.
 */
export class EventQueue {
  now: Tick = NaN;
  /** Events begun so far, which names a place in a run. */
  count = 0;
  // These two never run. With them at its ends, a search of the list needs no other test than that of the time.
  private readonly start = new SimEvent(() => {});
  private readonly end = new SimEvent(() => {}, Priority.Never);
  /** For each short span of time, the event after which one was lately put. They only save steps, so any of them may be stale. */
  private readonly bookmarks: SimEvent[] = Array.from({ length: BOOKMARKS }, () => this.end);
  private isCrowded = false;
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
    let event = this.start.later;
    while (event.isBackground) event = event.later;
    return event === this.end;
  }

  /** When the next event is due; Infinity if there is none. */
  get nextTick(): Tick {
    return this.start.later.when;
  }

  schedule(event: SimEvent, when: Tick): void {
    if (event.scheduled || !(when >= this.now)) throw misuse(event, when, this.now);
    event.when = when;
    if (this.isCrowded) this.insertFromBookmark(event);
    else this.insertAfter(this.start, event);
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
    let previous = this.isCrowded ? this.nearBefore(event, bookmarkFor(event.when, event.priority)) : this.start;
    while (previous.later !== event) previous = previous.later;
    previous.later = event.later;
    event.scheduled = false;
  }

  /** Makes `run` return once the present event ends. An event that did a batch's worth of work calls it too. */
  interrupt(): void {
    this.stopAt = 0;
  }

  /** Runs events until `limit` have run, none is left, or one interrupts. */
  run(limit: number): void {
    this.stopAt = this.count + limit;
    this.isCrowded = this.holdsMoreThan(FEW_EVENTS);
    while (this.count < this.stopAt && !this.isEmpty) {
      const event = this.start.later;
      this.start.later = event.later;
      event.scheduled = false;
      this.now = event.when;
      this.count++;
      event.action();
    }
  }

  private insertFromBookmark(event: SimEvent): void {
    const place = bookmarkFor(event.when, event.priority);
    this.bookmarks[place] = this.insertAfter(this.nearBefore(event, place), event);
  }

  private nearBefore(event: SimEvent, place: Int32): SimEvent {
    const own = this.bookmarks[place];
    if (precedes(own, event)) return own;
    const earlier = this.bookmarks[(place - 1) & (BOOKMARKS - 1)];
    return precedes(earlier, event) ? earlier : this.start;
  }

  /** Searches on from `from`, and returns the event that this one now follows. */
  private insertAfter(from: SimEvent, event: SimEvent): SimEvent {
    const { when, priority } = event;
    let previous = from;
    let next = previous.later;
    for (; next.when < when; next = next.later) previous = next;
    for (; next.priority < priority && next.when <= when; next = next.later) previous = next;
    event.scheduled = true;
    event.later = next;
    previous.later = event;
    return previous;
  }

  private holdsMoreThan(count: number): boolean {
    let event = this.start.later;
    for (let passed = 0; passed < count && event !== this.end; passed++) event = event.later;
    return event !== this.end;
  }
}

function precedes(mark: SimEvent, { when, priority }: SimEvent): boolean {
  return mark.scheduled && (mark.when < when || (mark.priority < priority && mark.when <= when));
}

function misuse(event: SimEvent, when: Tick, now: Tick): Error {
  return new Error(
    event.scheduled ? "an event was scheduled twice" : `an event was scheduled for tick ${when}, at tick ${now}`,
  );
}
