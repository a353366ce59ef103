import { formatExactTime, TICKS_PER_SECOND } from "../declare/units";
import type { HeldPacket } from "../kernel/component";
import { SimEvent } from "../kernel/events";
import type { Tick } from "../kernel/events";
import { listView, valueView } from "../kernel/view";
import type { View } from "../kernel/view";
import { Trait } from "../ports/commands";
import type { FunctionalAccess } from "../ports/functional";
import { packetView } from "../ports/packet";
import type { Packet } from "../ports/packet";
import { QUEUE_LIMIT } from "../ports/packet-queue";
import { AbstractMemory, movesData } from "./abstract-memory";
import { simpleMemorySpec, ticksPerByte } from "./simple-memory-spec";

export class SimpleMemory extends AbstractMemory<typeof simpleMemorySpec> {
  static readonly spec = simpleMemorySpec;

  private readonly port = this.responsePort("port", {
    request: (packet) => this.receive(packet),
    atomic: (packet) => {
      this.access(packet);
      return this.drawLatency();
    },
    credit: (packet, count) => this.credit(packet, count),
    functional: (access) => this.functional(access),
    retry: () => this.sendFirst(),
    ranges: () => [this.params.range],
  });
  private readonly ticksPerByte = ticksPerByte(this.params.bandwidth);
  private readonly latency = this.params.latency;
  private readonly latencySpread = this.params.latency_var;
  private readonly random = this.newRandom();
  /** Pending for as long as the latest request uses up the bandwidth. */
  private readonly release = new SimEvent(() => this.becomeFree());
  private owesRetry = false;

  // Not a PacketQueue: several responses may leave in one tick, and none passes the first in line.
  private first: Packet | null = null;
  private last: Packet | null = null;
  private waiting = 0;
  private readonly send = new SimEvent(() => this.sendFirst());
  /** A response is being offered, or was refused. */
  private isStalled = false;

  override updateStats(): void {
    this.stats.peakBandwidth.value = this.ticksPerByte === 0 ? 0 : TICKS_PER_SECOND / this.ticksPerByte;
  }

  override heldPackets(): HeldPacket[] {
    const place = "the response queue";
    return this.responses().map((packet) =>
      this.isStalled ? { packet, place, waitsOn: this.port } : { packet, place, due: packet.due },
    );
  }

  override inspect(): View[] {
    const responses = this.responses();
    return [
      valueView("busy until", this.release.scheduled ? formatExactTime(this.release.when) : "free"),
      valueView("owes a retry", this.owesRetry),
      listView("response queue", responses.length, (index) =>
        packetView(`due ${formatExactTime(responses[index].due)}`, responses[index]),
      ),
    ];
  }

  private receive(packet: Packet): boolean {
    const now = this.events.now;
    if (movesData(packet)) {
      if (this.release.scheduled) {
        this.stats.numRetries.value++;
        this.owesRetry = true;
        return false;
      }
      const duration = packet.size * this.ticksPerByte;
      this.stats.busyTicks.value += duration;
      if (duration > 0) this.events.schedule(this.release, now + duration);
    }
    this.access(packet);
    // As in gem5, every request draws a latency, and one that needs a response draws again.
    this.drawLatency();
    if (packet.is(Trait.Response)) {
      packet.due = now + packet.takeDelays() + this.drawLatency();
      this.enqueue(packet);
    } else {
      this.sim.packets.release(packet);
    }
    return true;
  }

  private drawLatency(): Tick {
    return this.latencySpread === 0 ? this.latency : this.latency + this.random.draw(0, this.latencySpread);
  }

  private becomeFree(): void {
    if (!this.owesRetry) return;
    this.owesRetry = false;
    this.port.sendRetry();
  }

  private enqueue(packet: Packet): void {
    if (++this.waiting > QUEUE_LIMIT) {
      const feeder = this.sim.requestors[packet.requestor].name;
      this.fail("limit", `more than ${QUEUE_LIMIT} responses wait here: ${feeder} asks faster than they leave`);
    }
    const last = this.last;
    const previous = last === null || last.due <= packet.due ? last : this.lastAheadOf(packet);
    if (previous === last) this.last = packet;
    if (previous === null) {
      packet.next = this.first;
      this.first = packet;
    } else {
      packet.next = previous.next;
      previous.next = packet;
    }
    if (!this.isStalled && !this.send.scheduled) this.events.schedule(this.send, packet.due);
  }

  private lastAheadOf(packet: Packet): Packet | null {
    let ahead = this.send.scheduled ? this.first : null;
    for (let other = this.first; other !== null; other = other.next) {
      if (other.due <= packet.due || other.sameAddress(packet)) ahead = other;
    }
    return ahead;
  }

  private sendFirst(): void {
    const packet = this.first!;
    this.first = packet.next;
    if (this.first === null) this.last = null;
    this.isStalled = true;
    if (!this.port.sendResponse(packet)) {
      packet.next = this.first;
      this.first = packet;
      this.last ??= packet;
      return;
    }
    this.isStalled = false;
    this.waiting--;
    if (this.first !== null) this.events.schedule(this.send, Math.max(this.first.due, this.events.now));
  }

  private functional(access: FunctionalAccess): void {
    this.accessFunctionally(access);
    if (access.isWrite) for (const packet of this.responses()) access.visitPacket(packet);
  }

  private responses(): Packet[] {
    const packets: Packet[] = [];
    for (let packet = this.first; packet !== null; packet = packet.next) packets.push(packet);
    return packets;
  }
}
