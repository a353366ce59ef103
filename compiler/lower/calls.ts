import ts from "typescript";
import { Writer } from "../../server/src/sim/compiled/code/routine";
import { Header } from "../../server/src/sim/compiled/manifest";
import type { Slot } from "../../server/src/sim/compiled/manifest";
import { access, block, br, get, op, resultTypeOf, word } from "../code";
import type { Code } from "../code";
import { functionNamed } from "../source/callees";
import type { FunctionSource } from "../source/callees";
import type { MethodMember } from "../source/members";
import { FLAG, isNumber, OBJECT } from "../source/slots";
import { accessOf, bare, isSuper, nameOf, Unsupported } from "../source/source";
import { callBuiltIn } from "./built-ins";
import { callOut, passed } from "./callouts";
import { convert } from "./convert";
import { isNothing, valueAs, valueOf } from "./expressions";
import { readMember } from "./places";
import { closureShapeOf } from "./routines";
import { keep, neverReturns } from "./scope";
import type { Scope, Value, Variable } from "./scope";

type Kept = Variable & { code: Code };

export function call(scope: Scope, node: ts.CallExpression, isUsed: boolean): Value {
  // Such a call ends the run, and mostly builds a message.
  if (neverReturns(scope, node)) throw new Unsupported(node, "a failure");
  const named = functionNamed(scope.source, node.expression);
  if (named !== undefined && nameOf(named) === "suppose")
    return { code: [valueAs(scope, node.arguments[0], FLAG), { is: "suppose" }], slot: null };
  if (named !== undefined) return callDirectly(scope, node, named, [], node.arguments);
  const callee = bare(node.expression);
  const target = accessOf(callee);
  if (target === undefined) return callBuiltIn(scope, node, isUsed);
  const member = scope.members.at(callee);
  if (member.is === "built-in") return callBuiltIn(scope, node, isUsed);
  const owner = valueOf(scope, target.owner);
  if (member.is !== "method" || member.isGetter) return callClosure(scope, node, keep(node, owner), target.name);
  if (isSuper(target.owner)) return callDirectly(scope, node, member.targets[0], owner.code, node.arguments);
  return callMethod(scope, node, owner, member, node.arguments, isUsed ? scope.slotOf(node) : null);
}

/** `result` is what the caller needs, if the method must be looked up. */
export function callMethod(
  scope: Scope,
  node: ts.Node,
  owner: Value,
  { name, targets, isSealed, isGetter }: MethodMember,
  given: readonly ts.Expression[],
  result: Slot | null,
): Value {
  const self = convert(node, owner, OBJECT);
  if (isSealed) return callDirectly(scope, node, targets[0], self, given, true);
  const receiver = keep(node, { code: self, slot: OBJECT });
  const args = given.map((argument) => keep(argument, valueOf(scope, argument)));
  const [done, otherwise] = [{}, {}];
  const cases = targets.map((method) => ({ method, label: {} }));
  const entry = [
    get(receiver.local),
    word(Header.Methods, Writer.Nobody),
    access("i32.load8_u", { is: "selector", name }),
  ];
  let code: Code = [entry, { is: "dispatch", name, cases, otherwise }];
  for (const { method, label } of cases) {
    const { routine, params, result: found } = scope.routines.of(method, args.length);
    const values = params.map((slot, at) => convertArgument(given[at], args[at], slot));
    const value: Value = { code: [get(receiver.local), values, { is: "call", routine }], slot: found };
    const finish = result !== null ? convert(node, value, result) : [value.code, found === null ? [] : op("drop")];
    code = [block(label, null, code), finish, br(done)];
  }
  const outside = callOutTo(node, receiver, name, isGetter ? null : args, result);
  const body = block(done, resultTypeOf(result), block(otherwise, null, code), outside);
  return { code: [receiver.code, args.map((argument) => argument.code), body], slot: result };
}

function callDirectly(
  scope: Scope,
  node: ts.Node,
  callee: FunctionSource,
  self: Code,
  given: readonly ts.Expression[],
  isSealed = false,
): Value {
  const { routine, params, result } = scope.routines.of(callee, given.length);
  if (params.length !== given.length) throw new Unsupported(node, "more arguments than parameters");
  const values = params.map((slot, at) => valueAs(scope, given[at], slot));
  const sealed = isSealed && ts.isClassElement(callee) ? callee : undefined;
  return { code: [self, values, { is: "call", routine, sealed }], slot: result };
}

function callClosure(scope: Scope, node: ts.CallExpression, owner: Kept, name: string): Value {
  const { source } = scope;
  const callee = bare(node.expression);
  const type = source.checker.getNonNullableType(source.typeOf(callee));
  const held = { code: get(owner.local), slot: owner.slot };
  const closure = keep(node, readMember(scope, callee, held, scope.members.at(callee), type));
  const declaration = type.getCallSignatures()[0].getDeclaration();
  const { params, result, signature } = closureShapeOf(scope, declaration);
  if (params.length !== node.arguments.length) throw new Unsupported(node, "arguments left out");
  const args = params.map((slot, at) => keep(node, { code: valueAs(scope, node.arguments[at], slot), slot }));
  const otherwise = callOutTo(node, owner, name, args, result);
  const choice: Code = [
    [closure, ...args].map(({ local }) => get(local)),
    { is: "closure", signature, declaration, otherwise },
  ];
  return { code: [owner.code, closure.code, args.map((argument) => argument.code), choice], slot: result };
}

/** For a user's method or function, or one that was not compiled. `args` is null for a getter. */
function callOutTo(node: ts.Node, owner: Variable, name: string, args: Variable[] | null, result: Slot | null): Code {
  const inputs = [owner, ...(args ?? [])];
  const write = ([self, ...rest]: string[]): string => `${self}.${name}${args === null ? "" : `(${rest.join(", ")})`}`;
  const slots = inputs.map(({ slot }) => slot);
  return [inputs.map(passed), callOut(node, "", slots, result, write)];
}

function convertArgument(node: ts.Expression, { local, slot }: Variable, wanted: Slot): Code {
  return isNothing(node) && !isNumber(wanted) ? get(local) : convert(node, { code: get(local), slot }, wanted);
}
