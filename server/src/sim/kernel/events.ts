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
  /** It was the first to be scheduled for its tick and priority, so it runs last of that group, and stands for it till then. */
  isAnchor = false;
  /** In an anchor: that of the next group. */
  later: SimEvent = this;
  /** In an anchor: the newest other event of its group. In those: the next older one. */
  sibling: SimEvent | null = null;

  constructor(
    readonly action: () => void,
    readonly priority: Priority = Priority.Normal,
  ) {}
}

/** With more groups than this pending, a search starts from a bookmark. */
const FEW_GROUPS = 24;
const BOOKMARKS = 256;
const TICKS_PER_BOOKMARK = 128;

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
  /** For each short span of time, an anchor that was lately in it. They only save steps, so any of them may be stale. */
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
    event.when = when;
    event.scheduled = true;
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
    let previous = this.start;
    let first = previous.later;
    for (; first.when !== event.when || first.priority !== event.priority; first = first.later) previous = first;
    event.scheduled = false;
    if (first === event && event.sibling === null) return this.dropGroup(event, previous);
    // If the anchor goes, the oldest of the others takes its place.
    let newer = first;
    while (newer.sibling !== event && newer.sibling!.sibling !== null) newer = newer.sibling!;
    const removed = newer.sibling!;
    newer.sibling = removed.sibling;
    if (first !== event) return;
    event.isAnchor = false;
    removed.sibling = event.sibling;
    this.addGroup(removed, previous, event.later);
  }

  /** Makes `run` return once the present event ends. An event that did a batch's worth of work calls it too. */
  interrupt(): void {
    this.stopAt = 0;
  }

  /** Runs events until `limit` have run, none is left, or one interrupts. */
  run(limit: number): void {
    this.stopAt = this.count + limit;
    this.isCrowded = this.hasMoreGroupsThan(FEW_GROUPS);
    while (this.count < this.stopAt && !this.isEmpty) {
      const anchor = this.start.later;
      const event = anchor.sibling ?? anchor;
      if (event === anchor) this.dropGroup(anchor, this.start);
      else anchor.sibling = event.sibling;
      event.scheduled = false;
      this.now = anchor.when;
      this.count++;
      event.action();
    }
  }

  private insertFromBookmark(event: SimEvent): void {
    const { bookmarks } = this;
    const { when } = event;
    const span = (when / TICKS_PER_BOOKMARK) & (BOOKMARKS - 1);
    let from = bookmarks[span];
    if (!from.isAnchor || from.when >= when) from = bookmarks[(span - 1) & (BOOKMARKS - 1)];
    bookmarks[span] = this.insertAfter(from.isAnchor && from.when < when ? from : this.start, event);
  }

  /** `from` is an anchor of an earlier tick, or the start. Returns the anchor of the event's group. */
  private insertAfter(from: SimEvent, event: SimEvent): SimEvent {
    const { when, priority } = event;
    let previous = from;
    let next = previous.later;
    for (; next.when < when; next = next.later) previous = next;
    if (next.when <= when) {
      for (; next.priority < priority && next.when <= when; next = next.later) previous = next;
      if (next.priority === priority && next.when <= when) {
        event.sibling = next.sibling;
        next.sibling = event;
        return next;
      }
    }
    event.sibling = null;
    this.addGroup(event, previous, next);
    return event;
  }

  private addGroup(anchor: SimEvent, previous: SimEvent, next: SimEvent): void {
    anchor.isAnchor = true;
    anchor.later = next;
    previous.later = anchor;
  }

  private dropGroup(anchor: SimEvent, previous: SimEvent): void {
    anchor.isAnchor = false;
    previous.later = anchor.later;
  }

  private hasMoreGroupsThan(count: number): boolean {
    let anchor = this.start.later;
    for (let passed = 0; passed < count && anchor !== this.end; passed++) anchor = anchor.later;
    return anchor !== this.end;
  }
}

function misuse(event: SimEvent, when: Tick, now: Tick): Error {
  return new Error(
    event.scheduled ? "an event was scheduled twice" : `an event was scheduled for tick ${when}, at tick ${now}`,
  );
}
