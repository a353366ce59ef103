import { formatAddress } from "../declare/units";
import type { Component } from "../kernel/component";
import { SimulationError } from "../kernel/errors";
import type { Int, Int32 } from "../kernel/numbers";
import { notState } from "../kernel/snapshot";
import { ALL_ADDRESSES, formatRange, RangeMatcher } from "../ports/address-range";
import type { AddrRange } from "../ports/address-range";
import { NO_PC } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { RequestPort } from "../ports/port";

interface Route {
  matcher: RangeMatcher;
  port: Int;
}

export const NO_ROUTE = -1;

/** Finds the memory-side port whose peer serves an address. */
export class Router {
  private routes: readonly Route[] = [];
  /** The first route again, unless it is interleaved. Most interconnects have no other. */
  private firstStart: Int = 0;
  private firstEnd: Int = 0;
  private firstPort: Int32 = NO_ROUTE;

  /** `fallback` is the index of the port that takes what no other does; with `limitsFallback`, only within its ranges. */
  constructor(
    private readonly owner: Component,
    private readonly ports: readonly RequestPort[],
    private readonly fallback = NO_ROUTE,
    private readonly limitsFallback = false,
  ) {}

  /** Asks the peers for their ranges again. */
  refresh(): void {
    this.routes = notState(
      this.ports.flatMap((_, port) => this.rangesOf(port).map((range) => ({ matcher: new RangeMatcher(range), port }))),
    );
    const first = this.routes.at(0);
    const isPlain = first !== undefined && !first.matcher.isInterleaved;
    this.firstStart = isPlain ? Math.min(first.matcher.start, Number.MAX_SAFE_INTEGER) : 0;
    this.firstEnd = isPlain ? Math.min(first.matcher.end, Number.MAX_SAFE_INTEGER) : 0;
    this.firstPort = first?.port ?? NO_ROUTE;
  }

  /** What lies below, for those above. */
  ranges(): AddrRange[] {
    return this.ports.flatMap((_, port) => this.rangesOf(port));
  }

  find(address: number): number {
    const routes = this.routes;
    for (let index = 0; index < routes.length; index++) {
      const { matcher, port } = routes[index];
      if (address < matcher.start || address >= matcher.end) continue;
      if (!matcher.isInterleaved) return port;
      // The shares of one interleaving usually follow each other, so one hash finds the right one.
      const likely = index + matcher.shareOf(address) - matcher.match;
      if (likely === index) return port;
      if (
        likely > index &&
        likely < routes.length &&
        routes[likely].port !== this.fallback &&
        routes[likely].matcher.contains(address)
      ) {
        return routes[likely].port;
      }
    }
    return NO_ROUTE;
  }

  route(packet: Packet): Int32 {
    if (packet.address >= this.firstStart && packet.address < this.firstEnd) return this.firstPort;
    const port = this.find(packet.address);
    if (port === NO_ROUTE) throw this.unserved(packet);
    return port;
  }

  private rangesOf(port: number): readonly AddrRange[] {
    return port === this.fallback && !this.limitsFallback ? [ALL_ADDRESSES] : this.ports[port].peerRanges();
  }

  private unserved(packet: Packet): SimulationError {
    const { sim, node, path } = this.owner;
    const { graph } = sim;
    const issuer = sim.requestors[packet.owner];
    const source = issuer.component && (graph.owner(issuer.component.node) ?? issuer.component.node);
    const above = new Set(graph.allAbove(node));
    const way = source ? [source, ...graph.allBelow(source).filter((below) => above.has(below)), node] : [node];
    const offers = this.ports.map(
      (port, index) =>
        `${port.peer?.owner.path} serves ${this.rangesOf(index).map(formatRange).join(", ") || "nothing"}`,
    );
    const pc = packet.pc === NO_PC ? "" : ` at PC ${formatAddress(packet.pc)}`;
    const lines = [
      `${path}: nothing serves ${packet.toString()}, issued by ${issuer.name}${pc}.`,
      `It came by ${way.map((step) => graph.shortName(step)).join(" -> ")}.`,
      ...offers,
    ];
    return new SimulationError("unserved-address", lines.join("\n  "), path);
  }
}
