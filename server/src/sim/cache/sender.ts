import { SimEvent } from "../kernel/events";
import type { EventQueue, Tick } from "../kernel/events";
import { greatest, least } from "../kernel/intrinsics";
import { Cmd, Trait } from "../ports/commands";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import { Count } from "./accounts";
import type { BaseCache } from "./base-cache";
import { BlockCause } from "./blocking";
import { coversLine, missRequest, passesThrough } from "./miss-command";
import { Source } from "./mshr";
import type { Mshr, Target } from "./mshr";
import type { MshrQueue } from "./mshr-queue";
import type { BasePrefetcher } from "./prefetch/prefetcher";
import { NO_ENTRY } from "./replacement/policy";
import type { WriteBuffer, WriteEntry } from "./write-buffer";

/** Decides what a cache sends down next: a miss, a write or a prefetch. Each wake-up makes one attempt. */
export class Sender {
  awaitsRetry = false;
  private nextOrder = 0;
  private readonly events: EventQueue;
  private readonly mshrs: MshrQueue;
  private readonly writeBuffer: WriteBuffer;
  private readonly wake = new SimEvent(() => this.attempt());

  constructor(private readonly cache: BaseCache) {
    this.events = cache.events;
    this.mshrs = cache.mshrs;
    this.writeBuffer = cache.writeBuffer;
  }

  newTarget(packet: Packet, source: Source, readyAt: Tick): Target {
    return this.mshrs.newTarget(packet, source, readyAt, this.nextOrder++);
  }

  openMshr(key: number, target: Target): Mshr {
    const cache = this.cache;
    const mshr = this.mshrs.open(key, target, cache.isCoherent && target.packet.isUncacheable);
    mshr.allocatesOnFill = cache.lines.wantsToKeep(target.packet);
    if (this.mshrs.isFull) cache.blocking.begin(BlockCause.NoMshrs);
    return mshr;
  }

  closeMshr(mshr: Mshr): void {
    this.mshrs.close(mshr);
    this.cache.blocking.end(BlockCause.NoMshrs);
  }

  bufferWrite(packet: Packet, readyAt: Tick): void {
    this.writeBuffer.add(packet, this.cache.tags.keyOf(packet), readyAt, this.nextOrder++);
    if (this.writeBuffer.isFull) this.cache.blocking.begin(BlockCause.NoWriteBuffers);
    this.wakeBy(readyAt);
  }

  /** Drops an eviction that something newer has made pointless. */
  discardWrite(entry: WriteEntry): void {
    this.cache.sim.packets.release(entry.packet);
    this.freeWrite(entry);
  }

  wakeBy(when: Tick): void {
    if (this.awaitsRetry || when === Infinity) return;
    this.events.scheduleBy(this.wake, greatest(when, this.events.now + 1));
  }

  wakeForPrefetch(prefetcher: BasePrefetcher): void {
    if (!this.cache.sim.isDraining) this.wakeBy(Math.max(prefetcher.nextReady, this.cache.clock.edge(0)));
  }

  get allowsPrefetch(): boolean {
    return this.mshrs.hasRoomForPrefetch && this.cache.blocking.causes === 0 && !this.cache.sim.isDraining;
  }

  retry(): void {
    this.awaitsRetry = false;
    this.attempt();
  }

  private attempt(): void {
    const { mshrs, writeBuffer } = this;
    const now = this.events.now;
    const prefetcher = this.cache.prefetcher;
    let mshr = mshrs.firstWaiting;
    let write = writeBuffer.first;
    if (mshr !== null && mshr.readyAt > now) mshr = null;
    if (write !== null && write.readyAt > now) write = null;
    if (write !== null && (mshr === null || writeBuffer.isFull)) {
      mshr = mshrs.findWaiting(write.key);
      // A reissued miss is older than the eviction of its own first fill. Passing it would fetch from under dirty data,
      // or let the late eviction strike the new copy from snoop filters.
      const mustGoFirst = write.packet.is(Trait.Eviction) && mshr !== null && !mshr.isUncacheable;
      if (mshr !== null && mshr.order < write.order && !mustGoFirst) write = null;
    } else if (mshr !== null) {
      write = writeBuffer.findAny(mshr.key);
    } else if (prefetcher !== null && this.allowsPrefetch) {
      mshr = this.openPrefetch(prefetcher);
    }

    if (write !== null) {
      if (this.cache.snoopResponses.length > 0 && this.yieldsToSnoopResponse(write.packet)) return;
      if (this.cache.memSide.sendRequest(write.packet)) this.freeWrite(write);
      else this.stall();
    } else if (mshr !== null) {
      if (this.cache.snoopResponses.length > 0 && this.yieldsToSnoopResponse(mshr.targets.first!.packet)) return;
      this.sendMiss(mshr);
    }
    if (this.awaitsRetry) return;
    const next = least(mshrs.nextReady, writeBuffer.nextReady);
    this.wakeBy(prefetcher !== null && this.allowsPrefetch ? least(next, prefetcher.nextReady) : next);
  }

  private stall(): void {
    this.awaitsRetry = true;
    this.events.cancel(this.wake);
  }

  /** A request must not overtake this cache's own answer about the same line. */
  private yieldsToSnoopResponse(packet: Packet): boolean {
    const answers = this.cache.snoopResponses;
    if (!answers.conflictsWith(packet, this.cache.tags.lineSize)) return false;
    // gem5 looks again every tick while an overdue answer waits. Skipping the ticks in which nothing can change gives
    // the same order of events.
    const { events, mshrs, writeBuffer } = this;
    let change = events.nextTick;
    if (mshrs.nextReady > events.now) change = Math.min(change, mshrs.nextReady);
    if (writeBuffer.nextReady > events.now) change = Math.min(change, writeBuffer.nextReady);
    this.wakeBy(answers.nextDue > events.now ? answers.nextDue : change);
    return true;
  }

  private freeWrite(entry: WriteEntry): void {
    this.writeBuffer.remove(entry);
    if (!this.writeBuffer.isFull) this.cache.blocking.end(BlockCause.NoWriteBuffers);
  }

  private sendMiss(mshr: Mshr): void {
    const cache = this.cache;
    const first = mshr.targets.first!.packet;
    first.supposeOrdinary();
    first.supposePlain();
    if (cache.snoopsAbove && first.cmd === Cmd.HardPFReq && this.isSettledAbove(mshr, first)) return;
    const isPresent = cache.tags.find(mshr.key) !== NO_ENTRY;
    const needsWritable = mshr.targets.needsWritable();
    mshr.isPassThrough = passesThrough(cache, first, isPresent);
    mshr.isWholeLineWrite = needsWritable && cache.isCoherent && coversLine(mshr.targets, cache.tags.lineSize);
    const request = mshr.isPassThrough
      ? cache.sim.packets.derived(first, first.cmd, first.address, first.size)
      : missRequest(cache, first, isPresent, needsWritable, mshr.isWholeLineWrite);
    request.sender = mshr;
    if (cache.memSide.sendRequest(request)) {
      // The marks that the request collected are still there: no packet is taken from the pool after it is released.
      this.mshrs.launch(mshr, isPromisedWritable(request));
    } else {
      cache.sim.packets.release(request);
      this.stall();
    }
  }

  /** Probes the caches above before a prefetch. Returns true if there is no need to ask below. */
  private isSettledAbove(mshr: Mshr, prefetch: Packet): boolean {
    const { packets } = this.cache.sim;
    const probe = packets.copy(prefetch);
    probe.marks = Mark.Express;
    probe.sender = mshr;
    this.cache.cpuSide.sendSnoop(probe);
    if (probe.has(Mark.Claimed)) {
      mshr.isPassThrough = mshr.isWholeLineWrite = false;
      this.mshrs.launch(mshr, isPromisedWritable(probe));
    } else if (probe.has(Mark.StillCached)) {
      this.mshrs.recycle(mshr.targets.shift());
      packets.release(prefetch);
      if (mshr.targetCount === 0) this.closeMshr(mshr);
    }
    const isSettled = probe.has(Mark.Claimed | Mark.StillCached);
    packets.release(probe);
    return isSettled;
  }

  private openPrefetch(prefetcher: BasePrefetcher): Mshr | null {
    const packet = prefetcher.take();
    if (packet === null) return null;
    const cache = this.cache;
    const stats = prefetcher.stats;
    const key = cache.tags.keyOf(packet);
    stats.pfIssued.value++;
    if (cache.tags.find(key) !== NO_ENTRY) stats.pfHitInCache.value++;
    else if (this.mshrs.find(key) !== null) stats.pfHitInMSHR.value++;
    else if (this.writeBuffer.findEviction(key) !== null) stats.pfHitInWB.value++;
    else {
      cache.accounts.add(packet, Count.MshrMisses);
      return this.openMshr(key, this.newTarget(packet, Source.Prefetch, this.events.now));
    }
    cache.sim.packets.release(packet);
    return null;
  }
}

function isPromisedWritable(request: Packet): boolean {
  return (request.marks & (Mark.Claimed | Mark.Shared)) === Mark.Claimed;
}
