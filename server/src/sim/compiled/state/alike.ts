import { Component } from "../../kernel/component";
import { ANY_OBJECT } from "../manifest";
import type { Slot } from "../manifest";
import type { Adoption } from "./adoption";
import type { Shapes } from "./shapes";

/**
 * Gives each of some like components a stretch of the heap, laid out as the others' are. The code that they share then
 * finds a part at a fixed distance from any other, with no pointer to follow.
 */
export function placeAlike(crowd: readonly Component[], adoption: Adoption, shapes: Shapes): void {
  const lists = crowd.map((component) => partsOf(component, adoption, shapes));
  const owners = new Map<object, number>();
  for (const parts of lists) for (const part of parts.keys()) owners.set(part, (owners.get(part) ?? 0) + 1);
  for (const parts of lists) {
    adoption.heap.startLine();
    const own = [...parts].filter(([part]) => owners.get(part) === 1);
    // Tables go last, so that the small objects lie close together.
    for (const [part, slot] of own) if (slot.kind !== "view") adoption.addressOf(part, slot);
    for (const [part, slot] of own) if (slot.kind === "view") adoption.addressOf(part, slot);
  }
}

/** All that has no place yet, and that a component leads to through fields that no event changes. Depth first, to keep parts together. */
function partsOf(component: Component, adoption: Adoption, shapes: Shapes): Map<object, Slot> {
  const parts = new Map<object, Slot>();
  const isForeign = (value: object): boolean =>
    value instanceof Component && !`${value.path}.`.startsWith(`${component.path}.`);
  const add = (value: unknown, slot: Slot): void => {
    if (!(value instanceof Object) || parts.has(value) || adoption.has(value) || isForeign(value)) return;
    parts.set(value, slot);
    if (slot.kind !== "object") return;
    for (const field of shapes.of(value).fields)
      if (!field.isMutable || (!field.isStored && field.slot.kind !== "closure" && field.name !== "connection"))
        add(Reflect.get(value, field.name), field.slot);
  };
  add(component, ANY_OBJECT);
  return parts;
}
