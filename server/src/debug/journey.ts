import type { Leg } from "../protocol/debug";
import type { Component } from "../sim/kernel/component";
import type { Tick } from "../sim/kernel/events";
import type { Simulation } from "../sim/kernel/simulation";
import { heldEverywhere } from "../sim/kernel/wait-chain";
import type { Packet } from "../sim/ports/packet";
import type { Connection } from "../sim/ports/port";
import type { Point } from "./watch";

/** Enough to find a request again in a replay, where its number may be another. */
export interface FollowedRequest {
  requestor: number;
  line: number;
  bornAt: Tick;
}

export interface Hop {
  point: Point;
  isRefused: boolean;
  /** Ticks since the hop before in which only a latency held the request. */
  service: Tick;
}

const lineOf = (sim: Simulation, address: number): number => Math.floor(address / sim.lineSize);

/** The request behind the point that the run is at. */
export function subjectOf(sim: Simulation, point: Point): FollowedRequest | undefined {
  if (!point.hasPacket) return undefined;
  const relatives = heldEverywhere(sim).filter(({ packet }) => packet.id === point.id);
  const bornAt = relatives.reduce((first, { packet }) => Math.min(first, packet.createdAt), point.createdAt);
  return { requestor: point.requestor, line: lineOf(sim, point.address), bornAt };
}

/** Records, during a replay, the hops of the requests that could be a subject. */
export class JourneyRecorder {
  private readonly journeys = new Map<number, { hops: Hop[]; service: Tick; visited: Set<Component> }>();

  constructor(
    private readonly sim: Simulation,
    private readonly subject: FollowedRequest | undefined,
  ) {}

  hopsOf(id: number): Hop[] {
    return this.journeys.get(id)?.hops ?? [];
  }

  reached(point: Point): void {
    const { subject, journeys } = this;
    if (point.what !== "hop" || point.requestor !== subject?.requestor) return;
    if (!journeys.has(point.id)) {
      if (point.createdAt < subject.bornAt || lineOf(this.sim, point.address) !== subject.line) return;
      journeys.set(point.id, { hops: [], service: 0, visited: new Set() });
    }
    const journey = journeys.get(point.id)!;
    // The packet itself will have changed or gone by the time that anyone looks.
    journey.hops.push({
      point: Object.assign(point.copy(), { packet: null }),
      isRefused: false,
      service: journey.service,
    });
    journey.service = 0;
    journey.visited.add(point.sender).add(point.component);
  }

  refused(connection: Connection, packet: Packet): void {
    const hop = this.hopsOf(packet.id).findLast(({ point }) => point.connection === connection);
    if (hop !== undefined) hop.isRefused = true;
  }

  /** Between ticks: counts the time until the next one as service where a packet only awaits its due time. */
  passTime(): void {
    const { now, nextTick } = this.sim.events;
    const dues = new Map<number, Tick>();
    for (const component of new Set([...this.journeys.values()].flatMap(({ visited }) => [...visited]))) {
      for (const { packet, due = 0 } of component.heldPackets()) {
        dues.set(packet.id, Math.max(due, dues.get(packet.id) ?? 0));
      }
    }
    for (const [id, journey] of this.journeys) {
      journey.service += Math.max(0, Math.min(dues.get(id) ?? 0, nextTick) - now);
    }
  }
}

/** A journey as stays in components. Hops within one tick end the same stay. */
export function legsOf(hops: readonly Hop[]): Leg[] {
  const legs: Leg[] = [];
  for (const { point, isRefused, service } of hops) {
    const last = legs.at(-1);
    const [node, end, packet] = [point.sender.path, point.tick, point.packetText];
    const next = isRefused ? [] : [point.component.path];
    if (last?.node === node && (last.end === end || last.next.length === 0)) {
      Object.assign(last, { end, service: last.service + service, next: [...last.next, ...next] });
    } else {
      legs.push({ node, start: last?.end ?? point.createdAt, end, service, packet, next });
    }
  }
  return legs;
}
