import ts from "typescript";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { block, br, brIf, i32, op } from "../code";
import type { Code, Label } from "../code";
import { FLAG, isNumber } from "../source/slots";
import { bare, Unsupported } from "../source/source";
import { compareNumbers, comparisonOf } from "./arithmetic";
import { truthOf } from "./convert";
import { isNothing, orJavaScript, valueOf } from "./expressions";
import type { Scope } from "./scope";

const { SyntaxKind } = ts;

function isNot(node: ts.Node): node is ts.PrefixUnaryExpression {
  return ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken;
}

export function isLogical(node: ts.Node): node is ts.BinaryExpression {
  const operator = ts.isBinaryExpression(node) && node.operatorToken.kind;
  return operator === SyntaxKind.AmpersandAmpersandToken || operator === SyntaxKind.BarBarToken;
}

/** Whether `conditionOf` takes it apart. */
export function isTest(node: ts.Expression): boolean {
  return isNot(node) || isLogical(node) || (ts.isBinaryExpression(node) && comparisonOf(node) !== undefined);
}

/** Leaves 1 if the expression is truthy, and 0 if not. */
export function conditionOf(scope: Scope, expression: ts.Expression): Code {
  const node = bare(expression);
  if (isNot(node)) return [conditionOf(scope, node.operand), op("i32.eqz")];
  if (isLogical(node)) {
    const [isFalse, done] = [{}, {}];
    return block(
      done,
      ValueType.I32,
      block(isFalse, null, jumpIf(scope, node, false, isFalse), i32(1), br(done)),
      i32(0),
    );
  }
  return orJavaScript(scope, node, () => ({ code: test(scope, node), slot: FLAG }), FLAG).code;
}

export function choice(scope: Scope, condition: ts.Expression, type: ValueType | null, yes: Code, no: Code): Code {
  const [otherwise, done] = [{}, {}];
  return block(done, type, block(otherwise, null, jumpIf(scope, condition, false, otherwise), yes, br(done)), no);
}

/** Goes to a label if the expression's truth is `when`. V8 would not turn a computed `&&` back into jumps. */
export function jumpIf(scope: Scope, expression: ts.Expression, when: boolean, label: Label): Code {
  const node = bare(expression);
  if (isNot(node)) return jumpIf(scope, node.operand, !when, label);
  if (!isLogical(node)) return [conditionOf(scope, node), when ? [] : op("i32.eqz"), brIf(label)];
  const settles = node.operatorToken.kind === SyntaxKind.BarBarToken;
  const skip = {};
  const first = jumpIf(scope, node.left, settles, settles === when ? label : skip);
  return block(skip, null, first, jumpIf(scope, node.right, when, label));
}

function test(scope: Scope, node: ts.Expression): Code {
  const comparison = ts.isBinaryExpression(node) ? comparisonOf(node) : undefined;
  if (comparison === undefined) {
    if (scope.source.typeOf(node).flags & ts.TypeFlags.String) throw new Unsupported(node, "a test of a string");
    return truthOf(node, valueOf(scope, node));
  }
  const pair = node as ts.BinaryExpression;
  const [leftSlot, rightSlot] = [scope.slotOf(pair.left), scope.slotOf(pair.right)];
  if (isNumber(leftSlot) && isNumber(rightSlot)) return compareNumbers(scope, pair, comparison);
  const [left, right] = [valueOf(scope, pair.left), valueOf(scope, pair.right)];
  const isAbsenceTest = isNothing(pair.right) && !isNumber(left.slot) && left.slot?.kind !== "flag";
  const isAmbiguous = isAbsenceTest && leftSlot?.kind === "object" && leftSlot.absent === "either";
  const isComparable = isAbsenceTest || (left.slot?.kind === right.slot?.kind && left.slot?.kind !== "closure");
  if (!isComparable || isAmbiguous || (comparison !== "eq" && comparison !== "ne"))
    throw new Unsupported(node, "this comparison");
  return [left.code, right.code, op(`i32.${comparison}`)];
}
