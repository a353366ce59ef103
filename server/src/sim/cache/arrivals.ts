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
    const opens = isUncacheable ? Count.MshrUncacheable : Count.MshrMisses;
    if (mshr === null || packet.cmd !== Cmd.SoftPFReq)
      cache.accounts.add(packet, mshr === null ? opens : Count.MshrHits);
    packet.takeDelays();
    let waiter = packet;
    if (packet.cmd === Cmd.SoftPFReq) {
      // The requestor does not wait; a twin does.
      if (mshr === null) waiter = cache.sim.packets.copy(packet);
      this.answer(packet);
      if (mshr !== null) return;
    }

    if (mshr !== null) {
      const target = cache.sender.newTarget(waiter, Source.Request);
      target.readyAt = readyAt;
      mshr.join(target);
      mshr.allocatesOnFill ||= cache.lines.wantsToKeep(waiter);
      if (mshr.targetCount >= this.mostTargets) {
        this.crowded = mshr;
        cache.blocking.begin(BlockCause.NoTargets);
      }
      return;
    }

    if (cache.prefetcher !== null && !isUncacheable && isDemand(waiter))
      cache.prefetcher.stats.demandMshrMisses.value++;
    if (waiter.is(Trait.Eviction) || (isUncacheable && waiter.is(Trait.Write))) {
      cache.sender.bufferWrite(waiter, readyAt);
      return;
    }
    if (lookup.slot !== NO_ENTRY) cache.tags.states[lookup.slot] |= Line.Suspended;
    const target = cache.sender.newTarget(waiter, Source.Request);
    target.readyAt = readyAt;
    cache.sender.openMshr(lookup.key, target);
    cache.sender.wakeBy(readyAt);
  }

  private showPrefetcher(prefetcher: BasePrefetcher, packet: Packet, isHit: boolean): void {
    const tags = this.cache.tags;
    const slot = this.lookup.slot;
    const wasPrefetched = slot !== NO_ENTRY && tags.has(slot, Line.Prefetched);
    if (packet.cmd !== Cmd.SoftPFReq && packet.cmd !== Cmd.SoftPFResp && !packet.is(Trait.Clean)) {
      prefetcher.show(packet, !isHit, wasPrefetched);
    }
    if (wasPrefetched && isHit) tags.states[slot] &= ~Line.Prefetched;
  }
}
