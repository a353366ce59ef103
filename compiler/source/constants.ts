import ts from "typescript";
import { bare, isModuleLevel } from "./source";
import type { Source } from "./source";

const { SyntaxKind } = ts;

const OPERATORS: Partial<Record<ts.SyntaxKind, (a: number, b: number) => number>> = {
  [SyntaxKind.PlusToken]: (a, b) => a + b,
  [SyntaxKind.MinusToken]: (a, b) => a - b,
  [SyntaxKind.AsteriskToken]: (a, b) => a * b,
  [SyntaxKind.SlashToken]: (a, b) => a / b,
  [SyntaxKind.AsteriskAsteriskToken]: (a, b) => a ** b,
  [SyntaxKind.AmpersandToken]: (a, b) => a & b,
  [SyntaxKind.BarToken]: (a, b) => a | b,
  [SyntaxKind.LessThanLessThanToken]: (a, b) => a << b,
};

/** The value of a number that literals, enums and module constants settle. */
export function constantOf(source: Source, expression: ts.Expression): number | undefined {
  const node = bare(expression);
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isIdentifier(node) && (node.text === "Infinity" || node.text === "NaN")) return Number(node.text);
  if (ts.isPrefixUnaryExpression(node)) {
    const operand = constantOf(source, node.operand);
    if (operand === undefined) return undefined;
    return node.operator === SyntaxKind.MinusToken
      ? -operand
      : node.operator === SyntaxKind.TildeToken
        ? ~operand
        : undefined;
  }
  if (ts.isBinaryExpression(node)) {
    const operator = OPERATORS[node.operatorToken.kind];
    const left = operator && constantOf(source, node.left);
    const right = left === undefined ? undefined : constantOf(source, node.right);
    return right === undefined ? undefined : operator!(left!, right);
  }
  if (ts.isPropertyAccessExpression(node) && ts.isIdentifier(node.expression)) {
    const owner = source.declarationOf(node.expression);
    if (owner !== undefined && ts.isEnumDeclaration(owner)) {
      const value = source.checker.getConstantValue(source.declarationOf(node.name) as ts.EnumMember);
      return typeof value === "number" ? value : undefined;
    }
  }
  const variable = source.variableOf(node);
  return variable !== undefined && isModuleConstant(variable) ? constantOf(source, variable.initializer) : undefined;
}

/** The text of a string literal, or of a member of an enum of strings. */
export function textOf(source: Source, node: ts.Expression): string | undefined {
  if (ts.isStringLiteral(node)) return node.text;
  const member = ts.isPropertyAccessExpression(node) ? source.declarationOf(node.name) : undefined;
  const value = member !== undefined && ts.isEnumMember(member) ? source.checker.getConstantValue(member) : undefined;
  return typeof value === "string" ? value : undefined;
}

export function isModuleConstant(node: ts.Node): node is ts.VariableDeclaration & { initializer: ts.Expression } {
  if (!ts.isVariableDeclaration(node) || node.initializer === undefined) return false;
  return (ts.getCombinedNodeFlags(node) & ts.NodeFlags.Const) !== 0 && isModuleLevel(node);
}
