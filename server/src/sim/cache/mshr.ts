import type { Tick } from "../kernel/events";
import type { Int, Int32 } from "../kernel/numbers";
import { Cmd, Trait } from "../ports/commands";
import { Mark } from "../ports/packet";
import type { HeldBelow, Packet } from "../ports/packet";

export const enum Source {
  /** A request from above, which is owed a response. */
  Request,
  /** A snoop that is ordered after this miss, and is replayed after the fill. */
  Snoop,
  Prefetch,
}

/** Something that waits for a miss. */
export class Target {
  source: Source = Source.Request;
  arrivedAt: Tick = NaN;
  readyAt: Tick = NaN;
  order = 0;
  /** 1 if it is a request that needs write permission, else 0. */
  writers = 0;
  /** The miss above that this target keeps held. */
  holds: HeldBelow | null = null;
  next: Target | null = null;

  constructor(public packet: Packet) {}

  releaseSender(): void {
    const held = this.holds;
    this.holds = null;
    held?.release();
  }
}

export class TargetList {
  first: Target | null = null;
  private last: Target | null = null;
  length: Int32 = 0;
  // Counts and not searches, since the host cannot foresee where a search ends.
  private writers: Int32 = 0;
  private mayHoldSenders = false;

  push(target: Target): void {
    this.writers += target.writers;
    if (target.holds !== null) this.mayHoldSenders = true;
    target.next = null;
    if (this.last === null) this.first = target;
    else this.last.next = target;
    this.last = target;
    this.length++;
  }

  shift(): Target {
    const target = this.first!;
    this.first = target.next;
    if (this.first === null) this.last = null;
    this.length--;
    this.writers -= target.writers;
    return target;
  }

  /** Empties it, and returns what was first. The targets stay linked. */
  takeAll(): Target | null {
    const { first } = this;
    this.first = this.last = null;
    this.length = this.writers = 0;
    return first;
  }

  /** Whether a request here needs write permission. Parked snoops do not count. */
  needsWritable(): boolean {
    return this.writers > 0;
  }

  releaseSenders(): void {
    if (!this.mayHoldSenders) return;
    this.mayHoldSenders = false;
    for (let target = this.first; target !== null; target = target.next) target.releaseSender();
  }

  /** The copy that these requests relied on has been invalidated. */
  loseCopy(): void {
    for (let target = this.first; target !== null; target = target.next) {
      if (target.source === Source.Request) loseCopy(target.packet);
    }
  }

  toArray(): Target[] {
    const targets: Target[] = [];
    for (let target = this.first; target !== null; target = target.next) targets.push(target);
    return targets;
  }
}

/** An upgrade now needs the data too, and a conditional store must fail. */
function loseCopy(packet: Packet): void {
  if (packet.cmd === Cmd.UpgradeReq) packet.become(Cmd.ReadExReq);
  else if (packet.cmd === Cmd.SCUpgradeReq) packet.become(Cmd.SCUpgradeFailReq);
  else if (packet.cmd === Cmd.StoreCondReq) packet.become(Cmd.StoreCondFailReq);
}

/** A miss status holding register: one outstanding line and all that waits for it. */
export class Mshr implements HeldBelow {
  key: Int = NaN;
  readyAt: Tick = NaN;
  /** Age among the cache's MSHRs and write-buffer entries. */
  order = 0;
  isUncacheable = false;
  /** Its request was accepted below. Until then it is waiting. */
  isInFlight = false;
  /** The line will arrive writable, so this cache answers the snoops that follow. */
  isOwning = false;
  /** The first target went down as it was, and nothing will be filled. */
  isPassThrough = false;
  isWholeLineWrite = false;
  allocatesOnFill = false;
  /** A cache below has not yet put this request in the coherence order. */
  isHeldBelow = false;
  /** Snoops ordered after this miss: the line is lost, or loses write permission, once the targets are served. */
  mustInvalidate = false;
  mustDowngrade = false;
  /** A write is parked here, so parked readers may use the data once and not keep it. */
  hasParkedWrite = false;
  readonly targets = new TargetList();
  /** Requests that this fill cannot serve. They go down again afterwards. */
  readonly deferred = new TargetList();
  nextWaiting: Mshr | null = null;
  /** Among those in use. */
  place: Int32 = 0;

  constructor(
    readonly queue: object,
    readonly index: number,
  ) {}

  get targetCount(): number {
    return this.targets.length + this.deferred.length;
  }

  join(target: Target): void {
    if (this.deferred.length > 0 || (this.isInFlight && this.cannotServe(target.packet))) {
      if (this.isInFlight && this.mustInvalidate) loseCopy(target.packet);
      this.holdSender(target);
      return this.deferred.push(target);
    }
    if (!this.isInFlight) this.holdSender(target);
    this.targets.push(target);
  }

  holdSender(target: Target): void {
    const { sender } = target.packet;
    if (sender === null || target.packet.has(Mark.Detached)) return;
    target.holds = sender;
    sender.hold();
  }

  park(snoop: Target): void {
    if (this.isHeldBelow && this.targets.needsWritable()) this.holdSender(snoop);
    this.targets.push(snoop);
  }

  /** `isPromisedWritable`: a cache has already undertaken to hand over the only copy. */
  launch(isPromisedWritable: boolean): void {
    this.isInFlight = true;
    this.isOwning = isPromisedWritable || this.targets.needsWritable();
    this.mustInvalidate = this.mustDowngrade = this.hasParkedWrite = false;
    if (!this.isHeldBelow) this.targets.releaseSenders();
  }

  promoteDeferred(): void {
    while (this.deferred.length > 0) this.targets.push(this.deferred.shift());
  }

  hold(): void {
    this.isHeldBelow = true;
  }

  release(): void {
    this.isHeldBelow = false;
    this.targets.releaseSenders();
  }

  private cannotServe(packet: Packet): boolean {
    if (this.mustInvalidate) return true;
    return (!this.isOwning || this.mustDowngrade || this.isPassThrough) && packet.is(Trait.NeedsWritable);
  }
}
