import type { Tick } from "../kernel/events";
import { anyContains } from "../ports/address-range";
import { performSwap } from "../ports/atomic-ops";
import { Cmd, Trait } from "../ports/commands";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { BaseCache } from "./base-cache";
import { Source } from "./mshr";
import type { Mshr } from "./mshr";
import { NO_ENTRY } from "./replacement/policy";
import { Line } from "./tag-store";
import type { WriteEntry } from "./write-buffer";

/** An eviction or a prefetch from below, which only asks whether the line is cached. */
const isProbe = (snoop: Packet): boolean => snoop.is(Trait.Eviction) || snoop.cmd === Cmd.HardPFReq;

/**
 * A write by a requestor with no cache, which has nowhere to put a line.
 * It invalidates clean copies; a dirty copy stays, and the write is done on it.
 */
const isBareWrite = (snoop: Packet): boolean => snoop.is(Trait.Write) && !snoop.is(Trait.FromCache);

const isSharingRead = (snoop: Packet): boolean => !snoop.is(Trait.NeedsWritable) && !snoop.isUncacheable;

const enum Delivery {
  Timing,
  Atomic,
  Replay,
  /** A replay by an MSHR at which a write is parked too. */
  ReplayBeforeWrite,
}

/** Other caches' requests, seen from below. */
export class Snoops {
  private readonly lookupTime: Tick;

  constructor(private readonly cache: BaseCache) {
    this.lookupTime = cache.tagLatency * cache.clock.period;
  }

  receive(snoop: Packet): Tick {
    const cache = this.cache;
    if (!anyContains(cache.ranges, snoop.address)) return 0;
    const key = cache.tags.keyOf(snoop);
    const mshr = cache.mshrs.find(key);
    if (mshr !== null && this.meetMshr(snoop, mshr)) return this.lookupTime;
    const leaving = cache.writeBuffer.findEviction(key);
    if (leaving !== null && this.meetEviction(snoop, leaving)) return this.lookupTime;
    const timeAbove = cache.snoopsAbove ? this.showAbove(snoop) : 0;
    this.meetLine(snoop, cache.tags.find(key), Delivery.Timing);
    return this.lookupTime + timeAbove;
  }

  receiveAtomic(snoop: Packet): Tick {
    const cache = this.cache;
    if (!anyContains(cache.ranges, snoop.address)) return 0;
    if (cache.snoopsAbove) cache.cpuSide.sendAtomicSnoop(snoop);
    this.meetLine(snoop, cache.tags.find(cache.tags.keyOf(snoop)), Delivery.Atomic);
    return this.lookupTime;
  }

  /** A parked snoop takes its turn among an MSHR's targets. */
  replay(snoop: Packet, slot: number, mshr: Mshr): void {
    if (this.cache.snoopsAbove) this.showAbove(snoop);
    // Requests behind a bare write that a cache above will do still need this copy.
    const staysForOthers =
      isBareWrite(snoop) && mshr.isOwning && slot !== NO_ENTRY && !this.cache.tags.has(slot, Line.Dirty);
    if (!staysForOthers) this.meetLine(snoop, slot, mshr.hasParkedWrite ? Delivery.ReplayBeforeWrite : Delivery.Replay);
    this.cache.sim.packets.release(snoop);
  }

  /** A cache above has answered a snoop: either this cache's own prefetch probe, or one that came from below. */
  receiveResponse(response: Packet): boolean {
    const cache = this.cache;
    if ((response.sender as Mshr | null)?.queue === cache.mshrs) return cache.fills.receive(response);
    const due = cache.clock.edge(cache.tagLatency) + response.headerDelay;
    response.takeDelays();
    cache.snoopResponses.push(response, due);
    return true;
  }

  /** Settles whether the snoop or our own miss comes first. Returns true if nothing more is to be done now. */
  private meetMshr(snoop: Packet, mshr: Mshr): boolean {
    if (isProbe(snoop)) {
      snoop.marks |= Mark.StillCached;
      return true;
    }
    const comesFirst = !mshr.isInFlight || (snoop.has(Mark.Express) && mshr.isHeldBelow);
    const invalidates = snoop.is(Trait.NeedsWritable) && (comesFirst || !mshr.isOwning || !isBareWrite(snoop));
    if (invalidates) mshr.deferred.loseCopy();
    if (comesFirst) {
      if (invalidates) mshr.targets.loseCopy();
      return false;
    }
    if (mshr.mustInvalidate) return true;
    if (mshr.isOwning || invalidates) {
      const parked = this.cache.sim.packets.copy(snoop);
      parked.marks = 0;
      parked.headerDelay = snoop.headerDelay;
      mshr.park(this.cache.sender.newTarget(parked, Source.Snoop, this.cache.events.now));
    }
    if (mshr.isOwning) snoop.marks |= Mark.Claimed | Mark.Sole;
    if (snoop.is(Trait.NeedsWritable)) mshr.hasParkedWrite = true;
    if (invalidates) {
      mshr.mustInvalidate = true;
    } else if (isSharingRead(snoop)) {
      mshr.mustDowngrade = true;
      snoop.marks |= Mark.Shared;
    }
    return mshr.isOwning;
  }

  /** The line is in the write buffer. Returns true if nothing more is to be done. */
  private meetEviction(snoop: Packet, entry: WriteEntry): boolean {
    if (snoop.is(Trait.Eviction)) {
      snoop.marks |= Mark.StillCached;
      return true;
    }
    const { sim, tags, sender } = this.cache;
    const eviction = entry.packet;
    const isDirty = eviction.cmd === Cmd.WritebackDirty;
    if (isDirty) snoop.marks |= eviction.has(Mark.Shared) ? Mark.Claimed : Mark.Claimed | Mark.Sole;
    if (isSharingRead(snoop)) {
      snoop.marks |= Mark.Shared;
      eviction.marks |= Mark.Shared;
    }
    if (isDirty) {
      const answer = sim.packets.copy(snoop);
      if (sim.tracksData) exchange(answer, eviction.data, tags.offsetOf(snoop.address));
      this.sendAnswer(answer, snoop, Delivery.Timing);
    }
    if (snoop.is(Trait.NeedsWritable) && !(isDirty && isBareWrite(snoop))) sender.discardWrite(entry);
    return false;
  }

  /** Returns the time that the look-ups above took. */
  private showAbove(snoop: Packet): Tick {
    const { marks, headerDelay, payloadDelay } = snoop;
    snoop.marks = Mark.Express;
    snoop.takeDelays();
    this.cache.cpuSide.sendSnoop(snoop);
    const timeAbove = snoop.headerDelay;
    snoop.marks = marks | (snoop.marks & (Mark.Shared | Mark.Claimed | Mark.StillCached));
    snoop.headerDelay = headerDelay;
    snoop.payloadDelay = payloadDelay;
    return timeAbove;
  }

  private meetLine(snoop: Packet, slot: number, delivery: Delivery): void {
    if (slot === NO_ENTRY) return;
    if (isProbe(snoop)) {
      snoop.marks |= Mark.StillCached;
      return;
    }
    const { tags, lines, sim, stats } = this.cache;
    const isDirty = tags.has(slot, Line.Dirty);
    if (isDirty) snoop.marks |= tags.has(slot, Line.Writable) ? Mark.Claimed | Mark.Sole : Mark.Claimed;
    if (isSharingRead(snoop)) {
      snoop.marks |= Mark.Shared;
      tags.states[slot] &= ~Line.Writable;
      lines.changed(slot);
    }
    if (isDirty) {
      const answer = delivery === Delivery.Atomic ? snoop : sim.packets.copy(snoop);
      if (isBareWrite(snoop)) lines.store(answer, slot);
      else if (snoop.is(Trait.Read)) tags.read(slot, answer);
      if (delivery !== Delivery.Atomic) this.sendAnswer(answer, snoop, delivery);
    }
    if (snoop.is(Trait.NeedsWritable) && !(isDirty && isBareWrite(snoop))) {
      stats.invalidations.value++;
      lines.invalidate(slot);
    }
  }

  private sendAnswer(answer: Packet, snoop: Packet, delivery: Delivery): void {
    const cache = this.cache;
    // The line stays here after a bare write, which snoop filters learn from the shared mark.
    answer.marks = (answer.marks & ~Mark.Express) | (isBareWrite(snoop) ? Mark.Shared : 0);
    answer.makeResponse();
    if (delivery === Delivery.ReplayBeforeWrite && answer.cmd === Cmd.ReadResp)
      answer.become(Cmd.ReadRespWithInvalidate);
    cache.snoopResponses.push(answer, cache.clock.edge(cache.tagLatency) + snoop.headerDelay);
  }
}

/** Carries out a snoop on the bytes of a line that has left the cache, and so has no reservations. */
function exchange(answer: Packet, line: Uint8Array, offset: number): void {
  if (answer.cmd === Cmd.SwapReq) performSwap(answer, line, offset);
  else if (answer.is(Trait.Read))
    for (let byte = 0; byte < answer.size; byte++) answer.data[byte] = line[offset + byte];
  else if (answer.cmd === Cmd.StoreCondReq) answer.marks |= Mark.ConditionFailed;
  else if (answer.is(Trait.Write)) line.set(answer.data.subarray(0, answer.size), offset);
}
