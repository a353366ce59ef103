import type { StatsOf } from "../../declare/spec";
import type { Clock } from "../../kernel/clock";
import type { Component } from "../../kernel/component";
import { Priority, SimEvent } from "../../kernel/events";
import type { EventQueue } from "../../kernel/events";
import type { Packet } from "../../ports/packet";
import { Message } from "./message";
import type { networkSpec } from "./specs";

/** What makes one network differ from another. */
export interface Fabric {
  /** Cycles from a grant to its earliest delivery. */
  readonly transferCycles: number;
  readonly deliveriesPerCycle: number;
  /** Makes this cycle's grants through `transport.grant`, and returns the earliest cycle of any other. */
  arbitrate(cycle: number): number;
  /** Takes the channels for a message, if they are free. */
  claim(message: Message, cycle: number): boolean;
  /** Hands a message over. Returns false if its destination refuses. */
  deliver(message: Message): boolean;
}

export interface TransportOptions {
  interfaces: number;
  arbitrationDelay: number;
  transferDelay: number;
  blocksGlobally: boolean;
  /** Interfaces from this one on are banks. */
  firstBank: number;
}

/** The life of messages in any network: queueing by interface, grants by age, deliveries in order, and blocking. */
export class Transport {
  messages = 0;
  /** Grants by kind of traffic, since the run began. */
  readonly sends = new Float64Array(3);
  readonly isBlocked: Uint8Array;
  /** Each interface's first waiting message, oldest first. */
  private heads: Message | null = null;
  private readonly lastWaiting: (Message | null)[];
  private firstInFlight: Message | null = null;
  private lastInFlight: Message | null = null;
  private spare: Message | null = null;
  private nextAge = 0;
  private blockedBanks = 0;
  private blockedSince = 0;
  private noGrantBefore = 0;
  private noDeliveryBefore = 0;
  private deliveryCycle = -1;
  private deliveries = 0;
  private readonly events: EventQueue;
  private readonly clock: Clock;
  // It runs after the tick's other work, so block changes and new requests come first.
  private readonly tick = new SimEvent(() => this.runCycle(), Priority.CpuCycle);

  constructor(
    private readonly fabric: Fabric & Component,
    private readonly stats: StatsOf<typeof networkSpec>,
    private readonly options: TransportOptions,
  ) {
    this.events = fabric.events;
    this.clock = fabric.clock;
    this.isBlocked = new Uint8Array(options.interfaces);
    this.lastWaiting = Array.from({ length: options.interfaces }, () => null);
  }

  get isStopped(): boolean {
    return this.options.blocksGlobally && this.blockedBanks > 0;
  }

  /** Queues a message. The caller fills in the rest of it. */
  request(packet: Packet, source: number, destination: number): Message {
    const message = this.spare ?? new Message(packet);
    this.spare = message.next;
    message.packet = packet;
    message.source = source;
    message.destination = destination;
    message.age = this.nextAge++;
    message.requestedAt = this.clock.cycle;
    message.isGranted = message.isDiscarded = message.isBehind = false;
    message.next = message.follower = message.answer = null;
    const last = this.lastWaiting[source];
    if (last === null) this.addHead(message, null);
    else last.next = message;
    this.lastWaiting[source] = message;
    this.messages++;
    this.stats.requests.value++;
    this.wakeBy(message.requestedAt + this.options.arbitrationDelay);
    return message;
  }

  /**
   * Goes through the waiting messages of interfaces `from` to `to` by age, and grants up to `most` that the fabric
   * has room for. Returns the earliest cycle in which another of them might go.
   */
  grant(cycle: number, most: number, from = 0, to = this.options.interfaces): number {
    let earliest = Infinity;
    let left = most;
    let previous: Message | null = null;
    for (let message = this.heads; message !== null; message = previous === null ? this.heads : previous.nextHead) {
      const eligibleAt = message.requestedAt + this.options.arbitrationDelay;
      if (eligibleAt > cycle) return Math.min(earliest, eligibleAt);
      if (left === 0) return cycle + 1;
      // A message behind another for its line, or for a blocked bank, is looked at again when that changes.
      if (
        message.source >= from &&
        message.source < to &&
        !message.isBehind &&
        this.isBlocked[message.destination] === 0
      ) {
        if (this.fabric.claim(message, cycle)) {
          this.launch(message, previous, cycle);
          left--;
          continue;
        }
        earliest = cycle + 1;
      }
      previous = message;
    }
    return earliest;
  }

  block(destination: number): void {
    if (this.isBlocked[destination] === 1) return;
    this.isBlocked[destination] = 1;
    if (destination < this.options.firstBank) return;
    this.stats.num_set_blocked.value++;
    if (this.blockedBanks++ === 0) this.blockedSince = this.clock.cycle;
  }

  unblock(destination: number): void {
    if (this.isBlocked[destination] === 0) return;
    const cycle = this.clock.cycle;
    this.isBlocked[destination] = 0;
    this.wakeBy(cycle);
    if (destination < this.options.firstBank) return;
    this.stats.num_clear_blocked.value++;
    if (--this.blockedBanks > 0) return;
    this.stats.blocked_cycles.value += cycle - this.blockedSince;
    if (!this.options.blocksGlobally) return;
    this.noGrantBefore = cycle + this.options.arbitrationDelay;
    this.noDeliveryBefore = cycle + this.options.transferDelay;
  }

  /** Messages in flight in order of their grants, then waiting ones by age. */
  list(): Message[] {
    const chain = (first: Message | null): Message[] => {
      const messages: Message[] = [];
      for (let message = first; message !== null; message = message.next) messages.push(message);
      return messages;
    };
    const waiting: Message[] = [];
    for (let head = this.heads; head !== null; head = head.nextHead) waiting.push(...chain(head));
    return [...chain(this.firstInFlight), ...waiting.sort((a, b) => a.age - b.age)];
  }

  private wakeBy(cycle: number): void {
    if (cycle !== Infinity) this.events.scheduleBy(this.tick, cycle * this.clock.period);
  }

  private runCycle(): void {
    const cycle = this.clock.cycle;
    this.deliverDue(cycle);
    if (this.isStopped) return;
    const nextGrant = cycle < this.noGrantBefore ? this.noGrantBefore : this.fabric.arbitrate(cycle);
    const nextDelivery = this.deliverDue(cycle);
    if (!this.isStopped) this.wakeBy(Math.min(nextGrant, nextDelivery));
  }

  /** Returns the earliest cycle of another delivery. */
  private deliverDue(cycle: number): number {
    if (cycle < this.noDeliveryBefore) return this.noDeliveryBefore;
    if (cycle !== this.deliveryCycle) this.deliveries = 0;
    this.deliveryCycle = cycle;
    const fabric = this.fabric;
    let previous: Message | null = null;
    for (
      let message = this.firstInFlight;
      message !== null;
      message = previous === null ? this.firstInFlight : previous.next
    ) {
      const due = message.grantedAt + fabric.transferCycles;
      if (due > cycle || this.isStopped) return due;
      if (this.deliveries >= fabric.deliveriesPerCycle) return cycle + 1;
      if (this.isBlocked[message.destination] === 0 && fabric.deliver(message))
        this.retire(message, previous, cycle - due);
      else previous = message;
    }
    return Infinity;
  }

  private addHead(message: Message, after: Message | null): void {
    let previous = after;
    let next = previous === null ? this.heads : previous.nextHead;
    while (next !== null && next.age < message.age) {
      previous = next;
      next = next.nextHead;
    }
    message.nextHead = next;
    if (previous === null) this.heads = message;
    else previous.nextHead = message;
  }

  private launch(message: Message, previousHead: Message | null, cycle: number): void {
    if (previousHead === null) this.heads = message.nextHead;
    else previousHead.nextHead = message.nextHead;
    if (message.next === null) this.lastWaiting[message.source] = null;
    else this.addHead(message.next, previousHead);
    if (message.follower !== null) message.follower.isBehind = false;
    message.isGranted = true;
    message.grantedAt = cycle;
    message.next = null;
    if (this.lastInFlight === null) this.firstInFlight = message;
    else this.lastInFlight.next = message;
    this.lastInFlight = message;
    const { stats, options } = this;
    this.sends[message.traffic]++;
    stats.arbitrated_requests.value++;
    stats.total_arbitration_cycles.value += options.arbitrationDelay;
    stats.total_arbitration_queue_cycles.value += cycle - message.requestedAt - options.arbitrationDelay;
  }

  private retire(message: Message, previous: Message | null, lateness: number): void {
    if (previous === null) this.firstInFlight = message.next;
    else previous.next = message.next;
    if (this.lastInFlight === message) this.lastInFlight = previous;
    const { stats, fabric } = this;
    stats.sent_requests.value++;
    stats.total_transfer_cycles.value += fabric.transferCycles;
    stats.total_transfer_queue_cycles.value += lateness;
    stats.per_cpu_total_transfer_cycles.values[message.core] += fabric.transferCycles;
    stats.per_cpu_total_transfer_queue_cycles.values[message.core] += lateness;
    this.deliveries++;
    this.messages--;
    message.next = this.spare;
    this.spare = message;
  }
}
