import { BaseCache } from "../cache/base-cache";
import type { Component } from "../kernel/component";
import type { Tick } from "../kernel/events";
import { greatest } from "../kernel/intrinsics";
import type { Int32 } from "../kernel/numbers";
import { Trait } from "../ports/commands";
import type { FunctionalAccess } from "../ports/functional";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { ResponsePort } from "../ports/port";
import type { SnoopFilter } from "./snoop-filter";

/** In place of a source port: the snoop comes from below. */
export const FROM_BELOW = -1;

/** A snoop from below notes its memory-side port as a negative number. This maps either way. */
export const belowNote = (port: number): number => -1 - port;

export const NOT_SNOOPED = -1;

/** The caches above one interconnect, and the snooping that keeps them coherent. */
export class SnoopDomain {
  /** How many ports the latest round snooped; -1 if the filter made a round needless. */
  fanout: Int32 = 0;
  /** The filter's look-up time. */
  readonly filterDelay: Tick;
  /** @settled */
  private snoops = new Uint8Array(0);
  /** @settled */
  private snoopers = new Int32Array(0);

  constructor(
    private readonly owner: Component,
    private readonly ports: readonly ResponsePort[],
    readonly filter: SnoopFilter | null,
  ) {
    this.filterDelay = filter === null ? 0 : filter.params.lookup_latency * owner.clock.period;
    filter?.attach(ports);
  }

  init(): void {
    this.snoops = Uint8Array.from(this.ports, (port) => (port.peerSnoops ? 1 : 0));
    this.snoopers = Int32Array.from(this.ports.keys()).filter((port) => this.snoops[port] === 1);
  }

  /** Makes the filter list just what the caches hold, after a checkpoint filled them or a phase emptied them. */
  relearn(): void {
    const { sim } = this.owner;
    if (this.filter === null) return;
    this.filter.clear();
    for (const port of this.snoopers) {
      const nearest = this.ports[port].peer!.owner.node;
      for (const node of [nearest, ...sim.graph.allAbove(nearest)]) {
        const cache = sim.component(node.path);
        if (!(cache instanceof BaseCache) || cache.tags.validLines === 0) continue;
        const { tags } = cache;
        for (let slot = 0; slot <= tags.scratch; slot++)
          if (tags.isValid(slot)) this.filter.addHolder(tags.keyIn(slot), port);
      }
    }
  }

  /** Puts a request in the coherence order by showing it to the other caches. Returns the longest snoop time. */
  snoopPeers(packet: Packet, source: number, isAtomic: boolean): Tick {
    const filter = this.filter;
    if (filter !== null) {
      filter.lookUpRequest(packet, source, this.snoops[source] === 1);
      if (packet.is(Trait.Eviction)) {
        if (filter.namedCount > 0) packet.marks |= Mark.StillCached;
        this.fanout = NOT_SNOOPED;
        return 0;
      }
      this.fanout = 0;
      if (filter.namedCount === 0) return 0;
    }
    return this.round(packet, source, isAtomic);
  }

  snoopFromBelow(packet: Packet, isAtomic: boolean): Tick {
    this.filter?.lookUpSnoop(packet);
    return this.round(packet, FROM_BELOW, isAtomic);
  }

  /** Returns whether the access is done. */
  snoopFunctionally(access: FunctionalAccess, source: number): boolean {
    for (let index = 0; index < this.snoopers.length && !access.isDone; index++) {
      if (this.snoopers[index] !== source) this.ports[this.snoopers[index]].sendFunctionalSnoop(access);
    }
    return access.isDone;
  }

  /** In atomic mode the result is the time of the cache that answers, if one does. */
  private round(packet: Packet, source: number, isAtomic: boolean): Tick {
    const filter = this.filter;
    const targets = filter === null ? this.snoopers : filter.named;
    const count = filter === null ? targets.length : filter.namedCount;
    let longest = 0;
    this.fanout = 0;
    for (let index = 0; index < count; index++) {
      if (targets[index] === source) continue;
      const port = this.ports[targets[index]];
      this.fanout++;
      if (isAtomic) {
        const wasClaimed = packet.has(Mark.Claimed);
        const time = port.sendAtomicSnoop(packet);
        if (wasClaimed || !packet.has(Mark.Claimed)) continue;
        longest = time;
        // A line that a bare write was done on stays where it is.
        if (packet.is(Trait.FromCache)) filter?.noteSnoopResponse(packet);
      } else {
        longest = greatest(longest, port.sendSnoop(packet));
      }
    }
    return longest;
  }
}

/** Whether a snooped request need go no further down. `isLast`: no other branch of caches lies below. */
export function endsAtInterconnect(packet: Packet, isLast: boolean): boolean {
  if (packet.has(Mark.Claimed)) return isLast || !packet.is(Trait.NeedsWritable) || packet.has(Mark.Sole);
  return packet.is(Trait.Clean) && packet.has(Mark.StillCached);
}
