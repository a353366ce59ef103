import { SimEvent } from "../../kernel/events";
import type { EventQueue, Tick } from "../../kernel/events";

/** Reads or writes that the banks are working on. Each finishes in an event of its own. */
export class MediaWork {
  /** Latest first, so that the next to finish is popped. */
  private readonly finishTimes: Tick[] = [];
  private readonly nextFinish = new SimEvent(() => this.finishOne());

  constructor(
    private readonly events: EventQueue,
    private readonly finished: () => void,
  ) {}

  get count(): number {
    return this.finishTimes.length;
  }

  add(finishAt: Tick): void {
    const times = this.finishTimes;
    let place = times.length;
    times.push(finishAt);
    for (; place > 0 && times[place - 1] < finishAt; place--) times[place] = times[place - 1];
    times[place] = finishAt;
    this.events.scheduleBy(this.nextFinish, finishAt);
  }

  private finishOne(): void {
    const times = this.finishTimes;
    times.pop();
    if (times.length > 0) this.events.schedule(this.nextFinish, times[times.length - 1]);
    this.finished();
  }
}
