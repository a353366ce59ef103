import type { ComponentSpec } from "../../sim/declare/spec";
import type { ResolvedNode } from "../../sim/system/resolved";
import { ALREADY_REPORTED, Mistake } from "../problems";
import type { Problems } from "../problems";
import type { Name } from "../syntax/ast";
import type { Span } from "../syntax/source";
import type { Value } from "./values";

/** A component, a part of one, or an instance of a module. */
export interface Entity {
  kind: "entity";
  path: string;
  /** The path less the system's. */
  label: string;
  typeName: string;
  members: Map<string, Member>;
  /** Absent from a module's instance. */
  component?: { node: ResolvedNode; spec: ComponentSpec };
  /** A mistake has left it without some members, so a missing one is no news. */
  broken: boolean;
}

export interface EntityArray {
  kind: "array";
  elements: Entity[];
}

/** A module's port: where the wires inside meet those outside. */
export interface Junction {
  kind: "junction";
  owner: Entity;
  name: Name;
  /** Where its module's instance is named. */
  instance: Span;
  /** Known once a wire inside the module uses it. */
  role?: "request" | "response";
}

export type Member = Entity | EntityArray | Junction;

/** Worked out when first needed, so declarations may come in any order. */
export class Variable {
  private state: "waiting" | "working" | "done" = "waiting";
  private value?: Value;

  constructor(
    readonly name: Name,
    private readonly compute: () => Value,
  ) {}

  get(problems: Problems): Value {
    if (this.state === "working")
      throw new Mistake("circular", this.name, `${this.name.name} is defined through itself`);
    if (this.state === "waiting") {
      this.state = "working";
      this.value = problems.attempt(this.compute);
      this.state = "done";
    }
    if (this.value === undefined) throw ALREADY_REPORTED;
    return this.value;
  }

  get isWorking(): boolean {
    return this.state === "working";
  }
}

/** Most blocks declare nothing, and share this. */
const NO_NAMES: ReadonlyMap<string, never> = new Map<string, never>();

function withName<T>(names: ReadonlyMap<string, T>, name: string, value: T): ReadonlyMap<string, T> {
  return (names === NO_NAMES ? new Map<string, T>() : (names as Map<string, T>)).set(name, value);
}

/** The names that one block declares. */
export class Scope {
  variables: ReadonlyMap<string, Variable> = NO_NAMES;
  /** Instances and ports, which become members of `entity`. */
  instances: ReadonlyMap<string, Name> = NO_NAMES;

  constructor(
    readonly parent?: Scope,
    readonly entity?: Entity,
  ) {}

  addVariable(name: string, variable: Variable): void {
    this.variables = withName(this.variables, name, variable);
  }

  addInstance(name: Name): void {
    this.instances = withName(this.instances, name.name, name);
  }

  variable(name: string): Variable | undefined {
    return this.variables.get(name) ?? this.parent?.variable(name);
  }

  holderOf(name: string): Entity | undefined {
    return this.instances.has(name) ? this.entity : this.parent?.holderOf(name);
  }

  /** Some declarations in sight were lost to a mistake. */
  get broken(): boolean {
    return this.entity?.broken === true || this.parent?.broken === true;
  }

  names(which: "variables" | "instances"): string[] {
    return [...this[which].keys(), ...(this.parent?.names(which) ?? [])];
  }
}
