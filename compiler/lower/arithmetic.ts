/** Numbers, with JavaScript's results, in the narrowest form that gives them. */
import ts from "typescript";
import type { NumberKind } from "../../server/src/sim/compiled/manifest";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { branch, constant, get, i32, i64, op, set, tee, trapIf, typeOf } from "../code";
import type { Code } from "../code";
import { constantOf } from "../source/constants";
import { isEnum, operatorOf, widest } from "../source/number-kinds";
import { isNumber } from "../source/slots";
import { bare, isAssignment, isThis, Unsupported } from "../source/source";
import { choice, conditionOf, isLogical } from "./conditions";
import { convertNumber, truthOf } from "./convert";
import type { Wanted } from "./convert";
import { orJavaScript, valueOf } from "./expressions";
import { neverReturns } from "./scope";
import type { Scope } from "./scope";

const { SyntaxKind } = ts;

/** Gives an operand in whatever form the operator asks for. */
export type Operand = (wanted: Wanted) => Code;

const BITWISE: Partial<Record<ts.SyntaxKind, string>> = {
  [SyntaxKind.AmpersandToken]: "and",
  [SyntaxKind.BarToken]: "or",
  [SyntaxKind.CaretToken]: "xor",
  [SyntaxKind.LessThanLessThanToken]: "shl",
  [SyntaxKind.GreaterThanGreaterThanToken]: "shr_s",
  [SyntaxKind.GreaterThanGreaterThanGreaterThanToken]: "shr_u",
};

const ARITHMETIC: Partial<Record<ts.SyntaxKind, string>> = {
  [SyntaxKind.PlusToken]: "add",
  [SyntaxKind.MinusToken]: "sub",
  [SyntaxKind.AsteriskToken]: "mul",
  [SyntaxKind.SlashToken]: "div",
  [SyntaxKind.PercentToken]: "rem_s",
};

const kindOf = (wanted: Wanted): NumberKind => (wanted === "index" ? "i32" : wanted);

export function numberAs(scope: Scope, expression: ts.Expression, wanted: Wanted): Code {
  const node = bare(expression);
  const slot = { kind: kindOf(wanted) };
  const value = constantOf(scope.source, node);
  if (value !== undefined) return constant(slot, slot.kind === "i64" && Number.isNaN(value) ? 0 : value);
  if (!isOperation(node)) {
    const natural = valueOf(scope, node);
    if (neverReturns(scope, node)) return natural.code;
    if (!isNumber(natural.slot)) throw new Unsupported(node, "not a number");
    return [natural.code, convertNumber(natural.slot.kind, wanted)];
  }
  const outside = (found: { kind: NumberKind }): Code => convertNumber(found.kind, wanted);
  const { code, slot: found } = orJavaScript(scope, node, () => ({ code: operation(scope, node, wanted), slot: null }));
  return isNumber(found) ? [code, outside(found)] : code;
}

/** Whether `numberAs` takes it apart, if it is a number. */
export function isOperation(node: ts.Expression): boolean {
  if (ts.isPrefixUnaryExpression(node))
    return node.operator === SyntaxKind.MinusToken || node.operator === SyntaxKind.TildeToken;
  return ts.isConditionalExpression(node) || (ts.isBinaryExpression(node) && !isAssignment(node.operatorToken.kind));
}

function operation(scope: Scope, node: ts.Expression, wanted: Wanted): Code {
  const operand =
    (part: ts.Expression): Operand =>
    (form) =>
      numberAs(scope, part, form);
  const kind = scope.kinds.of(node);
  if (ts.isConditionalExpression(node)) return conditional(scope, node, wanted);
  if (ts.isBinaryExpression(node)) {
    const [left, right] = [operand(node.left), operand(node.right)];
    const onWords = wanted === "i32" ? lowWord(scope, node, left, right) : undefined;
    return onWords ?? binary(node, kind, left, right, wanted);
  }
  const { operator, operand: inner } = node as ts.PrefixUnaryExpression;
  if (operator === SyntaxKind.TildeToken)
    return [operand(inner)("i32"), i32(-1), op("i32.xor"), convertNumber("i32", wanted)];
  if (kind === "f64" || wanted === "f64") return [operand(inner)("f64"), op("f64.neg"), convertNumber("f64", wanted)];
  return [constant({ kind: kindOf(wanted) }, 0), operand(inner)(wanted), op(`${kindOf(wanted)}.sub`)];
}

/** Choosing between two whole numbers that are at hand takes no branch. */
function conditional(scope: Scope, { condition, whenTrue, whenFalse }: ts.ConditionalExpression, wanted: Wanted): Code {
  const [yes, no] = [whenTrue, whenFalse].map((part) => numberAs(scope, part, wanted));
  const areAtHand = wanted !== "f64" && isAtHand(scope, whenTrue) && isAtHand(scope, whenFalse);
  if (!areAtHand || isLogical(bare(condition)))
    return choice(scope, condition, typeOf({ kind: kindOf(wanted) }), yes, no);
  const truth = { type: ValueType.I32 };
  return [conditionOf(scope, condition), set(truth), yes, no, get(truth), op("select")];
}

/** Whether it is a whole number that costs at most a load, and cannot fail. */
function isAtHand(scope: Scope, expression: ts.Expression): boolean {
  const node = bare(expression);
  if (scope.kinds.of(node) === "f64") return false;
  if (ts.isIdentifier(node) || constantOf(scope.source, node) !== undefined) return true;
  const member = ts.isPropertyAccessExpression(node) && isThis(node.expression) ? scope.members.at(node) : undefined;
  if (member?.is !== "field") return false;
  const declared = scope.source.typeOf(member.field);
  return !declared.isUnion() || isEnum(declared);
}

/** The low word of a quotient or a product, where integers give it without a double or a check. */
function lowWord(scope: Scope, node: ts.BinaryExpression, left: Operand, right: Operand): Code | undefined {
  const operator = operatorOf(node);
  if (operator !== SyntaxKind.SlashToken && operator !== SyntaxKind.AsteriskToken) return undefined;
  const kind = widest(scope.kinds.of(node.left), scope.kinds.of(node.right));
  if (operator === SyntaxKind.AsteriskToken) {
    const isSmall = (factor: ts.Expression): boolean => Math.abs(constantOf(scope.source, factor) ?? NaN) <= 2 ** 22;
    const isExact = kind === "i32" && (isSmall(node.left) || isSmall(node.right));
    return isExact ? [left("i32"), right("i32"), op("i32.mul")] : undefined;
  }
  if (kind === "f64") return undefined;
  const [dividend, divisor] = [{ type: ValueType.I64 }, { type: ValueType.I64 }];
  const quotient = [get(dividend), get(divisor), op("i64.div_s", "i32.wrap_i64")];
  return [
    left("i64"),
    set(dividend),
    right("i64"),
    tee(divisor),
    op("i64.eqz"),
    branch(ValueType.I32, i32(0), quotient),
  ];
}

/** `kind` is that of the result. */
export function binary(
  node: ts.BinaryExpression,
  kind: NumberKind,
  left: Operand,
  right: Operand,
  wanted: Wanted,
): Code {
  const operator = operatorOf(node);
  const bitwise = BITWISE[operator];
  if (bitwise !== undefined) {
    const isUnsigned = bitwise === "shr_u" && (wanted === "i64" || wanted === "f64");
    const widen = isUnsigned
      ? op(wanted === "i64" ? "i64.extend_i32_u" : "f64.convert_i32_u")
      : convertNumber("i32", wanted);
    return [left("i32"), right("i32"), op(`i32.${bitwise}`), widen];
  }
  if (operator === SyntaxKind.BarBarToken) {
    const first = { type: typeOf({ kind }) };
    const test = truthOf(node, { code: [left(kind), tee(first)], slot: { kind } });
    return [test, branch(first.type, get(first), right(kind)), convertNumber(kind, wanted)];
  }
  const name = ARITHMETIC[operator];
  if (name === undefined || (name === "rem_s" && kind === "f64")) throw new Unsupported(node, "this operator");
  const form = formOf(name, kind, wanted);
  // Converting a fraction is slow, and a quotient or a product often is one.
  const cut = form === "f64" && wanted === "i32" && (name === "div" || name === "mul") ? op("f64.trunc") : [];
  const check = name === "mul" && form === "i64" ? checkExact() : [];
  return [left(form), right(form), op(`${kindOf(form)}.${name}`), check, cut, convertNumber(kindOf(form), wanted)];
}

/** The low word of a sum depends only on its terms' low words. That of a product does too, unless a double would round it. */
function formOf(name: string, kind: NumberKind, wanted: Wanted): Wanted {
  if (name === "rem_s") return kind;
  if (kind === "f64" || wanted === "f64") return "f64";
  return name === "mul" && wanted === "i32" ? "i64" : wanted;
}

function checkExact(): Code {
  const product = { type: ValueType.I64 };
  return [tee(product), i64(53), op("i64.shr_s"), i64(1), op("i64.add"), i64(1), op("i64.gt_u"), trapIf, get(product)];
}

const COMPARISONS: Partial<Record<ts.SyntaxKind, string>> = {
  [SyntaxKind.EqualsEqualsEqualsToken]: "eq",
  [SyntaxKind.ExclamationEqualsEqualsToken]: "ne",
  [SyntaxKind.LessThanToken]: "lt",
  [SyntaxKind.LessThanEqualsToken]: "le",
  [SyntaxKind.GreaterThanToken]: "gt",
  [SyntaxKind.GreaterThanEqualsToken]: "ge",
};

export function comparisonOf(node: ts.BinaryExpression): string | undefined {
  return COMPARISONS[node.operatorToken.kind];
}

export function compareNumbers(scope: Scope, { left, right }: ts.BinaryExpression, name: string): Code {
  const kind = widest(scope.kinds.of(left), scope.kinds.of(right));
  const sign = kind === "f64" || name === "eq" || name === "ne" ? "" : "_s";
  return [numberAs(scope, left, kind), numberAs(scope, right, kind), op(`${kind}.${name}${sign}`)];
}
