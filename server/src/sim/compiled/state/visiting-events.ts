import { SimEvent } from "../../kernel/events";
import { closureTags } from "../closures";

const FEWEST_TO_SEARCH_FOR = 4096;
/** A search reads the whole heap, so a larger one waits for more events. */
const BYTES_SEARCHED_FOR_EACH = 1024;

/** The adopted events whose actions are JavaScript. A user's component may make a new one for every access. */
export class VisitingEvents {
  private events: SimEvent[] = [];
  private survivors = 0;

  notice(adopted: object): void {
    if (adopted instanceof SimEvent && !closureTags.has(adopted.action)) this.events.push(adopted);
  }

  /** If enough have come, offers those that are not pending to `release`, which returns any that must stay. */
  thinOut(heapBytes: number, release: (idle: SimEvent[]) => SimEvent[]): void {
    const { events } = this;
    if (events.length < Math.max(FEWEST_TO_SEARCH_FOR, 2 * this.survivors, heapBytes / BYTES_SEARCHED_FOR_EACH)) return;
    const idle = events.filter((event) => !event.scheduled);
    // The queue leaves its links behind, and they would keep other events.
    for (const event of idle) event.later = event;
    this.events = [...events.filter((event) => event.scheduled), ...release(idle)];
    this.survivors = this.events.length;
  }
}
