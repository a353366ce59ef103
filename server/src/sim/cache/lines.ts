import type { Tick } from "../kernel/events";
import type { Int, Int32 } from "../kernel/numbers";
import { BuiltInRequestor } from "../kernel/requestors";
import { performSwap } from "../ports/atomic-ops";
import { Cmd, Trait } from "../ports/commands";
import { Mark, RequestFlag } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { BaseCache } from "./base-cache";
import { NO_ENTRY } from "./replacement/policy";
import { Line, NO_KEY } from "./tag-store";
import type { TagStore } from "./tag-store";

/** When a request is served from a line. */
export const enum Occasion {
  Hit,
  Fill,
  /** At a fill after which a snoop takes away write permission. */
  FillThenDowngrade,
}

/** What happens to a cache's lines, in every protocol: serving, filling and evicting. */
export class Lines {
  /** The eviction made by the latest allocation, until `sendDisplaced` disposes of it. */
  private displaced: Packet | null = null;
  private readonly tags: TagStore;
  private readonly isExclusive: boolean;

  constructor(private readonly cache: BaseCache) {
    this.tags = cache.tags;
    this.isExclusive = cache.isCoherent && cache.params.clusivity === "mostly_excl";
  }

  /** Carries out a request on a line that has the permission for it. */
  serve(packet: Packet, slot: Int32, occasion: Occasion): void {
    const tags = this.tags;
    const traits = packet.traits;
    const isPlain = (traits & (Trait.FromCache | Trait.Conditional)) === 0;
    if (tags.bytes.length === 0 && isPlain && !tags.has(slot, Line.Reserved) && !this.cache.isWatched) {
      // With no bytes to move, the host need not guess whether it writes.
      tags.states[slot] |= (traits & Trait.Write) !== 0 ? Line.Dirty : 0;
    } else if ((traits & Trait.Write) !== 0) {
      this.store(packet, slot);
    } else {
      if ((traits & Trait.Read) !== 0) tags.read(slot, packet);
      if ((traits & Trait.FromCache) !== 0) this.grant(packet, slot, occasion);
      else if ((traits & Trait.Conditional) !== 0) this.reserve(packet, slot);
    }
  }

  /** The line turns dirty even if a conditional store fails. */
  store(packet: Packet, slot: Int32): void {
    const tags = this.tags;
    tags.states[slot] |= Line.Dirty;
    if (
      packet.is(Trait.Conditional) &&
      (packet.cmd === Cmd.StoreCondFailReq || !tags.reservations.consume(slot, packet))
    ) {
      packet.marks |= Mark.ConditionFailed;
    } else {
      if (tags.has(slot, Line.Reserved)) tags.reservations.noteWrite(slot, packet);
      if (packet.cmd !== Cmd.SwapReq) tags.write(slot, packet);
      else if (tags.bytes.length > 0) performSwap(packet, tags.bytes, tags.placeOf(slot, packet));
    }
    this.changed(slot);
  }

  /** Whether a miss on behalf of this request should keep the line. */
  wantsToKeep(packet: Packet): boolean {
    return !this.isExclusive || !packet.is(Trait.FromCache) || packet.cmd === Cmd.HardPFReq;
  }

  /** A mostly exclusive cache gives up a clean line that a cache above now has. */
  dropIfExclusive(slot: Int32): void {
    if (this.isExclusive && this.tags.isValid(slot) && !this.tags.has(slot, Line.Dirty)) this.invalidate(slot);
  }

  /** Puts a response's line into its slot, a new one, or the scratch slot. Call `sendDisplaced` afterwards. */
  fill(response: Packet, key: number, present: Int32, keeps: boolean): Int32 {
    const { tags, cache } = this;
    let slot = present;
    if (slot === NO_ENTRY && keeps) slot = this.allocate(response, key);
    if (slot === NO_ENTRY) tags.insert((slot = tags.scratch), key, response);
    let state = tags.states[slot] & ~Line.Suspended;
    if (!response.has(Mark.Shared)) state |= response.has(Mark.Claimed) ? Line.Writable | Line.Dirty : Line.Writable;
    // A writeback that arrived while the miss was out is newer than what the miss brings.
    if (tags.bytes.length > 0 && response.is(Trait.HasData) && !tags.has(slot, Line.Dirty)) tags.write(slot, response);
    tags.states[slot] = state;
    tags.setReadyAt(slot, cache.clock.edge(cache.dataLatency) + response.headerDelay + response.payloadDelay);
    this.changed(slot);
    return slot;
  }

  /** A slot for a new line, or -1 if none can be had. Call `sendDisplaced` afterwards. */
  allocate(packet: Packet, key: number): Int32 {
    const { tags, cache } = this;
    const slot = tags.chooseSlot(key, packet.owner);
    if (slot === NO_ENTRY) return slot;
    if (tags.isValid(slot)) {
      // A line with an upgrade under way must stay, and no second victim is tried.
      if (cache.mshrs.find(tags.keyIn(slot)) !== null) return NO_ENTRY;
      cache.stats.replacements.value++;
      this.displaced = this.takeOut(slot);
    }
    tags.insert(slot, key, packet);
    cache.accounts.insertions++;
    return slot;
  }

  /** Sends off the victim of the latest allocation, then the scratch line. They are ready `cycles` from now. */
  sendDisplaced(cycles: number): void {
    const victim = this.displaced;
    this.displaced = null;
    if (victim !== null) this.send(victim, cycles);
    if (this.tags.isValid(this.tags.scratch)) this.evict(this.tags.scratch, cycles);
  }

  /** `isGoingUp`: a cache above is about to get the line, though a snoop would not find it there yet. */
  evict(slot: Int32, cycles: number, isGoingUp = false): void {
    const eviction = this.takeOut(slot);
    if (eviction !== null) this.send(eviction, cycles, isGoingUp);
  }

  invalidate(slot: Int32): void {
    const { tags, cache } = this;
    const key = cache.isWatched ? tags.keyIn(slot) : NO_KEY;
    if (cache.prefetcher !== null && tags.has(slot, Line.Prefetched)) cache.prefetcher.stats.pfUnused.value++;
    tags.remove(slot);
    if (key !== NO_KEY) cache.sim.notify("line-changed", cache, tags.lineOf(key), null);
  }

  /** Tells the debugger that a line's state or bytes may have changed. */
  changed(slot: Int32): void {
    const { tags, cache } = this;
    if (cache.isWatched) cache.sim.notify("line-changed", cache, tags.lineOf(tags.keyIn(slot)), null);
  }

  private reserve(packet: Packet, slot: Int32): void {
    this.tags.states[slot] |= Line.Reserved;
    this.tags.reservations.reserve(slot, packet);
  }

  /** Decides which permission the requesting cache gets, and what is left here. */
  private grant(packet: Packet, slot: Int32, occasion: Occasion): void {
    if (!this.cache.isCoherent) return;
    if (packet.cmd === Cmd.InvalidateReq) return this.invalidate(slot);
    const tags = this.tags;
    const isDirty = tags.has(slot, Line.Dirty);
    // A reader may be handed a dirty line only while its MSHR can still learn that it must answer snoops.
    const isSenderListening = occasion === Occasion.Hit && !packet.has(Mark.Detached);
    const givesWritable =
      packet.is(Trait.NeedsWritable) ||
      (tags.has(slot, Line.Writable) &&
        packet.cmd !== Cmd.ReadCleanReq &&
        !packet.has(Mark.Shared) &&
        occasion !== Occasion.FillThenDowngrade &&
        (isSenderListening || !isDirty));
    if (!givesWritable) {
      packet.marks |= Mark.Shared;
    } else if (isDirty) {
      packet.marks |= Mark.Claimed;
      tags.states[slot] &= ~Line.Dirty;
      this.changed(slot);
    }
  }

  /** Empties a slot, and returns the packet that tells the level below, if it needs telling. */
  private takeOut(slot: Int32): Packet | null {
    const { tags, cache } = this;
    const isDirty = tags.has(slot, Line.Dirty);
    const cmd = isDirty ? Cmd.WritebackDirty : cache.params.writeback_clean ? Cmd.WritebackClean : Cmd.CleanEvict;
    let packet: Packet | null = null;
    if (cmd !== Cmd.CleanEvict || cache.isCoherent) {
      const key: Int = tags.keyIn(slot);
      packet = cache.sim.packets.request(cmd, tags.lineOf(key), tags.lineSize, BuiltInRequestor.Writebacks);
      packet.owner = tags.owners[slot];
      if ((key & 1) !== 0) packet.flags = RequestFlag.Secure;
      if (cmd !== Cmd.CleanEvict) {
        cache.stats.writebacks.values[BuiltInRequestor.Writebacks]++;
        if (!tags.has(slot, Line.Writable)) packet.marks = Mark.Shared;
        tags.read(slot, packet);
      }
    }
    this.invalidate(slot);
    return packet;
  }

  private send(eviction: Packet, cycles: number, isGoingUp = false): void {
    const cache = this.cache;
    if (cache.snoopsAbove && (this.isCachedAbove(eviction) || isGoingUp)) {
      if (eviction.is(Trait.Clean)) return cache.sim.packets.release(eviction);
      eviction.marks |= Mark.StillCached;
    }
    if (cache.isInAtomicCall) {
      cache.memSide.sendAtomic(eviction);
      cache.sim.packets.release(eviction);
    } else {
      const readyAt: Tick = cache.clock.edge(cycles);
      cache.sender.bufferWrite(eviction, readyAt);
    }
  }

  /** Nobody keeps or answers an eviction's snoop, so the eviction itself can serve as the probe. */
  private isCachedAbove(eviction: Packet): boolean {
    const cache = this.cache;
    const marks = eviction.marks;
    eviction.marks = Mark.Express;
    if (cache.isInAtomicCall) cache.cpuSide.sendAtomicSnoop(eviction);
    else cache.cpuSide.sendSnoop(eviction);
    const isCached = eviction.has(Mark.StillCached);
    eviction.marks = marks;
    eviction.takeDelays();
    return isCached;
  }
}
