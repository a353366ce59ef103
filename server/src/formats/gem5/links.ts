import type { ComponentSpec } from "../../sim/declare/spec";
import type { Endpoint, Link } from "../../sim/system/resolved";
import type { Gem5Object } from "./config";
import type { Peer } from "./wires";

/** An object with ports that became a component. */
export interface Wired {
  object: Gem5Object;
  spec: ComponentSpec;
  ports: Map<string, Peer[]>;
}

/** Our name for a port. Until v20 most were called `master` and `slave`. */
export function portName(spec: ComponentSpec, key: string): string | undefined {
  const role = key === "master" ? "request" : key === "slave" ? "response" : undefined;
  const ports = Object.entries(spec.ports);
  const named = ports.find(([name, port]) => name === key || port.formerNames?.includes(key));
  return (named ?? ports.find(([, port]) => port.role === role && !port.namedOnly))?.[0];
}

/** The wires of one port that join two components, each with its place in gem5's list. */
function liveWires(wired: Map<Gem5Object, Wired>, owner: Wired, key: string): { peer: Peer; place: number }[] {
  const isLive = ({ object, port }: Peer): boolean =>
    wired.has(object) && portName(wired.get(object)!.spec, port) !== undefined;
  if (portName(owner.spec, key) === undefined) return [];
  return owner.ports.get(key)!.flatMap((peer, place) => (isLive(peer) ? [{ peer, place }] : []));
}

function roleOf({ spec }: Wired, key: string): string | undefined {
  return spec.ports[portName(spec, key) ?? ""]?.role;
}

/** Removes components that only passed-over objects send to, such as the caches of page-table walkers. */
export function dropUnfed(wired: Map<Gem5Object, Wired>): void {
  for (let before = Infinity; wired.size < before;) {
    before = wired.size;
    for (const each of wired.values()) {
      const inputs = [...each.ports.keys()].filter((key) => roleOf(each, key) === "response");
      const isUnfed = inputs.length > 0 && inputs.every((key) => liveWires(wired, each, key).length === 0);
      if (isUnfed) wired.delete(each.object);
    }
  }
}

/** Vector ports keep gem5's order, closed up over the wires of passed-over objects. */
export function linksAmong(wired: Map<Gem5Object, Wired>): Link[] {
  const ends = new Map<string, Endpoint>();
  const idOf = (object: Gem5Object, key: string, place: number): string => `${object.path} ${key} ${place}`;
  const pending: { from: Endpoint; peer: Peer; origin: Link["origin"] }[] = [];
  for (const owner of wired.values()) {
    for (const key of [...owner.ports.keys()].sort()) {
      liveWires(wired, owner, key).forEach(({ peer, place }, index) => {
        const port = portName(owner.spec, key)!;
        const end = { node: owner.object.path, port, ...(owner.spec.ports[port].vector ? { index } : {}) };
        ends.set(idOf(owner.object, key, place), end);
        if (roleOf(owner, key) === "request") {
          pending.push({ from: end, peer, origin: owner.object.settings.get(key)!.origin });
        }
      });
    }
  }
  return pending.map(({ from, peer, origin }) => ({
    from,
    to: ends.get(idOf(peer.object, peer.port, peer.index))!,
    origin,
  }));
}
