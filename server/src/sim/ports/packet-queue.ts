import { formatExactTime } from "../declare/units";
import type { HeldPacket } from "../kernel/component";
import { SimulationError } from "../kernel/errors";
import { SimEvent } from "../kernel/events";
import type { EventQueue, Tick } from "../kernel/events";
import { greatest } from "../kernel/intrinsics";
import { listView } from "../kernel/view";
import type { View } from "../kernel/view";
import type { FunctionalAccess } from "./functional";
import { packetView } from "./packet";
import type { Packet } from "./packet";
import type { Port, RequestPort, ResponsePort } from "./port";

/** A queue this long is storage that no design has: whatever feeds it outruns whatever empties it. */
export const QUEUE_LIMIT = 65536;

/**
 * Packets waiting to leave by one port, in order of due tick and then of arrival.
 * At most one leaves in a tick, and never in the tick in which it reached the head.
 */
export class PacketQueue {
  length = 0;
  awaitsRetry = false;
  private head: Packet | null = null;
  /** Meaningless while there is no head. */
  private tail: Packet | null = null;
  private readonly events: EventQueue;
  private readonly wake = new SimEvent(() => this.sendHead());

  private constructor(
    private readonly port: Port,
    readonly name: string,
    /** Null for responses, which are most packets, and are handed to the port with one call less. */
    private readonly send: ((packet: Packet) => boolean) | null,
    /** Never place a packet ahead of one for the same address. */
    private readonly keepsAddressOrder: boolean,
  ) {
    this.events = port.owner.events;
  }

  static forRequests(port: RequestPort, keepsAddressOrder = false): PacketQueue {
    return new PacketQueue(port, "request queue", (packet) => port.sendRequest(packet), keepsAddressOrder);
  }

  static forResponses(port: ResponsePort, keepsAddressOrder = false): PacketQueue {
    return new PacketQueue(port, "response queue", null, keepsAddressOrder);
  }

  static forSnoopResponses(port: RequestPort, keepsAddressOrder = false): PacketQueue {
    return new PacketQueue(port, "snoop response queue", (packet) => port.sendSnoopResponse(packet), keepsAddressOrder);
  }

  /** When the head is due; Infinity if there is none. */
  get nextDue(): Tick {
    return this.head === null ? Infinity : this.head.due;
  }

  push(packet: Packet, due: Tick): void {
    packet.due = due;
    if (++this.length > QUEUE_LIMIT) throw this.overflow(packet);
    const { head, tail } = this;
    if (head === null) {
      packet.next = null;
      this.head = this.tail = packet;
      this.wakeFor(due);
    } else if (tail!.due <= due) {
      packet.next = null;
      this.tail = tail!.next = packet;
    } else {
      this.insertEarly(packet);
    }
  }

  /** Call this when the peer invites another packet. */
  retry(): void {
    this.awaitsRetry = false;
    this.sendHead();
  }

  /** Whether a packet for the same line as `other` waits here. */
  conflictsWith(other: Packet, lineSize: number): boolean {
    const line = Math.floor(other.address / lineSize);
    for (let packet = this.head; packet !== null; packet = packet.next) {
      if (Math.floor(packet.address / lineSize) === line && packet.isSecure === other.isSecure) return true;
    }
    return false;
  }

  /** Shows a functional access every packet. Returns whether it is done. */
  visit(access: FunctionalAccess): boolean {
    for (let packet = this.head; packet !== null; packet = packet.next) if (access.visitPacket(packet)) return true;
    return false;
  }

  heldPackets(): HeldPacket[] {
    const held: HeldPacket[] = [];
    for (let packet = this.head; packet !== null; packet = packet.next) {
      const place = `the ${this.name}`;
      held.push(this.awaitsRetry ? { packet, place, waitsOn: this.port } : { packet, place, due: packet.due });
    }
    return held;
  }

  view(name = this.name): View {
    const packets = this.heldPackets().map((held) => held.packet);
    const summary = this.awaitsRetry ? `${packets.length}, awaiting a retry` : undefined;
    const at = (index: number): View => packetView(`due ${formatExactTime(packets[index].due)}`, packets[index]);
    return listView(name, packets.length, at, summary);
  }

  private insertEarly(packet: Packet): void {
    const previous = this.lastAheadOf(packet);
    if (previous === this.tail) this.tail = packet;
    if (previous !== null) {
      packet.next = previous.next;
      previous.next = packet;
      return;
    }
    packet.next = this.head;
    this.head = packet;
    this.wakeFor(packet.due);
  }

  private lastAheadOf(packet: Packet): Packet | null {
    let last: Packet | null = null;
    for (let other = this.head; other !== null; other = other.next) {
      if (other.due <= packet.due || (this.keepsAddressOrder && other.sameAddress(packet))) last = other;
    }
    return last;
  }

  private wakeFor(due: Tick): void {
    if (!this.awaitsRetry) this.events.scheduleBy(this.wake, greatest(due, this.events.now + 1));
  }

  private sendHead(): void {
    // The packet leaves the list first, since the receiver may add to this queue before it returns.
    const packet = this.head!;
    this.head = packet.next;
    this.length--;
    const isAccepted = this.send === null ? (this.port as ResponsePort).sendResponse(packet) : this.send(packet);
    const { head } = this;
    if (isAccepted === true) {
      if (head !== null) this.wakeFor(head.due);
      return;
    }
    packet.next = head;
    this.head = packet;
    if (head === null) this.tail = packet;
    this.length++;
    this.awaitsRetry = true;
    this.events.cancel(this.wake);
  }

  private overflow(packet: Packet): SimulationError {
    const owner = this.port.owner;
    const feeder = owner.sim.requestors[packet.requestor].name;
    const message =
      `the ${this.name} of ${this.port.path} passed its limit of ${QUEUE_LIMIT} packets: ` +
      `${feeder} fills it faster than ${this.port.peer?.owner.path} empties it`;
    return new SimulationError("limit", message, owner.path);
  }
}
