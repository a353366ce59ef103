// From wires as written to wires between single ports.
import { formatCount } from "../../sim/declare/units";
import type { PortSpec } from "../../sim/declare/ports";
import { holderOf } from "../../sim/system/checks/parts";
import { layoutOf, likelyPorts } from "../../sim/system/layout";
import type { Link } from "../../sim/system/resolved";
import { LIMITS } from "../limits";
import { ALREADY_REPORTED, formerName, LimitReached, listed, Mistake, unknown } from "../problems";
import type { Expression, StatementOf } from "../syntax/ast";
import { textOf } from "../syntax/source";
import type { Evaluator } from "./evaluate";
import { linksOf, paired } from "./links";
import type { Segment, Terminal } from "./links";
import { follow, membersOf, noMember } from "./members";
import type { Entity, Junction, Scope } from "./scope";
import { describe } from "./values";
import type { InstanceValue, Step } from "./values";

export interface PendingWire {
  statement: StatementOf<"wire">;
  scope: Scope;
}

type Role = PortSpec["role"];

/** One of the things that an end of a wire names. */
interface Target {
  entity: Entity;
  /** The port that is named, if one is. */
  port?: Step;
  /** A module's port, as the module itself names it. */
  inside?: Junction;
  at: Expression;
}

export interface Wiring {
  links: Link[];
  /** No wire was lost to a mistake. */
  whole: boolean;
}

export function wire(wires: readonly PendingWire[], evaluator: Evaluator, othersLost: boolean): Wiring {
  const { problems } = evaluator;
  const segments: Segment[] = [];
  let whole = true;
  // Inner wires go first, to give each module's ports their direction.
  const depthOf = ({ scope }: PendingWire): number => scope.entity!.path.split(".").length;
  const ranked = wires.map((pending, rank) => ({ pending, rank, depth: depthOf(pending) }));
  for (const { pending, rank } of ranked.sort((a, b) => b.depth - a.depth)) {
    const { statement, scope } = pending;
    const ends = statement.ends.map((end) => problems.attempt(() => targetsOf(end, scope, evaluator)));
    for (let hop = 0; hop + 1 < ends.length; hop++) {
      const [sources, sinks] = [ends[hop], ends[hop + 1]];
      const at = statement.source.span(statement.ends[hop].from, statement.ends[hop + 1].to);
      const pairs = problems.attempt(() => {
        if (!sources || !sinks) throw ALREADY_REPORTED;
        const from = sources.map((target) => terminalOf(target, "request", hop > 0));
        const to = sinks.map((target) => terminalOf(target, "response", hop + 2 < ends.length));
        return paired(from, to, at, textOf(statement.ends[hop]), textOf(statement.ends[hop + 1]));
      });
      if (pairs === undefined) {
        // One message for a chain: what follows a mistake is often its echo.
        whole = false;
        break;
      }
      if (segments.length + pairs.length > LIMITS.wires) {
        throw new LimitReached(at, `the system has more than ${formatCount(LIMITS.wires)} wires, which is the limit`);
      }
      for (const [from, to] of pairs) segments.push({ from, to, at, order: rank * LIMITS.wires + segments.length });
    }
  }
  const joined = linksOf(segments, evaluator, whole && !othersLost);
  return { links: joined.links, whole: whole && joined.whole };
}

function targetsOf(end: Expression, scope: Scope, evaluator: Evaluator): Target[] {
  if (end.kind === "list") return end.items.flatMap((item) => targetsOf(item, scope, evaluator));
  const own = scope.entity!.component?.spec.ports;
  const head = end.kind === "index" ? end.target : end;
  if (own && head.kind === "name" && Object.hasOwn(own, head.name) && !scope.instances.has(head.name)) {
    return [{ entity: scope.entity!, port: evaluator.path(end, scope)[0], at: end }];
  }
  const value = evaluator.known(end, scope, "instance");
  const targets: Target[] = [];
  for (const item of value.kind === "list" ? value.items : [value]) {
    if (item.kind !== "instance") {
      const advice = item.kind === "type" ? `; declare an instance first, as in name: ${item.name}` : "";
      throw new Mistake("wrong-value", end, `a wire joins instances, but ${describe(item)}${advice}`);
    }
    addTargets(item, end, targets);
  }
  evaluator.spend(end, targets.length);
  const { component, typeName } = targets.at(0)?.entity ?? {};
  const holder = component && holderOf(component.spec, evaluator.catalog);
  if (holder) {
    const message = `${textOf(end)} has no ports, since a ${typeName} is a part: declare it as ${holder.type} { ${holder.param} = ${typeName} }`;
    throw new Mistake("unknown-port", end, message);
  }
  return targets;
}

function addTargets({ holder, steps }: InstanceValue, at: Expression, targets: Target[]): void {
  const last = steps[steps.length - 1];
  for (const entity of follow(holder, steps.slice(0, -1))) {
    if (steps.length > 1 && entity.component && Object.hasOwn(entity.component.spec.ports, last.name.name)) {
      targets.push({ entity, port: last, at });
      continue;
    }
    const members = membersOf(entity, last);
    if (members === undefined) throw noPort(entity, last);
    for (const member of members) {
      if (member.kind === "entity") targets.push({ entity: member, at });
      else targets.push(steps.length === 1 ? { entity, inside: member, at } : { entity, port: last, at });
    }
  }
}

function noPort(entity: Entity, step: Step): unknown {
  if (entity.broken || !entity.component) return noMember(entity, step);
  const { ports, name: type } = entity.component.spec;
  const { name } = step;
  const instances = [...entity.members.keys()].filter(
    (member) => !Object.hasOwn(entity.component!.spec.params, member),
  );
  const candidates = [...Object.keys(ports), ...instances];
  return (
    formerName(name, Object.entries(ports)) ??
    unknown("unknown-port", name, `${type} has no port ${name.name}`, candidates, "it has")
  );
}

type Ports = readonly (readonly [name: string, spec: Partial<PortSpec>])[];

function portsOf({ component, members }: Entity): Ports {
  if (component) return layoutOf(component.spec).ports;
  return [...members].flatMap(([name, member]) => (member.kind === "junction" ? [[name, { role: member.role }]] : []));
}

/** In the middle of a chain, a named port serves the side that it fits, and the other side's is inferred. */
function terminalOf({ entity, port, inside, at }: Target, role: Role, isInMiddle: boolean): Terminal {
  if (inside) {
    const outward = role === "request" ? "response" : "request";
    if ((inside.role ??= outward) === outward) return inside;
    throw new Mistake(
      "wrong-direction",
      at,
      `the port ${inside.name.name} is wired both into and out of its module; declare one port for each way`,
    );
  }
  if (entity.broken && !entity.component) throw ALREADY_REPORTED;
  const usual = port === undefined && entity.component ? layoutOf(entity.component.spec).usualPorts[role] : undefined;
  if (usual !== undefined)
    return { kind: "port", entity, name: usual[0], vector: usual[1].vector === true, index: undefined, at };
  const ports = portsOf(entity);
  const named = port && ports.find(([name]) => name === port.name.name)![1];
  const fits = named && (named.role ?? role) === role;
  if (named && !fits && !isInMiddle)
    throw wrongDirection(at, `${textOf(at)} ${role === "request" ? "receives" : "sends"} requests`, role);
  const name = fits ? port!.name.name : inferredPort(entity, ports, role, at, port !== undefined);
  if (!entity.component) return entity.members.get(name) as Junction;
  const spec = entity.component.spec.ports[name];
  const index = fits ? port!.index : undefined;
  if (index !== undefined && (!spec.vector || typeof index !== "number")) {
    throw new Mistake(
      "bad-index",
      at,
      spec.vector ? "a place on a port is one number" : `${name} takes one wire, so it has no index`,
    );
  }
  return { kind: "port", entity, name, vector: spec.vector === true, index, at };
}

function inferredPort(entity: Entity, ports: Ports, role: Role, at: Expression, namesPort: boolean): string {
  const names = likelyPorts(ports, role).map(([name]) => name);
  if (names.length === 1) return names[0];
  const verb = role === "request" ? "send" : "receive";
  if (names.length === 0) {
    const message = `${textOf(at)} is a ${entity.typeName}, which has no port to ${verb} requests`;
    throw ports.length === 0 ? new Mistake("unknown-port", at, message) : wrongDirection(at, message, role);
  }
  const fixes = namesPort ? [] : names.map((name) => `${textOf(at)}.${name}`);
  throw new Mistake(
    "ambiguous-port",
    at,
    `${textOf(at)} can ${verb} requests on ${listed(names, "or")}; name the port`,
    fixes,
  );
}

function wrongDirection(at: Expression, fact: string, role: Role): Mistake {
  const side = role === "request" ? "before" : "after";
  return new Mistake(
    "wrong-direction",
    at,
    `${fact}, so it cannot come ${side} ->; wires run from requestors towards memory`,
  );
}
