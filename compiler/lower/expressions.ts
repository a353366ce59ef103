import ts from "typescript";
import type { Slot } from "../../server/src/sim/compiled/manifest";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { branch, get, i32, op, resultTypeOf, tee, typeOf } from "../code";
import type { Code } from "../code";
import { constantOf, textOf } from "../source/constants";
import { FLAG, isInstance, isNumber, OBJECT } from "../source/slots";
import { accessOf, bare, isAssignment, isStep, isSuper, isThis, Unsupported } from "../source/source";
import { isOperation, numberAs } from "./arithmetic";
import { assign, step } from "./assignments";
import { leaveExpression, mayComeBack } from "./callouts";
import { call } from "./calls";
import { choice, conditionOf, isTest } from "./conditions";
import { convert } from "./convert";
import { placeOf, readConstant, readMember } from "./places";
import { keep, neverReturns, required } from "./scope";
import type { Scope, Value } from "./scope";

const { SyntaxKind } = ts;

export function isNothing(expression: ts.Expression): boolean {
  const node = bare(expression);
  return node.kind === SyntaxKind.NullKeyword || (ts.isIdentifier(node) && node.text === "undefined");
}

/** Tries to compile an expression, and leaves it to JavaScript if that fails. `as` overrides its result's slot. */
export function orJavaScript(scope: Scope, node: ts.Expression, compile: () => Value, as?: Slot | null): Value {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    const slot = as === undefined ? scope.slotOf(node) : as;
    // A link within an optional chain would be evaluated twice.
    if (!mayComeBack(scope, scope.source.typeOf(node), slot) || (ts.isOptionalChain(node) && scope.evaluated.size > 0))
      throw error;
    return leaveExpression(scope, node, slot, error.message);
  }
}

export function valueOf(scope: Scope, expression: ts.Expression): Value {
  const node = bare(expression);
  const value = scope.evaluated.get(node) ?? orJavaScript(scope, node, () => lower(scope, node, true));
  if (value.slot?.kind === "object") checkLayout(scope, expression, node);
  return value;
}

/** An instance's fields do not lie where a plain object's would. */
function checkLayout({ source, members }: Scope, expression: ts.Expression, node: ts.Expression): void {
  if (!isInstance(source, source.typeOf(node))) return;
  const wanted = source.checker.getContextualType(expression) ?? source.typeOf(expression);
  if (isInstance(source, wanted) || ts.isVariableDeclaration(expression.parent)) return;
  if (
    source.checker
      .getNonNullableType(wanted)
      .getProperties()
      .some(({ name }) => members.of(wanted, name).is === "record")
  )
    throw new Unsupported(node, "an instance used as a plain object");
}

export function valueAs(scope: Scope, expression: ts.Expression, wanted: Slot): Code {
  if (isNumber(wanted)) return numberAs(scope, expression, wanted.kind);
  if (isNothing(expression) && wanted.kind !== "closure") return i32(0);
  const value = valueOf(scope, expression);
  if (neverReturns(scope, bare(expression))) return value.code;
  // A function of the type `boolean | void` may return what gives nothing.
  if (value.slot === null && wanted.kind === "flag") return [value.code, i32(0)];
  return convert(expression, value, wanted);
}

/** Only for what it does. */
export function effectOf(scope: Scope, expression: ts.Expression): Code {
  const node = bare(expression);
  const { code, slot } = orJavaScript(scope, node, () => lower(scope, node, false), null);
  return slot === null ? code : [code, op("drop")];
}

function lower(scope: Scope, node: ts.Expression, isUsed: boolean): Value {
  const { source } = scope;
  if (isNothing(node)) return { code: i32(0), slot: OBJECT };
  if (node.kind === SyntaxKind.TrueKeyword) return { code: i32(1), slot: FLAG };
  if (node.kind === SyntaxKind.FalseKeyword) return { code: i32(0), slot: FLAG };
  const text = textOf(source, node);
  if (text !== undefined) return { code: { is: "address", of: { is: "string", text } }, slot: OBJECT };
  if ((isThis(node) || isSuper(node)) && scope.self !== null) return { code: get(scope.self.local), slot: OBJECT };
  if (isStep(node)) return step(scope, node, isUsed);
  if (ts.isBinaryExpression(node) && isAssignment(node.operatorToken.kind)) return assign(scope, node, isUsed);
  if (ts.isConditionalExpression(node) && !isUsed) {
    const [yes, no] = [effectOf(scope, node.whenTrue), effectOf(scope, node.whenFalse)];
    return { code: choice(scope, node.condition, null, yes, no), slot: null };
  }
  if (constantOf(source, node) !== undefined || isOperation(node) || isTest(node)) return operate(scope, node);
  const link = firstOpenLink(scope, node);
  if (link !== undefined) return chain(scope, node, link, isUsed);
  if (ts.isCallExpression(node)) return call(scope, node, isUsed);
  const declaration = source.variableOf(node);
  if (declaration !== undefined) {
    const variable = scope.variables.get(declaration);
    return variable ? { code: get(variable.local), slot: variable.slot } : readConstant(scope, node, declaration);
  }
  const named = accessOf(node);
  if (named !== undefined) {
    const type = ts.isOptionalChain(node)
      ? source.checker.getNonNullableType(source.typeOf(node))
      : source.typeOf(node);
    return readMember(scope, node, valueOf(scope, named.owner), scope.members.at(node), type);
  }
  if (!ts.isElementAccessExpression(node)) throw new Unsupported(node, SyntaxKind[node.kind]);
  const { locate, read, slot } = placeOf(scope, node);
  return { code: [locate, read], slot };
}

function operate(scope: Scope, node: ts.Expression): Value {
  const slot = required(node, scope.slotOf(node));
  if (isNumber(slot)) return { code: numberAs(scope, node, slot.kind), slot };
  if (slot.kind === "flag" && isTest(node)) return { code: conditionOf(scope, node), slot };
  if (ts.isConditionalExpression(node)) {
    const [yes, no] = [valueAs(scope, node.whenTrue, slot), valueAs(scope, node.whenFalse, slot)];
    return { code: choice(scope, node.condition, typeOf(slot), yes, no), slot };
  }
  if (
    !ts.isBinaryExpression(node) ||
    node.operatorToken.kind !== SyntaxKind.QuestionQuestionToken ||
    slot.kind === "flag"
  )
    throw new Unsupported(node, "this operator");
  const first = { type: ValueType.I32 };
  const [left, right] = [valueAs(scope, node.left, slot), valueAs(scope, node.right, slot)];
  return { code: [left, tee(first), branch(ValueType.I32, get(first), right)], slot };
}

/** What stands before the leftmost `?.` that has not been tested yet. */
function firstOpenLink(scope: Scope, node: ts.Expression): ts.Expression | undefined {
  let open: ts.Expression | undefined;
  for (let link = node; ts.isOptionalChain(link); link = link.expression) {
    const before = bare(link.expression);
    if (scope.evaluated.has(before)) break;
    if (!ts.isNonNullExpression(link) && link.questionDotToken !== undefined) open = before;
  }
  return open;
}

function chain(scope: Scope, node: ts.Expression, link: ts.Expression, isUsed: boolean): Value {
  const head = keep(link, lower(scope, link, true));
  scope.evaluated.set(link, { code: get(head.local), slot: head.slot });
  try {
    const rest = lower(scope, node, isUsed);
    if (isUsed && (isNumber(rest.slot) || rest.slot?.kind === "flag")) throw new Unsupported(node, "an optional value");
    const slot = isUsed ? rest.slot : null;
    const body = isUsed || rest.slot === null ? rest.code : [rest.code, op("drop")];
    return { code: [head.code, get(head.local), branch(resultTypeOf(slot), body, slot ? i32(0) : undefined)], slot };
  } finally {
    scope.evaluated.delete(link);
  }
}
