import { Component } from "../kernel/component";
import type { PlacedClosure } from "./state/adoption";

/** So many like parts each get their own code. More would crowd each other out of the host's instruction cache. */
const MOST_APART = 2;
const FARTHEST_OWNER = 3;

export interface Role {
  readonly owner: Component | undefined;
  /** The owner, or its crowd. */
  readonly kind: object | undefined;
}

/** Says which components and closures share their counts and their fitted code. */
export class Roles {
  private readonly crowds = new Map<Component | undefined, object>();
  private readonly roles = new Map<PlacedClosure, Role>();

  constructor(crowds: readonly (readonly Component[])[]) {
    for (const crowd of crowds) for (const component of crowd) this.crowds.set(component, crowd);
  }

  of(closure: PlacedClosure): Role {
    if (!this.roles.has(closure)) {
      const owner = ownerOf(closure.captures);
      this.roles.set(closure, { owner, kind: this.crowds.get(owner) ?? owner });
    }
    return this.roles.get(closure)!;
  }

  /** Of some closures of one arrow, those that share their code with one of them. */
  peersOf(closure: PlacedClosure, closures: readonly PlacedClosure[]): PlacedClosure[] {
    const { owner, kind } = this.of(closure);
    const byOwner = new Map<Component | undefined, PlacedClosure[]>();
    for (const other of closures.toSorted((a, b) => a.address - b.address)) {
      const role = this.of(other);
      if (role.kind === kind) byOwner.set(role.owner, [...(byOwner.get(role.owner) ?? []), other]);
    }
    const own = byOwner.get(owner)!;
    const place = own.indexOf(closure);
    return [...byOwner.values()].flatMap((others) => (own.length > MOST_APART ? others : (others[place] ?? [])));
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
