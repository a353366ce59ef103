// Joins wires through modules' ports, and numbers the places on ports that take many.
import type { Endpoint, Link } from "../../sim/system/resolved";
import { Mistake } from "../problems";
import { originOf } from "../syntax/source";
import type { Span } from "../syntax/source";
import type { Evaluator } from "./evaluate";
import type { Entity, Junction } from "./scope";
import type { Wiring } from "./wiring";

interface PortUse {
  kind: "port";
  entity: Entity;
  name: string;
  vector: boolean;
  index?: number;
  at: Span;
}

export type Terminal = PortUse | Junction;

/** A wire as written, between two single ends. */
export interface Segment {
  from: Terminal;
  to: Terminal;
  at: Span;
  /** Its place in the text, with modules written out where they are used. */
  order: number;
}

/** Segments end to end. */
type Route = Segment[];

interface Meeting {
  arriving: Set<Route>;
  leaving: Set<Route>;
}

const startOf = (route: Route): Terminal => route[0].from;
const endOf = (route: Route): Terminal => route[route.length - 1].to;

/** Equal numbers are joined in order; a single one is joined to all. */
export function paired<A, B>(from: A[], to: B[], at: Span, fromName: string, toName: string): [A, B][] {
  if (from.length === 1) return to.map((sink) => [from[0], sink]);
  if (to.length === 1 || to.length === from.length)
    return from.map((source, index) => [source, to[to.length === 1 ? 0 : index]]);
  const message = `${fromName} has ${from.length} ends and ${toName} has ${to.length}; they must match, or one side be single`;
  throw new Mistake("wire-count", at, message);
}

/** Orders routes by the first segment that they differ in, counting from their starts or, with -1, their ends. */
function compareRoutes(a: Route, b: Route, direction: 1 | -1): number {
  for (let step = 0; step < a.length && step < b.length; step++) {
    const index = direction === 1 ? step : -1 - step;
    if (a.at(index) !== b.at(index)) return a.at(index)!.order - b.at(index)!.order;
  }
  return 0;
}

const byStart = (a: Route, b: Route): number => compareRoutes(a, b, 1);
const byEnd = (a: Route, b: Route): number => compareRoutes(a, b, -1);

/** With `complete`, no wire is missing by mistake, so an open end is worth a message. */
export function linksOf(segments: readonly Segment[], evaluator: Evaluator, complete: boolean): Wiring {
  const routes = new Set<Route>();
  const meetings = new Map<Junction, Meeting>();
  let whole = true;

  function track(route: Route, change: "add" | "delete"): void {
    routes[change](route);
    const start = startOf(route);
    const end = endOf(route);
    if (start.kind === "junction") meetingAt(start).leaving[change](route);
    if (end.kind === "junction") meetingAt(end).arriving[change](route);
  }

  function meetingAt(junction: Junction): Meeting {
    if (!meetings.has(junction)) meetings.set(junction, { arriving: new Set(), leaving: new Set() });
    return meetings.get(junction)!;
  }

  function joinThrough(junction: Junction): true {
    const arriving = [...meetings.get(junction)!.arriving].sort(byEnd);
    const leaving = [...meetings.get(junction)!.leaving].sort(byStart);
    const loops = arriving.some((route) => leaving.includes(route));
    for (const route of [...arriving, ...leaving]) track(route, "delete");
    const name = `${junction.owner.label}.${junction.name.name}`;
    const outside = (junction.role === "request" ? leaving : arriving)[0];
    const at = outside?.[junction.role === "request" ? 0 : outside.length - 1].at;
    if (loops) throw new Mistake("wrong-direction", at, `${name} is wired to itself`);
    if (arriving.length > 0 && leaving.length > 0) {
      const pairs = paired(arriving, leaving, at, name, "what it is wired to");
      evaluator.spend(at, pairs.length * (1 + arriving[0].length + leaving[0].length));
      for (const [first, second] of pairs) track([...first, ...second], "add");
    } else if (complete && whole && arriving.length + leaving.length > 0) {
      throw junction.role === undefined
        ? new Mistake(
            "open-module-port",
            junction.name,
            `the port ${junction.name.name} is wired to nothing inside its module`,
          )
        : new Mistake("open-module-port", junction.instance, `${name} is not connected`);
    }
    return true;
  }

  for (const segment of segments) track([segment], "add");
  // Joining one to many first means that bundles are compared at their full width.
  const isFan = (junction: Junction): boolean =>
    meetings.get(junction)!.arriving.size === 1 || meetings.get(junction)!.leaving.size === 1;
  const junctions = [...meetings.keys()];
  for (const junction of [...junctions.filter(isFan), ...junctions.filter((other) => !isFan(other))]) {
    if (!evaluator.problems.attempt(() => joinThrough(junction))) whole = false;
  }

  const inOrder = [...routes].sort(byEnd);
  const senders = numbered(inOrder.toSorted(byStart), startOf, evaluator, complete && whole);
  const receivers = numbered(inOrder, endOf, evaluator, complete && whole);
  const links = inOrder.map((route): Link => ({
    from: senders.get(route)!,
    to: receivers.get(route)!,
    origin: originOf(route.at(-1)!.at),
  }));
  return { links, whole };
}

/** Wires that name their place get it; the others fill what is left, in order. */
function numbered(
  routes: Route[],
  terminalOf: (route: Route) => Terminal,
  evaluator: Evaluator,
  complete: boolean,
): Map<Route, Endpoint> {
  const endpoints = new Map<Route, Endpoint>();
  const sharing = new Map<string, Route[]>();
  const useOf = (route: Route): PortUse => terminalOf(route) as PortUse;
  for (const route of routes) {
    const { entity, name, vector } = useOf(route);
    endpoints.set(route, { node: entity.path, port: name });
    if (!vector) continue;
    const key = `${entity.path} ${name}`;
    const group = sharing.get(key);
    if (group) group.push(route);
    else sharing.set(key, [route]);
  }
  for (const group of sharing.values()) {
    const places: Route[] = [];
    const rest = group.filter((route) => {
      const { index, name, at } = useOf(route);
      if (index === undefined) return true;
      if (index < group.length && !places[index]) return !(places[index] = route);
      const fault = index < group.length ? "is used twice" : `leaves a gap, since the port has ${group.length} wires`;
      if (complete) evaluator.problems.add(new Mistake("port-order", at, `${name}[${index}] ${fault}`));
      return true;
    });
    for (let index = 0, next = 0; index < group.length; index++)
      endpoints.get(places[index] ?? rest[next++])!.index = index;
  }
  return endpoints;
}
