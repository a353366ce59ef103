// Completion of a wire's ends.
import type { PortSpec } from "../../../sim/declare/ports";
import { statementsOf } from "../../syntax/ast";
import { textOf } from "../../syntax/source";
import { explain } from "../explain";
import { membersOf, visible } from "../regions";
import type { Declared, Shape } from "../regions";
import type { Cursor } from "./cursor";
import { declaredOffer } from "./offers";
import type { Offer } from "./offers";

type Role = PortSpec["role"];

export function wireEnds(cursor: Cursor, role: Role): Offer[] {
  const { region, regions, want } = cursor;
  const members = visible(region, "instances").filter((member) => canJoin(cursor, member, role, true));
  const args =
    want.for === "wire" ? visible(region, "variables").filter((variable) => variable.role === "argument") : [];
  return [
    ...ports(cursor, regions.subjectOf(region), role),
    ...members.map((member) => endOffer(cursor, member)),
    ...args.map((arg) => ({ ...declaredOffer(arg, regions), rank: 3 })),
  ];
}

/** After a dot. */
export function endsIn(cursor: Cursor, owner: Shape, role: Role): Offer[] {
  const members = membersOf(owner).filter((member) => canJoin(cursor, member, role, false));
  return [...ports(cursor, owner, role), ...members.map((member) => endOffer(cursor, member))];
}

/** Those that fit the direction, less the single ones that this block has joined already. */
function ports({ leaf, region }: Cursor, owner: Shape, role: Role): Offer[] {
  const ends = statementsOf(region.statements, "wire").flatMap((wire) => wire.ends);
  const starts = statementsOf(region.statements, "incomplete").map(({ start }) => start);
  const here = [...ends, ...starts].find((end) => end.to === leaf.to);
  const prefix = here ? leaf.source.text.slice(here.from, leaf.from) : "";
  const isTaken = (name: string): boolean => ends.some((end) => end !== here && textOf(end) === prefix + name);
  return Object.entries(owner.spec?.ports ?? {})
    .filter(([name, spec]) => spec.role === role && (spec.vector || !isTaken(name)))
    .map(([name, spec]) => ({
      label: name,
      kind: "port",
      detail: spec.doc,
      rank: 0,
      documentation: () => explain({ kind: "port", name, spec, owner }),
    }));
}

/** Seen from inside its module, a port faces the other way. */
function canJoin(cursor: Cursor, member: Declared, role: Role, fromInside: boolean, depth = 0): boolean {
  if (member.role === "port") {
    const inner = cursor.uses.all.find(
      ({ meaning, region, want }) => meaning === member && region === member.region && want.for === "wire",
    );
    return inner?.want.for !== "wire" || (inner.want.role === role) === fromInside;
  }
  const shape = cursor.regions.shapeOf(member);
  if (Object.values(shape.spec?.ports ?? {}).some((port) => port.role === role)) return true;
  const own = membersOf(shape).filter((next) => next.role === "port");
  return (
    depth < 2 && (own.length > 0 ? own : membersOf(shape)).some((next) => canJoin(cursor, next, role, false, depth + 1))
  );
}

function endOffer({ regions, rest }: Cursor, member: Declared): Offer {
  const offer = declaredOffer(member, regions);
  const isArray = member.node.kind === "instance" && member.node.count !== undefined;
  return isArray && !rest.startsWith("[") ? { ...offer, label: `${offer.label}[*]` } : offer;
}
