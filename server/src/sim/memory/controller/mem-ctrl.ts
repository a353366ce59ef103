import { formatAddress, formatExactTime, TICKS_PER_SECOND } from "../../declare/units";
import { Component } from "../../kernel/component";
import type { ComponentContext, HeldPacket } from "../../kernel/component";
import { SimEvent } from "../../kernel/events";
import type { Tick } from "../../kernel/events";
import { listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { formatRange } from "../../ports/address-range";
import { Trait } from "../../ports/commands";
import type { FunctionalAccess } from "../../ports/functional";
import type { Packet } from "../../ports/packet";
import { QueuedResponsePort } from "../../ports/queued-port";
import { movesData } from "../abstract-memory";
import { LONG_AGO } from "../media/banks";
import type { Bank } from "../media/banks";
import { Burst, burstsFrom, burstView } from "../media/burst";
import type { Media } from "../media/media";
import { heteroMemCtrlSpec, mediaPaths, memCtrlSpec } from "./mem-ctrl-spec";
import { Scheduler } from "./scheduler";

/** The controller's front end: it takes requests, cuts them into bursts for its scheduler, and answers them. */
export class MemCtrl extends Component<typeof memCtrlSpec> {
  static readonly spec = memCtrlSpec;

  private readonly media: readonly Media[] = mediaPaths(this.params).map((path) => this.part<Media>(path));
  private readonly out = new QueuedResponsePort(
    this,
    "port",
    {
      request: (packet) => this.receive(packet),
      atomic: (packet) => this.atomic(packet),
      credit: (packet, count) => this.mediaAt(packet.address).credit(packet, count),
      functional: (access) => this.functional(access),
      ranges: () => this.media.map((media) => media.params.range),
    },
    { keepsAddressOrder: true },
  );
  private readonly scheduler = new Scheduler(this, this.media);
  private readonly frontendLatency = this.params.static_frontend_latency;
  private readonly readLatency = this.frontendLatency + this.params.static_backend_latency;

  /** Issued reads, in the order in which their data ends. */
  private firstInFlight: Burst | null = null;
  private lastInFlight: Burst | null = null;
  private readonly dataEnd = new SimEvent(() => this.endRead());
  /** Read bursts waiting or in flight. */
  private readsHeld = 0;
  private owesReadRetry = false;
  private spareBursts: Burst | null = null;
  private burstsMade = 0;
  private lastOfferAt = LONG_AGO;

  constructor(context: ComponentContext) {
    super(context);
    const { stats, scheduler } = this;
    const sizeClasses = Math.log2(this.sim.lineSize) + 1;
    stats.readPktSize.resize(sizeClasses);
    stats.writePktSize.resize(sizeClasses);
    stats.rdQLenPdf.resize(scheduler.readCapacity);
    stats.wrQLenPdf.resize(scheduler.writeCapacity);
  }

  override startup(): void {
    this.scheduler.followMemoryMode();
  }

  override resume(): void {
    this.scheduler.followMemoryMode();
  }

  override beginDrain(): void {
    if (this.scheduler.writesWaiting > 0) this.scheduler.channel.wake();
  }

  override isDrained(): boolean {
    return this.readsHeld + this.scheduler.writesWaiting + this.out.queue.length === 0;
  }

  override updateStats(): void {
    const { stats } = this;
    stats.readBursts.value = stats.requestorReadAccesses.total;
    stats.writeBursts.value = stats.requestorWriteAccesses.total;
    stats.writesWaiting.value = this.scheduler.writesWaiting;
    for (const media of this.media) media.updateStats();
    const total = (name: "busBytes" | "readBursts" | "totMemAccLat"): number =>
      this.media.reduce((sum, media) => sum + media.stats[name].value, 0);
    const peakOf = (media: Media): number => media.stats.peakBW.value * 1e6;
    stats.busBytes.value = total("busBytes");
    stats.issuedReadBursts.value = total("readBursts");
    stats.totReadLat.value = total("totMemAccLat") + total("readBursts") * this.readLatency;
    stats.peakBandwidth.value = Math.max(...this.media.map(peakOf));
    stats.busyTicks.value = this.media.reduce(
      (sum, media) => sum + (TICKS_PER_SECOND * media.stats.busBytes.value) / peakOf(media),
      0,
    );
  }

  override heldPackets(): HeldPacket[] {
    const held = new Map<Packet, HeldPacket>();
    for (const { packet, dataEnd } of burstsFrom(this.firstInFlight)) {
      held.set(packet!, { packet: packet!, place: "the reads in flight", due: dataEnd });
    }
    for (const { packet } of this.scheduler.waiting(true))
      held.set(packet!, { packet: packet!, place: "the read queue" });
    return [...held.values(), ...this.out.queue.heldPackets()];
  }

  override inspect(): View[] {
    const { scheduler } = this;
    const { willRead, busFreeAt, decision } = scheduler.channel;
    const list = (name: string, bursts: Burst[], label: (burst: Burst) => string): View =>
      listView(name, bursts.length, (index) => burstView(label(bursts[index]), bursts[index]));
    const since = (burst: Burst): string => `since ${formatExactTime(burst.arrivedAt)}`;
    return [
      valueView("direction", willRead ? "read" : "write"),
      valueView("next decision", decision.scheduled ? formatExactTime(decision.when) : "dormant"),
      valueView("bus free", busFreeAt > this.events.now ? formatExactTime(busFreeAt) : "now"),
      valueView("owes a retry", this.owesReadRetry || scheduler.channel.owesWriteRetry),
      list("read queue", scheduler.waiting(true), since),
      list("reads in flight", burstsFrom(this.firstInFlight), (burst) => `ends ${formatExactTime(burst.dataEnd)}`),
      list("write queue", scheduler.waiting(false), since),
      this.out.queue.view(),
    ];
  }

  /** Takes back a burst that the scheduler has issued. */
  issued(burst: Burst, isRead: boolean): void {
    const { stats } = this;
    const { requestor } = burst;
    (isRead ? stats.requestorReadTotalLat : stats.requestorWriteTotalLat).values[requestor] +=
      burst.dataEnd - burst.arrivedAt;
    (isRead ? stats.requestorReadBytes : stats.requestorWriteBytes).values[requestor] += burst.size;
    if (!isRead) return this.recycle(burst);
    stats.readLatencyHist.sample(burst.dataEnd - burst.arrivedAt + this.readLatency);
    this.addInFlight(burst);
  }

  sendRetry(): void {
    this.out.port.sendRetry();
  }

  private mediaAt(address: number): Media {
    const { media } = this;
    for (let index = 0; index < media.length; index++) if (media[index].range.contains(address)) return media[index];
    const ranges = media.map((medium) => formatRange(medium.params.range)).join(" and ");
    return this.fail("unserved-address", `a request for ${formatAddress(address)} arrived, but it serves ${ranges}`);
  }

  private atomic(packet: Packet): Tick {
    const media = this.mediaAt(packet.address);
    media.access(packet);
    // As in gem5, only what still carries data takes time: the answer to a read, or a writeback.
    return packet.is(Trait.HasData) ? media.unloadedLatency : 0;
  }

  private functional(access: FunctionalAccess): void {
    this.mediaAt(access.address).accessFunctionally(access);
    if (access.isWrite) this.out.queue.visit(access);
  }

  private receive(packet: Packet): boolean {
    const media = this.mediaAt(packet.address);
    if (!movesData(packet)) {
      this.answer(packet, media, this.frontendLatency);
      return true;
    }
    const now = this.events.now;
    if (this.lastOfferAt > 0) this.stats.totGap.value += now - this.lastOfferAt;
    this.lastOfferAt = now;
    const { burstBytes } = media.geometry;
    const pieces = (((packet.address & (burstBytes - 1)) + packet.size + burstBytes - 1) / burstBytes) | 0 || 1;
    return packet.is(Trait.Write) ? this.takeWrite(packet, media, pieces) : this.takeRead(packet, media, pieces);
  }

  private takeRead(packet: Packet, media: Media, pieces: number): boolean {
    const { stats, scheduler } = this;
    if (this.readsHeld + pieces > scheduler.readCapacity) {
      if (pieces > scheduler.readCapacity) this.failTooLarge(packet, pieces, "read_buffer_size");
      stats.numRdRetry.value++;
      this.owesReadRetry = true;
      return false;
    }
    stats.readReqs.value++;
    stats.bytesReadSys.value += packet.size;
    stats.requestorReadAccesses.values[packet.requestor] += pieces;
    let queued = 0;
    for (let done = 0, left = pieces; left > 0; left--) {
      const burst = this.cut(packet, media, done, stats.readPktSize.values);
      done += burst.size;
      const write = waitingWriteFor(burst, media);
      if (
        write !== null &&
        write.address <= burst.address &&
        burst.address + burst.size <= write.address + write.size
      ) {
        stats.servicedByWrQ.value++;
        stats.bytesReadWrQ.value += media.geometry.burstBytes;
        this.recycle(burst);
        continue;
      }
      burst.packet = packet;
      burst.isPiece = pieces > 1;
      stats.rdQLenPdf.values[this.readsHeld++]++;
      scheduler.enqueue(burst, true);
      queued++;
    }
    if (queued === 0) {
      this.answer(packet, media, this.frontendLatency);
    } else {
      if (pieces > 1) packet.trail.push(queued);
      stats.avgRdQLen.set(this.readsHeld);
      scheduler.channel.wake();
    }
    return true;
  }

  private takeWrite(packet: Packet, media: Media, pieces: number): boolean {
    const { stats, scheduler } = this;
    if (scheduler.writesWaiting + pieces > scheduler.writeCapacity) {
      if (pieces > scheduler.writeCapacity) this.failTooLarge(packet, pieces, "write_buffer_size");
      stats.numWrRetry.value++;
      scheduler.refusedWrite();
      return false;
    }
    stats.writeReqs.value++;
    stats.bytesWrittenSys.value += packet.size;
    stats.requestorWriteAccesses.values[packet.requestor] += pieces;
    for (let done = 0, left = pieces; left > 0; left--) {
      const burst = this.cut(packet, media, done, stats.writePktSize.values);
      done += burst.size;
      if (waitingWriteFor(burst, media) !== null) {
        stats.mergedWrBursts.value++;
        this.recycle(burst);
        continue;
      }
      stats.wrQLenPdf.values[scheduler.writesWaiting]++;
      scheduler.enqueue(burst, false);
      stats.avgWrQLen.set(scheduler.writesWaiting);
    }
    this.answer(packet, media, this.frontendLatency);
    scheduler.channel.wake();
    return true;
  }

  /** The burst that holds a request's bytes from `done` on. It is counted in `sizes`, by power of two. */
  private cut(packet: Packet, media: Media, done: number, sizes: Float64Array): Burst {
    const { burstBytes } = media.geometry;
    const address = packet.address + done;
    const offset = media.range.offsetOf(address);
    const burst = this.burstFor(media, media.bankAt(offset));
    const size = Math.min(packet.size - done, burstBytes - (address & (burstBytes - 1)));
    burst.address = address;
    burst.size = size;
    burst.row = media.rowAt(offset);
    burst.requestor = packet.requestor;
    burst.arrivedAt = this.events.now;
    burst.serial = this.burstsMade++;
    sizes[Math.min(sizes.length - 1, size <= 1 ? 0 : 32 - Math.clz32(size - 1))]++;
    return burst;
  }

  private burstFor(media: Media, bank: Bank): Burst {
    const burst = this.spareBursts;
    if (burst === null) return new Burst(media, bank);
    this.spareBursts = burst.newer;
    burst.media = media;
    burst.bank = bank;
    return burst;
  }

  private recycle(burst: Burst): void {
    burst.packet = null;
    burst.newer = this.spareBursts;
    this.spareBursts = burst;
  }

  private addInFlight(burst: Burst): void {
    let previous = this.lastInFlight;
    // Only media with different read latencies can end out of order.
    if (previous !== null && previous.dataEnd > burst.dataEnd) {
      previous = burstsFrom(this.firstInFlight).findLast((other) => other.dataEnd <= burst.dataEnd) ?? null;
    } else {
      this.lastInFlight = burst;
    }
    if (previous === null) {
      burst.newer = this.firstInFlight;
      this.firstInFlight = burst;
      this.events.reschedule(this.dataEnd, burst.dataEnd);
    } else {
      burst.newer = previous.newer;
      previous.newer = burst;
    }
  }

  private endRead(): void {
    const burst = this.firstInFlight!;
    const packet = burst.packet!;
    const media = this.scheduler.mediumOf(burst);
    media.readEnded(burst);
    if (!burst.isPiece || isLastPiece(packet)) this.answer(packet, media, this.readLatency);
    const next = (this.firstInFlight = burst.newer);
    if (next === null) this.lastInFlight = null;
    else this.events.schedule(this.dataEnd, next.dataEnd);
    this.recycle(burst);
    this.readsHeld--;
    if (this.owesReadRetry) {
      this.owesReadRetry = false;
      this.sendRetry();
    }
  }

  private answer(packet: Packet, media: Media, latency: Tick): void {
    media.access(packet);
    if (packet.is(Trait.Response)) this.out.respondAt(packet, this.events.now + latency + packet.takeDelays());
    else this.sim.packets.release(packet);
  }

  private failTooLarge(packet: Packet, pieces: number, limit: string): never {
    return this.fail("configuration", `${packet.toString()} needs ${pieces} bursts at once: raise ${limit} to that`);
  }
}

export class HeteroMemCtrl extends MemCtrl {
  static override readonly spec = heteroMemCtrlSpec;
}

/** The waiting write for the same burst of memory. There is at most one, since a second merges into it. */
function waitingWriteFor({ bank, row, address }: Burst, media: Media): Burst | null {
  const { burstBytes } = media.geometry;
  for (let write = media.writes.candidatesFor(bank, row); write !== null; write = write.nextInBank) {
    if (write.row === row && Math.floor(write.address / burstBytes) === Math.floor(address / burstBytes)) return write;
  }
  return null;
}

function isLastPiece({ trail }: Packet): boolean {
  if (--trail[trail.length - 1] > 0) return false;
  trail.pop();
  return true;
}
