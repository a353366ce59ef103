// Completion at the start of a statement, and after a dot.
import { CLOCK } from "../../resolve/convert";
import { statementsOf } from "../../syntax/ast";
import { argumentsOf, membersOf } from "../regions";
import type { Shape } from "../regions";
import type { Cursor } from "./cursor";
import { declaredOffer, IN_STRUCTURE, keyword, parameterOffers, STARTER, TOP_LEVEL } from "./offers";
import type { Offer } from "./offers";
import { endsIn, wireEnds } from "./wires";

const PORT = keyword("port", "port ${1:out}", "Where wires enter or leave the module.");

export function statementStarts(cursor: Cursor): Offer[] {
  const { region, regions } = cursor;
  const subject = regions.subjectOf(region);
  switch (region.owner?.kind) {
    case undefined: {
      const { system, sweep } = regions.program;
      const taken = [system?.kind, sweep?.kind] as unknown[];
      return [...TOP_LEVEL.filter(({ label }) => !taken.includes(label)), ...(system ? [] : [STARTER])];
    }
    case "sweep": {
      const params = [...regions.top.variables.values()].filter(
        ({ role, name }) => role === "param" && !isSet(cursor, name.name),
      );
      const axes = params
        .map((param) => declaredOffer(param, regions))
        .map((offer) => ({ ...offer, snippet: `${offer.label} = [$1]`, rank: 0 }));
      return [...axes, ...settings(cursor, subject, true)];
    }
    case "configured":
    case "incomplete":
      return settings(cursor, subject, false);
    default:
      return [
        ...settings(cursor, subject, false).filter(({ kind }) => kind !== "instance"),
        ...wireEnds(cursor, "request"),
        ...IN_STRUCTURE,
        ...(region.owner?.kind === "module" ? [PORT] : []),
      ];
  }
}

function isSet({ after, region, leaf }: Cursor, name: string): boolean {
  const targets = after ? [] : statementsOf(region.statements, "setting").map(({ target }) => target);
  return targets.some((target) => target.kind === "name" && target.name === name && target !== leaf);
}

const instancesIn = (owner: Shape, { regions }: Cursor): Offer[] =>
  membersOf(owner).flatMap((member) => (member.role === "instance" ? [declaredOffer(member, regions)] : []));

/** Parameters not yet set, and the members that a dotted setting can go through. */
export function settings(cursor: Cursor, subject: Shape, bare: boolean): Offer[] {
  const params = Object.entries({ ...subject.spec?.params, clock: CLOCK }).filter(([name]) => !isSet(cursor, name));
  const isOwnBody = subject.module === cursor.region && !cursor.after;
  return [
    ...params.flatMap(([name, spec]) => parameterOffers(name, spec, subject, bare)),
    ...(isOwnBody ? [] : argumentsOf(subject).map((argument) => declaredOffer(argument, cursor.regions))),
    ...instancesIn(subject, cursor),
  ];
}

export function members(cursor: Cursor, owner: Shape): Offer[] {
  const { want, region } = cursor;
  if (want.for === "setting" || region.owner?.kind === "sweep") return settings(cursor, owner, true);
  if (want.for === "wire") return endsIn(cursor, owner, want.role);
  if (want.for !== "statement") return instancesIn(owner, cursor);
  // The line may yet become a wire or a setting.
  const ends = endsIn(cursor, owner, "request");
  const others = settings(cursor, owner, false).filter(
    ({ label }) => !ends.some((end) => end.label.split("[")[0] === label),
  );
  return [...ends, ...others.map((offer) => ({ ...offer, rank: offer.rank + 2 }))];
}
