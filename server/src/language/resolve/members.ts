// Follows dotted paths through instances that exist.
import { UNBOUNDED } from "../../sim/ports/address-range";
import { ALREADY_REPORTED, Mistake, unknown } from "../problems";
import { textOf } from "../syntax/source";
import type { Entity, EntityArray, Junction } from "./scope";
import type { Step } from "./values";

export function elementsOf(array: EntityArray, { name, index, at }: Step): Entity[] {
  const { length } = array.elements;
  if (index === undefined) {
    const fixes = [`${textOf(name)}[*]`, `${textOf(name)}[0]`];
    throw new Mistake(
      "bad-index",
      name,
      `${name.name} is an array: write ${fixes[0]} for every element, or ${fixes[1]} for one`,
      fixes,
    );
  }
  if (index === "every") return array.elements;
  const { start, end } = typeof index === "number" ? { start: index, end: index + 1 } : index;
  if (end <= length || end >= UNBOUNDED) return array.elements.slice(start, end);
  throw new Mistake(
    "bad-index",
    at,
    `${name.name} has ${length} elements, numbered from 0, so there is no ${name.name}[${end - 1}]`,
  );
}

export function notAnArray({ name, at }: Step): Mistake {
  return new Mistake("bad-index", at, `${name.name} is no array, so it takes no index`, [
    textOf(at).replace(/\[[^[]*$/, ""),
  ]);
}

/** The members that one step picks, or undefined if none has its name. */
export function membersOf(entity: Entity, step: Step): (Entity | Junction)[] | undefined {
  const member = entity.members.get(step.name.name);
  if (member === undefined) return undefined;
  if (member.kind === "array") return elementsOf(member, step);
  if (step.index === undefined || (member.kind === "entity" && member.broken)) return [member];
  throw notAnArray(step);
}

export function noMember(entity: Entity, { name }: Step, others: string[] = []): unknown {
  if (entity.broken) return ALREADY_REPORTED;
  const owner = entity.label || entity.path;
  return unknown(
    "unknown-name",
    name,
    `${owner} has nothing named ${name.name}`,
    [...entity.members.keys(), ...others],
    "it has",
  );
}

export function follow(start: Entity, steps: readonly Step[]): Entity[] {
  let entities = [start];
  for (const step of steps) {
    const reached: Entity[] = [];
    for (const entity of entities) {
      const members = membersOf(entity, step);
      if (members === undefined) throw noMember(entity, step);
      if (members[0]?.kind === "junction")
        throw new Mistake("wrong-value", step.name, `${step.name.name} is a port, not a component`);
      for (const member of members) reached.push(member as Entity);
    }
    entities = reached;
  }
  return entities;
}
