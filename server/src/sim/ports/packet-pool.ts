import { copyBytes } from "../kernel/intrinsics";
import { invariant } from "../kernel/errors";
import type { EventQueue } from "../kernel/events";
import type { Int, Int32 } from "../kernel/numbers";
import { Trait } from "./commands";
import type { Cmd } from "./commands";
import { AtomicOp, NO_CONTEXT, NO_PC, Packet } from "./packet";

/** Recycles packets, so that a steady stream of accesses allocates nothing. */
export class PacketPool {
  private made = 0;
  private free: Packet | null = null;
  private nextId = 0;

  constructor(
    private readonly events: EventQueue,
    private readonly lineSize: number,
    private readonly tracksData: boolean,
  ) {}

  /** Packets handed out and not yet released. */
  get live(): number {
    let live = this.made;
    for (let packet = this.free; packet !== null; packet = packet.next) live--;
    return live;
  }

  /** A new access. Its bytes are whatever the last user left: a writer with nothing to store calls `clearData`. */
  request(cmd: Cmd, address: Int, size: Int32, requestor: number): Packet {
    const packet = this.take(cmd, size);
    packet.address = address;
    packet.flags = 0;
    packet.id = this.nextId++;
    packet.requestor = requestor;
    packet.owner = requestor;
    packet.pc = NO_PC;
    packet.context = NO_CONTEXT;
    return packet;
  }

  /** A new request on behalf of another: it has the cause's identity, requestor, flags and PC, and nothing else. */
  derived(cause: Packet, cmd: Cmd, address: Int, size: Int32): Packet {
    const packet = this.take(cmd, size);
    packet.address = address;
    packet.flags = cause.flags;
    packet.id = cause.id;
    packet.requestor = cause.requestor;
    packet.owner = cause.owner;
    packet.pc = cause.pc;
    packet.context = cause.context;
    return packet;
  }

  /** A twin that can be answered in the original's place. It owes no delays. */
  copy(original: Packet): Packet {
    const packet = this.derived(original, original.cmd, original.address, original.size);
    packet.marks = original.marks;
    packet.atomicOp = original.atomicOp;
    packet.createdAt = original.createdAt;
    packet.tag = original.tag;
    packet.sender = original.sender;
    packet.copyNotes(original);
    if (original.is(Trait.HasData)) this.copyData(original, packet);
    return packet;
  }

  copyData(source: Packet, target: Packet): void {
    if (this.tracksData) copyBytes(target.data, 0, source.data, 0, source.size);
  }

  clearData(packet: Packet): void {
    if (this.tracksData) packet.words.fill(0);
  }

  release(packet: Packet): void {
    invariant(packet.inUse, "a packet is released once");
    packet.inUse = false;
    packet.clearNotes();
    packet.next = this.free;
    this.free = packet;
  }

  private take(cmd: Cmd, size: Int32): Packet {
    let packet = this.free;
    if (packet === null || (this.tracksData && size > packet.data.length)) {
      packet = new Packet(this.tracksData ? Math.max(size, this.lineSize, 8) : 0);
      this.made++;
    } else {
      this.free = packet.next;
      packet.next = null;
    }
    packet.inUse = true;
    packet.become(cmd);
    packet.size = size;
    packet.marks = 0;
    packet.headerDelay = 0;
    packet.payloadDelay = 0;
    packet.atomicOp = AtomicOp.Swap;
    packet.createdAt = this.events.now;
    packet.tag = 0;
    packet.sender = null;
    return packet;
  }
}
