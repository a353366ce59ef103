import type { Tick } from "../kernel/events";
import { suppose } from "../kernel/intrinsics";
import { Cmd, Trait } from "../ports/commands";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import { Count, isDemand } from "./accounts";
import type { BaseCache } from "./base-cache";
import { BlockCause } from "./blocking";
import type { Lookup } from "./lookup";
import { Source } from "./mshr";
import type { Mshr } from "./mshr";
import type { BasePrefetcher } from "./prefetch/prefetcher";
import { NO_ENTRY } from "./replacement/policy";
import { Line } from "./tag-store";

/** Timing requests from above: answers hits, and hands misses to an MSHR or the write buffer. */
export class Arrivals {
  /** The MSHR whose full list of targets blocks the cache. */
  crowded: Mshr | null = null;
  private readonly lookup: Lookup;
  private readonly mostTargets: number;

  constructor(private readonly cache: BaseCache) {
    this.lookup = cache.lookup;
    this.mostTargets = cache.params.tgts_per_mshr;
  }

  receive(packet: Packet): boolean {
    const cache = this.cache;
    if (packet.has(Mark.Claimed)) return this.passOnClaimed(packet);
    if (!cache.blocking.admits()) return false;
    packet.supposeOrdinary();
    packet.supposePlain();
    suppose(packet.headerDelay === 0);
    const prefetcher = cache.prefetcher;
    if (this.lookup.access(packet)) {
      if (prefetcher !== null) this.showPrefetcher(prefetcher, packet, true);
      this.answer(packet);
    } else {
      this.miss(packet);
      if (prefetcher !== null) this.showPrefetcher(prefetcher, packet, false);
    }
    if (prefetcher !== null) cache.sender.wakeForPrefetch(prefetcher);
    return true;
  }

  /** A cache above will answer. The request only goes on to invalidate copies on other branches. */
  private passOnClaimed(packet: Packet): boolean {
    packet.takeDelays();
    if (this.cache.isCoherent) return this.cache.memSide.sendRequest(packet);
    this.cache.sim.packets.release(packet);
    return true;
  }

  private answer(packet: Packet): void {
    if (!packet.is(Trait.NeedsResponse)) return this.cache.sim.packets.release(packet);
    packet.takeDelays();
    packet.makeResponse();
    this.cache.responses.push(packet, this.cache.clock.edge(this.lookup.cycles));
  }

  private miss(packet: Packet): void {
    const { cache, lookup } = this;
    const readyAt = cache.clock.edge(cache.tagLatency) + packet.headerDelay;
    const isUncacheable = packet.isUncacheable && cache.isCoherent;
    const mshr = isUncacheable || packet.is(Trait.Eviction) ? null : cache.mshrs.find(lookup.key);
    if (mshr !== null) this.join(mshr, packet, readyAt);
    else this.sendDown(packet, isUncacheable, readyAt);
  }

  private join(mshr: Mshr, packet: Packet, readyAt: Tick): void {
    const { cache } = this;
    packet.takeDelays();
    if (packet.isSoftwarePrefetch) return this.answer(packet);
    cache.accounts.add(packet, Count.MshrHits);
    mshr.join(cache.sender.newTarget(packet, Source.Request, readyAt));
    if (cache.lines.wantsToKeep(packet)) mshr.allocatesOnFill = true;
    if (mshr.targetCount < this.mostTargets) return;
    this.crowded = mshr;
    cache.blocking.begin(BlockCause.NoTargets);
  }

  private sendDown(packet: Packet, isUncacheable: boolean, readyAt: Tick): void {
    const { cache, lookup } = this;
    cache.accounts.add(packet, isUncacheable ? Count.MshrUncacheable : Count.MshrMisses);
    packet.takeDelays();
    let waiter = packet;
    if (packet.isSoftwarePrefetch) {
      // The requestor does not wait; a twin does.
      waiter = cache.sim.packets.copy(packet);
      this.answer(packet);
    }
    if (cache.prefetcher !== null && !isUncacheable && isDemand(waiter))
      cache.prefetcher.stats.demandMshrMisses.value++;
    if (waiter.is(Trait.Eviction) || (isUncacheable && waiter.is(Trait.Write))) {
      cache.sender.bufferWrite(waiter, readyAt);
      return;
    }
    if (lookup.slot !== NO_ENTRY) cache.tags.states[lookup.slot] |= Line.Suspended;
    cache.sender.openMshr(lookup.key, cache.sender.newTarget(waiter, Source.Request, readyAt));
    cache.sender.wakeBy(readyAt);
  }

  private showPrefetcher(prefetcher: BasePrefetcher, packet: Packet, isHit: boolean): void {
    const tags = this.cache.tags;
    const slot = this.lookup.slot;
    const wasPrefetched = slot !== NO_ENTRY && tags.has(slot, Line.Prefetched);
    if (!packet.isSoftwarePrefetch && packet.cmd !== Cmd.SoftPFResp && !packet.is(Trait.Clean)) {
      prefetcher.show(packet, !isHit, wasPrefetched);
    }
    if (wasPrefetched && isHit) tags.states[slot] &= ~Line.Prefetched;
  }
}
