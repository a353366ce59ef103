import ts from "typescript";
import type { Slot } from "../../server/src/sim/compiled/manifest";
import { set, typeOf } from "../code";
import type { Code, Label, Local } from "../code";
import type { Members } from "../source/members";
import type { NumberKinds } from "../source/number-kinds";
import { slotOfType } from "../source/slots";
import { Unsupported } from "../source/source";
import type { Source } from "../source/source";
import type { Routines } from "./routines";

export interface Variable {
  local: Local;
  slot: Slot;
}

/** Code that leaves a value on the stack, unless its slot is null. */
export interface Value {
  code: Code;
  slot: Slot | null;
}

/** All that is known of the simulator. */
export interface Context {
  source: Source;
  members: Members;
  kinds: NumberKinds;
  routines: Routines;
}

/** One function while it is being compiled. */
export class Scope implements Context {
  readonly source: Source;
  readonly members: Members;
  readonly kinds: NumberKinds;
  readonly routines: Routines;
  readonly variables = new Map<ts.Node, Variable>();
  self: Variable | null = null;
  /** Where `break` and `continue` go, by loop or switch. */
  readonly breaks = new Map<ts.Node, Label>();
  readonly continues = new Map<ts.Node, Label>();
  /** The part of an optional chain before `?.`, once it has been found to be there. */
  readonly evaluated = new Map<ts.Node, Value>();

  constructor(
    context: Context,
    readonly result: Slot | null,
    readonly exit: Label,
  ) {
    ({ source: this.source, members: this.members, kinds: this.kinds, routines: this.routines } = context);
  }

  declare(declaration: ts.Declaration, slot = slotOfDeclaration(this, declaration)): Variable {
    const variable = newVariable(slot);
    this.variables.set(declaration, variable);
    return variable;
  }

  slotOf(node: ts.Expression): Slot | null {
    return slotOfType(this.source, node, this.source.typeOf(node), () => this.kinds.of(node));
  }
}

export function newVariable(slot: Slot): Variable {
  return { local: { type: typeOf(slot) }, slot };
}

/** Puts a value aside, to use it more than once or later. */
export function keep(node: ts.Node, { code, slot }: Value): Variable & { code: Code } {
  const variable = newVariable(required(node, slot));
  return { ...variable, code: [code, set(variable.local)] };
}

export function required(node: ts.Node, slot: Slot | null): Slot {
  if (slot === null) throw new Unsupported(node, "no value");
  return slot;
}

export function slotOfDeclaration({ source, kinds }: Context, declaration: ts.Declaration): Slot {
  const slot = slotOfType(source, declaration, source.typeOf(declaration), () => kinds.ofDeclaration(declaration));
  return required(declaration, slot);
}

export function slotOfResult({ source, kinds }: Context, owner: ts.SignatureDeclaration): Slot | null {
  const type = source.checker.getSignatureFromDeclaration(owner)!.getReturnType();
  return slotOfType(source, owner, type, () => kinds.ofDeclaration(owner));
}

export function neverReturns({ source }: Context, node: ts.Expression): boolean {
  return (source.typeOf(node).flags & ts.TypeFlags.Never) !== 0 && ts.isCallExpression(node);
}
