import type { Picture } from "../../protocol/debug";
import { BaseCPU } from "../../sim/cpu/base-cpu";
import { formatExactTime } from "../../sim/declare/units";
import type { Component } from "../../sim/kernel/component";
import type { Simulation } from "../../sim/kernel/simulation";
import { heldEverywhere } from "../../sim/kernel/wait-chain";
import { legsOf } from "../journey";
import type { Hop } from "../journey";
import type { Frame } from "../messages";
import type { Halt } from "../navigator";
import type { Point } from "../watch";
import { nameOf } from "./views";

/** A frame, with what its variables are about. */
export interface StackEntry extends Omit<Frame, "id"> {
  component: Component;
  point?: Point;
}

const MOST_PACKETS_DRAWN = 2000;

function entry(component: Component, text: string, point?: Point): StackEntry {
  return { name: `${nameOf(component)}: ${text}`, origin: component.node.origin, component, point };
}

function hopEntry({ point, isRefused }: Hop): StackEntry {
  const verb = isRefused ? "refused " : point.transfer.endsWith("snoop") ? "snoop " : "";
  const text = `${verb}${point.packetText} at ${formatExactTime(point.tick)}`;
  return { ...entry(point.component, text, point), isAside: verb !== "" };
}

/** The journey of the present request, latest hop first, down to the component that made it. */
export function journeyStack(sim: Simulation, { point, hops, cause, ending }: Halt): StackEntry[] {
  const now = formatExactTime(sim.events.now);
  const entries = hops.map(hopEntry).reverse();
  if (hops.length > 0) {
    const first = hops[0].point;
    const made = entry(first.sender, `made at ${formatExactTime(first.createdAt)}`, first);
    entries.push({ ...made, pc: first.sender instanceof BaseCPU ? first.pc : undefined });
  }
  const failed = ending?.failure?.node;
  if (failed !== undefined) entries.unshift(entry(sim.component(failed), `failed at ${now}`));
  else if (point !== null && point.what !== "hop")
    entries.unshift(entry(point.component, `${point.what.replace("-", " ")} at ${now}`, point));
  if (entries.length === 0) entries.push(entry(sim.components[0], `at ${now}`));
  entries[0] = { ...entries[0], origin: cause.origin ?? entries[0].origin, isAside: false };
  return entries;
}

export function coreStack(core: BaseCPU, { point }: Halt): StackEntry[] {
  if (core.thread.status === "halted") return [entry(core, "no thread")];
  const pc = point?.what === "instruction" && point.component === core ? point.pc : core.probe.state.pc;
  return [{ ...entry(core, core.probe.symbols.describe(pc)), pc }];
}

export function pictureOf(sim: Simulation, { point, hops }: Halt): Picture {
  const id = point?.hasPacket ? point.id : undefined;
  const packets = heldEverywhere(sim).map(({ holder, place, packet }) => ({
    node: holder.path,
    place,
    packet: packet.toString(),
    isCurrent: packet.id === id,
  }));
  const [first, last] = [hops.at(0)?.point, hops.at(-1)?.point];
  return {
    file: sim.graph.system.source,
    now: sim.events.now,
    packets: packets.slice(0, MOST_PACKETS_DRAWN),
    unlisted: Math.max(0, packets.length - MOST_PACKETS_DRAWN),
    hop: last && { from: last.sender.path, to: last.component.path, packet: last.packetText },
    request: first && { title: `${first.packetText} from ${nameOf(first.sender)}`, legs: legsOf(hops) },
  };
}
