import { formatAddress, formatClock, formatExactTime } from "../../sim/declare/units";
import type { Component, HeldPacket } from "../../sim/kernel/component";
import type { Simulation } from "../../sim/kernel/simulation";
import { groupView, listView, valueView } from "../../sim/kernel/view";
import type { View } from "../../sim/kernel/view";
import { heldEverywhere } from "../../sim/kernel/wait-chain";
import { formatRange } from "../../sim/ports/address-range";
import type { AddrRange } from "../../sim/ports/address-range";
import { formatBytes, packetView } from "../../sim/ports/packet";
import { statisticViews } from "../expressions/statistics";
import { constantText, viewOfTerm } from "../expressions/term";
import type { Term } from "../expressions/term";
import type { Point } from "../watch";

export const nameOf = ({ sim, node }: Component): string => sim.graph.shortName(node);

export function parameterTerm({ sim, node }: Component, name: string): Term | undefined {
  if (!Object.hasOwn(node.params, name)) return undefined;
  const value = node.params[name];
  if (typeof value === "boolean") return { type: "boolean", get: () => value };
  if (typeof value !== "number") return constantText(parameterText(value));
  const kind: string | undefined = sim.graph.spec(node).params[name]?.kind;
  return { type: kind === "time" || kind === "size" || kind === "address" ? kind : "number", get: () => value };
}

function parameterText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(parameterText).join(", ")}]`;
  return value === null ? "none" : typeof value === "object" ? formatRange(value as AddrRange) : String(value);
}

/** A component's state, followed by that of its parts. */
export function componentFields(component: Component): View[] {
  const { sim, node } = component;
  const parts = sim.components.filter((other) => sim.graph.owner(other.node) === node);
  return [
    ...component.inspect(),
    ...parts.map((part) => ({ ...componentView(part), name: part.path.slice(node.path.length + 1) })),
    groupView("parameters", "", () => [
      valueView("clock", formatClock(node.clock)),
      ...Object.keys(node.params).map((name) => viewOfTerm(name, parameterTerm(component, name)!)),
    ]),
    groupView("statistics", "", () => statisticViews(component)),
  ];
}

export function componentView(component: Component): View {
  return groupView(nameOf(component), component.node.preset ?? component.node.type, () => componentFields(component));
}

export function systemFields(sim: Simulation): View[] {
  const { graph, components } = sim;
  const held = heldEverywhere(sim);
  return [
    valueView("now", formatExactTime(sim.events.now)),
    listView("packets in flight", held.length, (index) => heldView(held[index])),
    ...components.filter(({ node }) => node !== graph.root && !graph.owner(node)).map(componentView),
    groupView("statistics", "", () => statisticViews(components[0])),
  ];
}

function heldView({ holder, place, packet }: HeldPacket & { holder: Component }): View {
  return packetView(`${nameOf(holder)}, ${place}`, packet);
}

/** Every copy of a line and every packet for it. */
export function whereView(sim: Simulation, line: number, point: Point | null): View {
  const isInLine = (address: number): boolean => address >= line && address < line + sim.lineSize;
  const copies = sim.components.flatMap((holder) => holder.copiesOf(line).map((copy) => ({ ...copy, holder })));
  const rows = copies.map(({ holder, place, state, bytes }): View => {
    const data = bytes === undefined ? "" : `: ${formatBytes(bytes)}`;
    return { name: nameOf(holder), value: `${state} (${place})${data}`, address: line };
  });
  const packets = heldEverywhere(sim)
    .filter(({ packet }) => isInLine(packet.address))
    .map(heldView);
  if (point?.what === "hop" && point.packet !== null && isInLine(point.address))
    packets.push(packetView(`${nameOf(point.sender)} to ${nameOf(point.component)}`, point.packet));
  const cached = copies.filter(({ holder }) => sim.graph.spec(holder.node).category === "cache");
  const states = cached.map(({ holder, state }) => `${nameOf(holder)} ${state}`).join(", ") || "in no cache";
  const moving = packets.length === 0 ? "" : `; ${packets.length} ${packets.length === 1 ? "packet" : "packets"}`;
  const summary = `${formatAddress(line)}: ${states}${moving}`;
  return { ...groupView("where", summary, () => [...rows, ...packets]), address: line };
}
