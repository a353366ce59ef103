import type { Tick } from "../kernel/events";
import { greatest } from "../kernel/intrinsics";
import type { Int, Int32 } from "../kernel/numbers";
import { Cmd, Trait } from "../ports/commands";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { BaseCache } from "./base-cache";
import { Occasion } from "./lines";
import { NO_ENTRY } from "./replacement/policy";
import { Line } from "./tag-store";
import type { TagStore } from "./tag-store";

/** What a request from above meets on arrival, in timing and atomic mode alike. */
export class Lookup {
  // The outcome of the latest look-up. They are fields so that it allocates nothing.
  key: Int = NaN;
  /** Where the line was found, or -1. */
  slot: Int32 = NO_ENTRY;
  cycles = 0;

  private readonly tags: TagStore;
  private readonly readLatency: number;

  constructor(private readonly cache: BaseCache) {
    const { tagLatency, dataLatency } = cache;
    this.tags = cache.tags;
    this.readLatency = cache.params.sequential_access ? tagLatency + dataLatency : Math.max(tagLatency, dataLatency);
  }

  /** Does all that can be done at once. Returns false if the request must go down. */
  access(packet: Packet): boolean {
    const { cache, tags } = this;
    const key = (this.key = tags.keyOf(packet));
    const index = tags.indexOf(key);
    const slot = (this.slot = tags.find(key, index));
    if (packet.size + tags.offsetOf(packet.address) > tags.lineSize) cache.refuseStraddler(packet);
    if (packet.size === tags.lineSize && !packet.is(Trait.FromCache) && packet.cmd === Cmd.WriteReq && cache.isCoherent)
      packet.become(Cmd.WriteLineReq);
    if (packet.isUncacheable && cache.isCoherent) return this.bypass(slot);

    const headerCycles = packet.headerDelay === 0 ? 0 : cache.clock.cycles(packet.headerDelay);
    const set = index & (tags.sets - 1);
    this.cycles = headerCycles + cache.tagLatency;
    cache.accounts.lookups++;
    if (slot !== NO_ENTRY) return this.useLine(packet, slot, set);
    if (packet.is(Trait.Eviction)) return this.takeEviction(packet);
    cache.accounts.countMiss(packet, set);
    if (!packet.is(Trait.Conditional) || packet.cmd !== Cmd.StoreCondReq) return false;
    packet.marks |= Mark.ConditionFailed;
    return true;
  }

  private useLine(packet: Packet, slot: Int32, set: Int32): boolean {
    const { cache, tags } = this;
    cache.accounts.finds++;
    tags.addReferences(slot, 1);
    tags.policy.used(slot, packet);
    const traits = packet.traits;
    if ((traits & Trait.Eviction) !== 0) return this.takeEviction(packet);
    // Whether it reads is asked last, since the host cannot foresee that.
    const arrival = cache.events.now + packet.headerDelay;
    if (this.readLatency !== cache.tagLatency)
      this.cycles += Number((traits & Trait.Read) !== 0) * (this.readLatency - cache.tagLatency);
    if (!tags.isReadyBy(slot, arrival) && (traits & Trait.Read) !== 0) this.waitForFill(slot, arrival);
    const state = tags.states[slot];
    if ((state & Line.Writable) === 0 && ((traits & Trait.NeedsWritable) | (state & Line.Suspended)) !== 0) {
      cache.accounts.countMiss(packet, set);
      return false;
    }
    cache.accounts.countHit(packet, set);
    cache.lines.serve(packet, slot, Occasion.Hit);
    if ((traits & Trait.FromCache) !== 0) cache.lines.dropIfExclusive(slot);
    return true;
  }

  /** gem5 charges a line that is still being filled its whole wait on top of the access, or nothing. */
  private waitForFill(slot: Int32, arrival: Tick): void {
    const wait = this.cache.clock.cycles(this.tags.readyAt(slot) - arrival);
    if (wait > this.cycles) this.cycles += wait;
  }

  private bypass(slot: number): false {
    const cache = this.cache;
    if (slot !== NO_ENTRY) cache.lines.evict(slot, 2 * cache.tagLatency);
    this.slot = NO_ENTRY;
    this.cycles = cache.tagLatency;
    return false;
  }

  private takeEviction(packet: Packet): boolean {
    const { cache, tags, key } = this;
    const leaving = cache.writeBuffer.findEviction(key);
    if (packet.is(Trait.Clean)) {
      if (leaving !== null) leaving.packet.marks &= ~Mark.StillCached;
      if (leaving !== null || cache.mshrs.find(key) !== null) return true;
      if (packet.cmd === Cmd.CleanEvict) return this.slot !== NO_ENTRY;
    } else if (leaving !== null) {
      cache.sender.discardWrite(leaving);
    }

    const slot = this.slot === NO_ENTRY ? cache.lines.allocate(packet, key) : this.slot;
    if (slot === NO_ENTRY) {
      // The newest data passes by, so a fill that is already on its way must not be kept.
      const overtaken = cache.mshrs.find(key);
      if (overtaken !== null) overtaken.mustInvalidate = true;
      cache.accounts.countMiss(packet, tags.setOf(key));
      return false;
    }
    this.slot = slot;
    if (packet.cmd === Cmd.WritebackDirty) tags.states[slot] |= Line.Dirty;
    if (!packet.has(Mark.Shared) || !cache.isCoherent) tags.states[slot] |= Line.Writable;
    tags.write(slot, packet);
    const arrival = greatest(cache.tagLatency * cache.clock.period, packet.payloadDelay);
    tags.setReadyAt(slot, cache.clock.edge(cache.dataLatency) + packet.headerDelay + arrival);
    cache.accounts.countHit(packet, tags.setOf(key));
    cache.lines.changed(slot);
    cache.lines.sendDisplaced(this.cycles + cache.tagLatency);
    return true;
  }
}
