import type { Tick } from "../kernel/events";
import { Cmd, Trait } from "../ports/commands";
import type { FunctionalAccess } from "../ports/functional";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { BaseCache } from "./base-cache";
import { Occasion } from "./lines";
import { missRequest, passesThrough } from "./miss-command";
import { NO_ENTRY } from "./replacement/policy";
import { Line } from "./tag-store";

/** An atomic request: the whole access, with its fill and evictions, in one call. */
export function accessAtomically(cache: BaseCache, packet: Packet): Tick {
  if (cache.sim.memoryMode === "atomic_noncaching") return cache.memSide.sendAtomic(packet);
  const { clock, lookup } = cache;
  if (packet.has(Mark.Claimed)) {
    return cache.isCoherent ? (cache.tagLatency + clock.cycles(cache.memSide.sendAtomic(packet))) * clock.period : 0;
  }
  cache.isInAtomicCall = true;
  const isDone = lookup.access(packet);
  let cycles = lookup.cycles;
  if (!isDone) cycles += clock.cycles(missAtomically(cache, packet));
  cache.isInAtomicCall = false;
  if (packet.is(Trait.NeedsResponse)) packet.makeResponse();
  return cycles * clock.period;
}

function missAtomically(cache: BaseCache, packet: Packet): Tick {
  const { lines, memSide, tags } = cache;
  const { key, slot: present } = cache.lookup;
  const isPresent = present !== NO_ENTRY;
  if (packet.is(Trait.Eviction)) return memSide.sendAtomic(packet);
  if (passesThrough(cache, packet, isPresent)) {
    const latency = memSide.sendAtomic(packet);
    if (isPresent) lines.invalidate(present);
    return latency;
  }
  const request = missRequest(
    cache,
    packet,
    isPresent,
    packet.is(Trait.NeedsWritable),
    packet.cmd === Cmd.WriteLineReq,
  );
  const latency = memSide.sendAtomic(request);
  if (!cache.isCoherent) request.marks = 0;
  const slot = lines.fill(request, key, present, lines.wantsToKeep(packet));
  cache.sim.packets.release(request);
  lines.serve(packet, slot, Occasion.Hit);
  if (packet.is(Trait.FromCache)) {
    lines.dropIfExclusive(slot);
    if (slot === tags.scratch && tags.keyIn(slot) === key) lines.evict(slot, 0, true);
  }
  lines.sendDisplaced(0);
  return latency;
}

/** Shows a functional access all that this cache holds. Returns whether the access is done. */
export function visitCache(cache: BaseCache, access: FunctionalAccess): boolean {
  const { tags } = cache;
  const key = tags.keyAt(access.address, access.isSecure);
  const slot = tags.find(key);
  const mshr = cache.mshrs.find(key);
  if (slot !== NO_ENTRY && tags.bytes.length > 0) {
    // A clean line may be older than a copy above, unless an upgrade is about to make it the only one.
    const isNewest = tags.has(slot, Line.Dirty) || (mshr !== null && mshr.isInFlight && mshr.isOwning);
    if ((access.isWrite || isNewest) && access.visit(tags.lineOf(key), tags.lineSize, tags.bytes, slot * tags.lineSize))
      return true;
    if (access.isWrite) cache.lines.changed(slot);
  }
  if (cache.responses.visit(access) || cache.snoopResponses.visit(access)) return true;
  if (mshr !== null) {
    const newestFirst = [...mshr.targets.toArray(), ...mshr.deferred.toArray()].reverse();
    if (newestFirst.some((target) => access.visitPacket(target.packet))) return true;
  }
  return (
    cache.writeBuffer.used > 0 &&
    cache.writeBuffer
      .entries()
      .reverse()
      .some((entry) => access.visitPacket(entry.packet))
  );
}
