import type { SimEvent, Tick } from "./events";
import { asIndex, least, lowestPlace } from "./intrinsics";
import type { Int32, Real } from "./numbers";

const PAGES = 2048;

/**
 * The events that are not yet due, in two lists to a cycle: one ends with its edge, and the other starts a tick later. A new
 * event nearly always goes to the front of its page, so the host need not guess where a search ends.
 */
export class Calendar {
  private readonly pages: SimEvent[];
  /** A bit for each page that has events. */
  private readonly filled = new Int32Array(PAGES / 32);
  /** Pages up to this one have been torn off. */
  private present: Int32 = 0;
  /** Half a tick past an edge, so that rounding cannot move an edge to the next page. */
  private origin: Real = 0;
  private readonly pagesPerTick: Real;

  /** These three never run. `start` heads the events of the pages that are torn off, and `beyond` those past the last. */
  constructor(
    private readonly period: Tick,
    private readonly start: SimEvent,
    readonly beyond: SimEvent,
    private readonly end: SimEvent,
  ) {
    this.pages = Array.from({ length: PAGES }, () => end);
    this.pagesPerTick = 2 / period;
    beyond.later = end;
  }

  /** The first event. */
  get first(): SimEvent {
    const page = this.nextPage();
    return page < PAGES ? this.pages[page] : this.beyond.later;
  }

  /** Only when empty. Takes what follows `start`, but for the events on the page of `now`. */
  open(now: Tick): void {
    this.origin = (Math.floor(now / this.period) - 1) * this.period + 0.5;
    let page = this.pageOf(now);
    this.present = page;
    for (let last = this.start; page < PAGES;) {
      const event = last.later;
      const before = page;
      page = this.pageOf(event.when);
      if (page > before) {
        last.later = this.end;
        if (page < PAGES) this.setFirst(page, event);
        else this.beyond.later = event;
      }
      last = event;
    }
  }

  /** Puts an event at the front of its page and returns null, or else returns one from which to search for its place. */
  addInFront(event: SimEvent, when: Tick, isNewest: boolean): SimEvent | null {
    const page = this.pageOf(when);
    if (page <= this.present) return this.start;
    if (page === PAGES) return this.beyond;
    const first = this.pages[page];
    if (first.when < when || (event.yieldsTo(first, isNewest) && first.when <= when)) return first;
    event.later = first;
    this.setFirst(page, event);
    return null;
  }

  /** Takes an event from the front of its page and returns null, or else returns one from which to search for it. */
  removeFromFront(event: SimEvent): SimEvent | null {
    const page = this.pageOf(event.when);
    if (page <= this.present) return this.start;
    if (page === PAGES) return this.beyond;
    if (this.pages[page] !== event) return this.pages[page];
    if (event.later === this.end) this.clear(page);
    else this.pages[page] = event.later;
    return null;
  }

  /** The first of the next page's events, or null if no page has any. */
  tearOff(): SimEvent | null {
    const page = this.nextPage();
    if (page === PAGES) return null;
    const first = this.pages[page];
    this.clear(page);
    this.present = page;
    return first;
  }

  get holdsOnlyBackground(): boolean {
    for (let page = this.present; page <= PAGES; page++) {
      let event = page < PAGES ? this.pages[page] : this.beyond.later;
      while (event.isBackground) event = event.later;
      if (event !== this.end) return false;
    }
    return true;
  }

  /** `PAGES` for all that lies beyond the last. */
  private pageOf(when: Tick): Int32 {
    return asIndex(least(Math.ceil((when - this.origin) * this.pagesPerTick), PAGES));
  }

  private nextPage(): Int32 {
    let word: Int32 = this.present >> 5;
    while (this.filled[word] === 0) if (++word === PAGES / 32) return PAGES;
    return 32 * word + lowestPlace(this.filled[word]);
  }

  private setFirst(page: Int32, event: SimEvent): void {
    this.pages[page] = event;
    this.filled[page >> 5] |= 1 << page;
  }

  private clear(page: Int32): void {
    this.pages[page] = this.end;
    this.filled[page >> 5] &= ~(1 << page);
  }
}
