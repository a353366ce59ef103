import { Component } from "../../kernel/component";
import { Connection } from "../../ports/port";
import { PackedRequests } from "../../traffic/generator/packed-requests";
import { ANY_OBJECT } from "../manifest";
import type { Slot } from "../manifest";
import type { Adoption } from "./adoption";
import type { Shapes } from "./shapes";

/**
 * Gives each of some like components a stretch of the heap, laid out as the others' are. The code that they share then
 * finds a part at a fixed distance from any other, with no pointer to follow.
 */
export function placeAlike(crowds: readonly (readonly Component[])[], adoption: Adoption, shapes: Shapes): void {
  // Crowds of one size take turns, so that each core also finds its own caches at a fixed distance.
  for (const size of new Set(crowds.map(({ length }) => length))) {
    const rows = crowds.filter(({ length }) => length === size);
    const components = Array.from({ length: size }, (_, at) => rows.map((crowd) => crowd[at])).flat();
    const lists = components.map((component) => partsOf(component, adoption, shapes));
    const owners = new Map<object, number>();
    for (const parts of lists) for (const part of parts.keys()) owners.set(part, (owners.get(part) ?? 0) + 1);
    const owned = lists.map((parts) => [...parts].filter(([part]) => owners.get(part) === 1));
    for (let first = 0; first < owned.length; first += rows.length)
      place(owned.slice(first, first + rows.length).flat(), adoption);
  }
}

/** Tables go last, so that the small objects lie close together. */
function place(parts: [object, Slot][], adoption: Adoption): void {
  adoption.heap.startLine();
  for (const [part, slot] of parts) if (slot.kind !== "view") adoption.addressOf(part, slot);
  for (const [part, slot] of parts) if (slot.kind === "view") adoption.addressOf(part, slot);
}

/** All that has no place yet, and that a component leads to through fields that no event changes. Depth first, to keep parts together. */
function partsOf(component: Component, adoption: Adoption, shapes: Shapes): Map<object, Slot> {
  const parts = new Map<object, Slot>();
  // Traces differ in length, which would move all that follows them.
  const isForeign = (value: object): boolean =>
    value instanceof Connection ||
    value instanceof PackedRequests ||
    (value instanceof Component && !`${value.path}.`.startsWith(`${component.path}.`));
  const add = (value: unknown, slot: Slot): void => {
    if (!(value instanceof Object) || parts.has(value) || adoption.has(value) || isForeign(value)) return;
    parts.set(value, slot);
    if (slot.kind !== "object") return;
    for (const { name, slot, isMutable, isStored } of shapes.of(value).fields)
      if (!isStored && !(isMutable && slot.kind === "closure")) add(Reflect.get(value, name), slot);
  };
  add(component, ANY_OBJECT);
  return parts;
}
