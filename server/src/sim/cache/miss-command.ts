import { Cmd, Trait } from "../ports/commands";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { BaseCache } from "./base-cache";
import type { TargetList } from "./mshr";

/** Whether a request goes down as it is, with no fill to follow. */
export function passesThrough(cache: BaseCache, packet: Packet, isPresent: boolean): boolean {
  if (!cache.isCoherent) return false;
  return packet.isUncacheable || packet.cmd === Cmd.InvalidateReq || (packet.is(Trait.Upgrade) && !isPresent);
}

/** The request that gets a line, or the permission for it, on behalf of `first` and those behind it. */
export function missRequest(
  cache: BaseCache,
  first: Packet,
  isPresent: boolean,
  needsWritable: boolean,
  isWholeLineWrite: boolean,
): Packet {
  const cmd = isWholeLineWrite ? Cmd.InvalidateReq : missCommand(cache, first, isPresent, needsWritable);
  const request = cache.sim.packets.derived(first, cmd, cache.tags.lineOf(first.address), cache.tags.lineSize);
  if (!needsWritable && cache.isCoherent) request.marks = first.marks & Mark.Shared;
  return request;
}

function missCommand(cache: BaseCache, first: Packet, isPresent: boolean, needsWritable: boolean): Cmd {
  if (!cache.isCoherent) return Cmd.ReadReq;
  if (isPresent) return first.is(Trait.Conditional) ? Cmd.SCUpgradeReq : Cmd.UpgradeReq;
  if (first.cmd === Cmd.SCUpgradeFailReq || first.cmd === Cmd.StoreCondFailReq) return Cmd.SCUpgradeFailReq;
  if (needsWritable) return Cmd.ReadExReq;
  return cache.params.is_read_only || cache.params.clusivity === "mostly_excl" ? Cmd.ReadCleanReq : Cmd.ReadSharedReq;
}

const isPlainWrite = (packet: Packet): boolean =>
  (packet.cmd === Cmd.WriteReq || packet.cmd === Cmd.WriteLineReq) && !packet.isSecure;

/** Whether the plain writes at the front cover the line, so that its old bytes need not be fetched. */
export function coversLine(targets: TargetList, lineSize: number): boolean {
  if (targets.first!.packet.cmd === Cmd.WriteLineReq) return true;
  let bytes = 0;
  let end = targets.first;
  for (; end !== null && isPlainWrite(end.packet); end = end.next) bytes += end.packet.size;
  if (bytes < lineSize) return false;
  let covered = 0;
  for (let before = -1; covered > before;) {
    before = covered;
    for (let target = targets.first; target !== end; target = target!.next) {
      const { address, size } = target!.packet;
      const offset = address & (lineSize - 1);
      if (offset <= covered) covered = Math.max(covered, offset + size);
    }
  }
  return covered === lineSize;
}
