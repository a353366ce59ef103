import { Component } from "../kernel/component";
import type { PlacedClosure } from "./state/adoption";

/** So many like parts each get their own code. More would crowd each other out of the host's instruction cache. */
export const MOST_APART = 2;
const FARTHEST_OWNER = 3;

/** Says which components and closures share their counts and their fitted code. */
export class Roles {
  private readonly roles = new Map<Component | undefined, object>();

  constructor(crowds: readonly (readonly Component[])[]) {
    for (const crowd of crowds) for (const component of crowd) this.roles.set(component, crowd);
  }

  /** The component that a closure belongs to, or that one's crowd. */
  of({ captures }: PlacedClosure): object | undefined {
    const owner = ownerOf(captures);
    return this.roles.get(owner) ?? owner;
  }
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
