import ts from "typescript";
import { isModuleConstant } from "./constants";
import type { Members } from "./members";
import { accessOf, bare, isModuleLevel } from "./source";
import type { Source } from "./source";

export type FunctionSource =
  ts.FunctionDeclaration | ts.ArrowFunction | ts.MethodDeclaration | ts.GetAccessorDeclaration;

/** The module's function that an expression names, written with `function` or as a constant arrow. */
export function functionNamed(source: Source, expression: ts.Expression): FunctionSource | undefined {
  const declaration = source.variableOf(bare(expression));
  if (declaration === undefined) return undefined;
  if (ts.isFunctionDeclaration(declaration))
    return declaration.body !== undefined && isModuleLevel(declaration) ? declaration : undefined;
  return isModuleConstant(declaration) && ts.isArrowFunction(declaration.initializer)
    ? declaration.initializer
    : undefined;
}

/** The functions and methods of the source that a call may reach by name. */
export function calleesOf(source: Source, members: Members, call: ts.CallExpression): FunctionSource[] {
  const named = functionNamed(source, call.expression);
  if (named !== undefined) return [named];
  const callee = bare(call.expression);
  const member = accessOf(callee) && members.at(callee);
  return member?.is === "method" && !member.isGetter ? member.targets : [];
}

/** The declared type of function that an arrow is written as, such as a port's handler. */
export function signatureOfArrow(source: Source, arrow: ts.ArrowFunction): ts.SignatureDeclaration | undefined {
  const { checker } = source;
  const context = checker.getContextualType(arrow);
  return context && checker.getNonNullableType(context).getCallSignatures().at(0)?.getDeclaration();
}
