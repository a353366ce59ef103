import type { Tick } from "../kernel/events";
import { suppose } from "../kernel/intrinsics";
import type { Int32 } from "../kernel/numbers";
import { Cmd, Trait } from "../ports/commands";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import { Count } from "./accounts";
import type { BaseCache } from "./base-cache";
import { BlockCause } from "./blocking";
import { Occasion } from "./lines";
import { Source } from "./mshr";
import type { Mshr, Target } from "./mshr";
import { NO_ENTRY } from "./replacement/policy";
import { Line } from "./tag-store";
import type { TagStore } from "./tag-store";

/** The kinds of targets that a fill has served, as bits. */
const enum Served {
  Core = 1,
  Cache = 2,
  Prefetch = 4,
}

/** Timing responses from below: fills the line, serves what waited for it, and frees or reissues the MSHR. */
export class Fills {
  private readonly tags: TagStore;

  constructor(private readonly cache: BaseCache) {
    this.tags = cache.tags;
  }

  receive(response: Packet): boolean {
    const { cache, tags } = this;
    const mshr = response.sender as Mshr | null;
    if (mshr === null || mshr.queue !== cache.mshrs) {
      // An uncacheable write, which went down without an MSHR.
      cache.responses.push(response, cache.clock.edge(cache.responseLatency) + response.takeDelays());
      return true;
    }
    if (cache.arrivals.crowded === mshr) {
      cache.arrivals.crowded = null;
      cache.blocking.end(BlockCause.NoTargets);
    }
    const first = mshr.targets.first!;
    suppose(!mshr.isUncacheable);
    const latency = mshr.isUncacheable ? Count.MshrUncacheableLatency : Count.MshrMissLatency;
    cache.accounts.add(first.packet, latency, cache.events.now - first.arrivedAt);

    let slot = mshr.isUncacheable ? NO_ENTRY : tags.find(mshr.key);
    if (!cache.isCoherent) response.marks = 0;
    if (!mshr.isPassThrough) slot = cache.lines.fill(response, mshr.key, slot, mshr.allocatesOnFill);
    if (mshr.deferred.length > 0 && this.canServeDeferred(mshr, slot)) {
      mshr.deferred.releaseSenders();
      mshr.promoteDeferred();
    }
    this.serveTargets(mshr, response, slot);

    if (mshr.targetCount > 0) {
      mshr.promoteDeferred();
      if (this.holds(slot) && slot !== tags.scratch) tags.states[slot] |= Line.Suspended;
      cache.mshrs.wait(mshr);
      cache.sender.wakeBy(cache.clock.edge(0) + response.payloadDelay);
    } else {
      cache.sender.closeMshr(mshr);
      if (cache.prefetcher !== null && cache.sender.allowsPrefetch) cache.sender.wakeForPrefetch(cache.prefetcher);
    }
    cache.lines.sendDisplaced(cache.tagLatency);
    cache.sim.packets.release(response);
    return true;
  }

  private holds(slot: Int32): boolean {
    return slot !== NO_ENTRY && this.tags.isValid(slot);
  }

  private canServeDeferred(mshr: Mshr, slot: Int32): boolean {
    return this.holds(slot) && this.tags.has(slot, Line.Writable) && !mshr.mustInvalidate && !mshr.mustDowngrade;
  }

  private serveTargets(mshr: Mshr, response: Packet, slot: Int32): void {
    const { cache, tags } = this;
    const first = mshr.targets.takeAll()!;
    const firstOffset = tags.offsetOf(first.packet.address);
    const due = cache.clock.edge(cache.responseLatency) + response.headerDelay;
    // Such data was current only when the first target was ordered; later requests must ask again.
    const servesOnlyFirst = response.cmd === Cmd.ReadRespWithInvalidate;
    const losesLine = mshr.mustInvalidate || servesOnlyFirst;
    suppose(!losesLine);
    let served: Int32 = 0;
    let next: Target | null;
    for (let target: Target | null = first; target !== null; target = next) {
      const packet = target.packet;
      next = target.next;
      if (target.source === Source.Snoop) {
        cache.snoops.replay(packet, this.holds(slot) ? slot : NO_ENTRY, mshr);
      } else if (servesOnlyFirst && target !== first) {
        mshr.targets.push(target);
        continue;
      } else if (target.source === Source.Prefetch || packet.isSoftwarePrefetch) {
        if (target.source === Source.Prefetch) served |= Served.Prefetch;
        cache.sim.packets.release(packet);
      } else {
        packet.supposePlain();
        served |= packet.is(Trait.FromCache) ? Served.Cache : Served.Core;
        const answeredAt = this.answer(mshr, target, response, slot, firstOffset, due);
        if (losesLine && packet.cmd === Cmd.ReadResp) packet.become(Cmd.ReadRespWithInvalidate);
        cache.responses.push(packet, answeredAt);
      }
      cache.mshrs.recycle(target);
    }

    if (!this.holds(slot)) return;
    if (served === Served.Prefetch && slot !== tags.scratch) tags.states[slot] |= Line.Prefetched;
    if ((served & Served.Cache) !== 0) cache.lines.dropIfExclusive(slot);
    if (!this.holds(slot)) return;
    if (losesLine || (mshr.isPassThrough && response.cmd === Cmd.InvalidateResp)) {
      cache.lines.invalidate(slot);
    } else if (mshr.mustDowngrade) {
      tags.states[slot] &= ~Line.Writable;
      cache.lines.changed(slot);
    }
  }

  /** Turns a request into its response, and returns when that is due. `start` is when the fill's header has passed. */
  private answer(mshr: Mshr, target: Target, response: Packet, slot: Int32, firstOffset: Int32, start: Tick): Tick {
    const { cache, tags } = this;
    const packet = target.packet;
    let due = start;
    if (this.holds(slot) && !(mshr.isPassThrough && response.is(Trait.HasData))) {
      cache.lines.serve(packet, slot, mshr.mustDowngrade ? Occasion.FillThenDowngrade : Occasion.Fill);
      // The word that was asked for first arrives first.
      due += Number(tags.offsetOf(packet.address) !== firstOffset) * response.payloadDelay;
      cache.accounts.add(packet, Count.MissLatency, due - target.arrivedAt);
    } else {
      due += response.payloadDelay;
      if (response.is(Trait.HasData)) cache.sim.packets.copyData(response, packet);
      packet.marks |= response.marks & (Mark.Shared | Mark.Claimed | Mark.Sole | Mark.ConditionFailed);
    }
    packet.makeResponse();
    return due;
  }
}
