import type { EventQueue, Tick } from "../kernel/events";
import type { Int } from "../kernel/numbers";
import type { Packet } from "../ports/packet";
import { Mshr, Target } from "./mshr";
import type { Source } from "./mshr";
import { NO_KEY } from "./tag-store";

/** A cache's MSHRs, and the list of those that wait to be sent, by ready tick and then arrival. */
export class MshrQueue {
  used = 0;
  firstWaiting: Mshr | null = null;
  /** Those in use come first. */
  private readonly mshrs: Mshr[] = [];
  /** In step with `mshrs`, so that a search touches one array. An uncacheable access can be joined by nothing. */
  private readonly keys: Float64Array;
  private spareTarget: Target | null = null;

  constructor(
    private readonly events: EventQueue,
    readonly capacity: number,
    private readonly demandReserve: number,
  ) {
    this.keys = new Float64Array(capacity);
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
    const keys = this.keys;
    for (let place = 0; place < this.used; place++) if (keys[place] === key) return this.mshrs[place];
    return null;
  }

  /** The first waiting MSHR for a line, uncacheable or not. */
  findWaiting(key: Int): Mshr | null {
    let mshr = this.firstWaiting;
    while (mshr !== null && mshr.key !== key) mshr = mshr.nextWaiting;
    return mshr;
  }

  newTarget(packet: Packet, source: Source, order: number): Target {
    const target = this.spareTarget ?? new Target(packet);
    this.spareTarget = target.next;
    target.packet = packet;
    target.source = source;
    target.arrivedAt = target.readyAt = this.events.now;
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
    this.keys[this.used++] = isUncacheable ? NO_KEY : key;
    mshr.key = key;
    mshr.isUncacheable = isUncacheable;
    mshr.isInFlight = mshr.isHeldBelow = mshr.allocatesOnFill = false;
    mshr.join(target);
    this.wait(mshr);
    return mshr;
  }

  /** Puts an MSHR on the waiting list, on behalf of its first target. */
  wait(mshr: Mshr): void {
    const first = mshr.targets.first!;
    mshr.isInFlight = false;
    mshr.order = first.order;
    mshr.readyAt = Math.max(this.events.now, first.readyAt);
    this.enlist(mshr);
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
    const { mshrs, keys } = this;
    const last = --this.used;
    let place = 0;
    while (mshrs[place] !== mshr) place++;
    mshrs[place] = mshrs[last];
    keys[place] = keys[last];
    mshrs[last] = mshr;
  }

  /** Oldest first. */
  inUse(): Mshr[] {
    return this.mshrs.slice(0, this.used).sort((a, b) => a.order - b.order);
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
