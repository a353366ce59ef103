import { formatTime } from "../declare/units";
import { RangeMatcher } from "../ports/address-range";
import type { Packet } from "../ports/packet";
import { RequestPort } from "../ports/port";
import type { Port } from "../ports/port";
import type { Component, HeldPacket } from "./component";
import type { Requestor } from "./requestors";
import type { Simulation } from "./simulation";

type Holding = HeldPacket & { holder: Component };

/** Every packet that some component keeps, oldest first. */
export function heldEverywhere(sim: Simulation): Holding[] {
  return sim.components
    .flatMap((holder) => holder.heldPackets().map((held) => ({ ...held, holder })))
    .sort((a, b) => a.packet.id - b.packet.id);
}

/** A requestor's oldest request, then who waits for whom, one sentence for each link of the chain. */
export function describeWaits(sim: Simulation, requestor: Requestor): string[] {
  const all = heldEverywhere(sim);
  let current = all.find((held) => held.packet.requestor === requestor.id);
  if (current === undefined) return ["No component holds its request: one accepted it and never answered."];
  const lines = [
    `Its oldest request is ${current.packet.toString()}, made at ${formatTime(current.packet.createdAt)}.`,
  ];
  const seen = new Set<Holding>();
  while (!seen.has(current)) {
    seen.add(current);
    const { holder, packet, place, waitsOn, due }: Holding = current;
    const holds = `${holder.path} holds ${packet.toString()} in ${place}`;
    if (waitsOn?.peer === undefined) {
      return [...lines, due === undefined ? `${holds}.` : `${holds}, due at ${formatTime(due)}.`];
    }
    const awaited = nextHolder(waitsOn, packet, all);
    lines.push(`${holds} and waits for ${awaited.path}.`);
    const there: Holding[] = all.filter((held) => held.holder === awaited);
    if (there.length === 0)
      return [...lines, `${awaited.path} holds nothing, yet has neither answered nor invited a retry.`];
    current = there.find((held) => held.packet.id === packet.id) ?? there[0];
  }
  return [...lines, "That closes a circle."];
}

/** Follows a port past the components that only pass packets on. */
function nextHolder(port: Port, packet: Packet, all: readonly Holding[]): Component {
  const component = port.peer!.owner;
  const isInvolved = ({ holder, waitsOn, packet: { id } }: Holding): boolean =>
    holder === component && (id === packet.id || waitsOn !== undefined);
  if (!(port instanceof RequestPort) || all.some(isInvolved)) return component;
  const leadsThere = (next: Port): boolean =>
    next instanceof RequestPort && next.peerRanges().some((range) => new RangeMatcher(range).contains(packet.address));
  const onward = component.ports.find(leadsThere);
  return onward === undefined ? component : nextHolder(onward, packet, all);
}
