import { Component } from "../kernel/component";
import type { PlacedClosure } from "./state/adoption";

/** So many like parts each get their own code. More would crowd each other out of the host's instruction cache. */
const MOST_APART = 2;
const FARTHEST_OWNER = 3;

/** Sorts closures into groups that share specialised code: those of one arrow, in components that are alike. */
export function groupByRole(closures: readonly PlacedClosure[]): PlacedClosure[][] {
  const roles = new Map<Component | undefined, string>();
  const groups = new Map<string, PlacedClosure[]>();
  for (const closure of closures) {
    const owner = ownerOf(closure.captures);
    if (!roles.has(owner)) roles.set(owner, owner === undefined ? "" : roleOf(owner));
    const key = `${closure.routine} ${roles.get(owner)}`;
    groups.set(key, [...(groups.get(key) ?? []), closure]);
  }
  return [...groups.values()].flatMap((group) => (group.length <= MOST_APART ? group.map((one) => [one]) : [group]));
}

/** The sets of like components that will share their code. */
export function crowdsOf(components: readonly Component[]): Component[][] {
  const crowds = new Map<string, Component[]>();
  for (const component of components) {
    const role = roleOf(component);
    crowds.set(role, [...(crowds.get(role) ?? []), component]);
  }
  return [...crowds.values()].filter((crowd) => crowd.length > MOST_APART);
}

function roleOf({ node }: Component): string {
  const settings = Object.values(node.params).filter(
    (value) => typeof value === "number" || typeof value === "boolean",
  );
  return `${node.type} ${node.clock} ${settings}`;
}

function ownerOf(captures: readonly unknown[]): Component | undefined {
  let near = captures;
  for (let steps = 0; steps <= FARTHEST_OWNER; steps++) {
    const owner = near.find((value) => value instanceof Component);
    if (owner !== undefined) return owner;
    near = near.flatMap((value) => (isInstance(value) ? Object.values(value) : []));
  }
  return undefined;
}

function isInstance(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}
