import type { EventQueue, Tick } from "../kernel/events";
import { greatest, ITEMS_AT_ONCE, lowestPlace, placesOf } from "../kernel/intrinsics";
import type { Int, Int32 } from "../kernel/numbers";
import { Trait } from "../ports/commands";
import type { Packet } from "../ports/packet";
import { Mshr, Source, Target } from "./mshr";

const NO_MARK = 0;
/** Never `NO_MARK`. Lines may share a mark, so a match is checked against the key. */
const markOf = (key: Int): Int32 => ((key >> 4) & 0xffff) | 1;

/** A cache's MSHRs, and the list of those that wait to be sent, by ready tick and then arrival. */
export class MshrQueue {
  used: Int32 = 0;
  firstWaiting: Mshr | null = null;
  /** Those in use come first. */
  private readonly mshrs: Mshr[] = [];
  /** In step with `mshrs`, for searching many at a time. An uncacheable access can be joined by nothing, and has none. */
  private readonly marks: Uint16Array;
  private spareTarget: Target | null = null;

  constructor(
    private readonly events: EventQueue,
    readonly capacity: number,
    private readonly demandReserve: number,
  ) {
    this.marks = new Uint16Array(capacity + ITEMS_AT_ONCE);
  }

  get isFull(): boolean {
    return this.used >= this.capacity;
  }

  get hasRoomForPrefetch(): boolean {
    return this.used < this.capacity - 1 - this.demandReserve;
  }

  get nextReady(): Tick {
    return this.firstWaiting === null ? Infinity : this.firstWaiting.readyAt;
  }

  find(key: Int): Mshr | null {
    let first: Int32 = 0;
    do {
      for (let places = placesOf(this.marks, first, markOf(key)); places !== 0; places &= places - 1) {
        const mshr = this.mshrs[first + lowestPlace(places)];
        if (mshr.key === key) return mshr;
      }
    } while (this.capacity > ITEMS_AT_ONCE && (first += ITEMS_AT_ONCE) < this.used);
    return null;
  }

  /** The first waiting MSHR for a line, uncacheable or not. */
  findWaiting(key: Int): Mshr | null {
    let mshr = this.firstWaiting;
    while (mshr !== null && mshr.key !== key) mshr = mshr.nextWaiting;
    return mshr;
  }

  newTarget(packet: Packet, source: Source, readyAt: Tick, order: number): Target {
    const target = this.spareTarget ?? new Target(packet);
    this.spareTarget = target.next;
    target.packet = packet;
    target.source = source;
    target.writers = source === Source.Request ? Number(packet.is(Trait.NeedsWritable)) : 0;
    target.arrivedAt = this.events.now;
    target.readyAt = readyAt;
    target.order = order;
    target.holds = null;
    return target;
  }

  recycle(target: Target): void {
    target.next = this.spareTarget;
    this.spareTarget = target;
  }

  open(key: Int, target: Target, isUncacheable: boolean): Mshr {
    if (this.used === this.mshrs.length) this.mshrs.push(new Mshr(this, this.used));
    const mshr = this.mshrs[this.used];
    mshr.place = this.used;
    this.marks[this.used++] = isUncacheable ? NO_MARK : markOf(key);
    mshr.key = key;
    mshr.isUncacheable = isUncacheable;
    mshr.isInFlight = mshr.isHeldBelow = mshr.allocatesOnFill = false;
    mshr.holdSender(target);
    mshr.targets.push(target);
    this.waitFor(mshr, target);
    return mshr;
  }

  /** Puts an MSHR on the waiting list, on behalf of its first target. */
  wait(mshr: Mshr): void {
    mshr.isInFlight = false;
    this.waitFor(mshr, mshr.targets.first!);
  }

  /** Makes a waiting MSHR ready later, behind those that are ready by then. */
  delay(mshr: Mshr, ticks: Tick): void {
    this.delist(mshr);
    mshr.readyAt += ticks;
    this.enlist(mshr);
  }

  /** Makes a waiting MSHR the next to be sent. */
  moveToFront(mshr: Mshr): void {
    this.delist(mshr);
    mshr.readyAt = Math.min(mshr.readyAt, this.nextReady);
    mshr.nextWaiting = this.firstWaiting;
    this.firstWaiting = mshr;
  }

  launch(mshr: Mshr, isPromisedWritable: boolean): void {
    this.delist(mshr);
    mshr.launch(isPromisedWritable);
  }

  close(mshr: Mshr): void {
    if (!mshr.isInFlight) this.delist(mshr);
    const { mshrs, marks } = this;
    const last = --this.used;
    const { place } = mshr;
    (mshrs[place] = mshrs[last]).place = place;
    marks[place] = marks[last];
    marks[last] = NO_MARK;
    mshrs[last] = mshr;
  }

  /** Oldest first. */
  inUse(): Mshr[] {
    return this.mshrs.slice(0, this.used).sort((a, b) => a.order - b.order);
  }

  private waitFor(mshr: Mshr, first: Target): void {
    mshr.order = first.order;
    mshr.readyAt = greatest(this.events.now, first.readyAt);
    this.enlist(mshr);
  }

  private enlist(mshr: Mshr): void {
    let previous: Mshr | null = null;
    let next = this.firstWaiting;
    while (next !== null && next.readyAt <= mshr.readyAt) {
      previous = next;
      next = next.nextWaiting;
    }
    mshr.nextWaiting = next;
    if (previous === null) this.firstWaiting = mshr;
    else previous.nextWaiting = mshr;
  }

  private delist(mshr: Mshr): void {
    let previous = this.firstWaiting!;
    if (previous === mshr) {
      this.firstWaiting = mshr.nextWaiting;
      return;
    }
    while (previous.nextWaiting !== mshr) previous = previous.nextWaiting!;
    previous.nextWaiting = mshr.nextWaiting;
  }
}
