/** Whatever has no compiled form is done by JavaScript, on the same state. */
import ts from "typescript";
import type { Slot } from "../../server/src/sim/compiled/manifest";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { get, op } from "../code";
import type { Code } from "../code";
import { isInstance, isNumber } from "../source/slots";
import { contains, isModuleLevel, isSuper, isThis, nameOf, Unsupported, writeTo } from "../source/source";
import type { Source } from "../source/source";
import { convertNumber } from "./convert";
import { neverReturns } from "./scope";
import type { Context, Scope, Value, Variable } from "./scope";

/** The name of the `Boundary` in generated code. */
export const BOUNDARY = "$boundary";

/** Calls JavaScript with values that are on the stack. `write` makes its expression from theirs. */
export function callOut(
  node: ts.Node,
  reason: string,
  params: readonly Slot[],
  result: Slot | null,
  write: (args: string[]) => string,
): Code {
  const names = params.map((_, index) => `$${index}`);
  const expression = write(params.map((slot, index) => outward(node, slot, names[index])));
  const text = `(${names.join(", ")}) => ${inward(node, result, expression)}`;
  const callout = { node, reason, text, params: params.map(boundaryType), result: result && boundaryType(result) };
  return [{ is: "callout", callout }, result?.kind === "i64" ? convertNumber("f64", "i64") : []];
}

/** Puts a variable on the stack for `callOut`. */
export function passed({ local, slot }: Variable): Code {
  return [get(local), slot.kind === "i64" ? convertNumber("i64", "f64") : []];
}

/** Leaves a whole expression to JavaScript, with copies of the variables that it reads. */
export function leaveExpression(scope: Scope, node: ts.Expression, result: Slot | null, reason: string): Value {
  const free = freeVariables(scope.source, [node]);
  if (free.isWritten) throw new Unsupported(node, reason);
  const code = leave(scope, node, free, `return (${node.getText()});`, result, reason);
  return { code: neverReturns(scope, node) ? [code, op("unreachable")] : code, slot: result };
}

/** Leaves the statements with which a function ends to JavaScript. Their result is the function's. */
export function leaveEnding(scope: Scope, statements: readonly ts.Statement[], reason: string): Code {
  const text = statements.map((statement) => statement.getText()).join("\n");
  return leave(scope, statements[0], freeVariables(scope.source, statements), text, scope.result, reason);
}

function leave(
  scope: Scope,
  node: ts.Node,
  free: FreeVariables,
  body: string,
  result: Slot | null,
  reason: string,
): Code {
  const { declarations, usesThis } = free;
  const variables = declarations.map((declaration) => scope.variables.get(declaration));
  const inputs = usesThis ? [scope.self ?? undefined, ...variables] : variables;
  if (inputs.includes(undefined)) throw new Unsupported(node, reason);
  const wrapper = `(function (${declarations.map(nameOf).join(", ")}) { ${body} })`;
  const write = (args: string[]): string => `${wrapper}${usesThis ? ".call" : ""}(${args.join(", ")})`;
  const slots = inputs.map((input) => input!.slot);
  return [inputs.map((input) => passed(input!)), callOut(node, reason, slots, result, write)];
}

/** Nothing in the heap is freed, so texts, arrays and plain objects, which are mostly made anew, must not come in. */
export function mayComeBack({ source }: Context, type: ts.Type, slot: Slot | null): boolean {
  return slot === null || slot.kind === "flag" || isNumber(slot) || isInstance(source, type);
}

interface FreeVariables {
  declarations: ts.Declaration[];
  usesThis: boolean;
  isWritten: boolean;
}

/** The variables of enclosing functions that some code uses. */
export function freeVariables(source: Source, roots: readonly ts.Node[]): FreeVariables {
  const free: FreeVariables = { declarations: [], usesThis: false, isWritten: false };
  const visit = (node: ts.Node): void => {
    if (isSuper(node)) throw new Unsupported(node, "super");
    if (ts.isTypeNode(node)) return;
    free.usesThis ||= isThis(node);
    const { parent } = node;
    const isPropertyName = ts.isPropertyAccessExpression(parent) && parent.name === node;
    const declaration = ts.isIdentifier(node) && !isPropertyName ? source.declarationOf(node) : undefined;
    if (declaration !== undefined && isLocal(declaration) && !roots.some((root) => contains(root, declaration))) {
      free.isWritten ||= writeTo(node) !== undefined;
      if (!free.declarations.includes(declaration)) free.declarations.push(declaration);
    }
    ts.forEachChild(node, visit);
  };
  roots.forEach(visit);
  return free;
}

function isLocal(node: ts.Declaration): boolean {
  const isVariable = ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node);
  return (isVariable || ts.isFunctionDeclaration(node)) && !isModuleLevel(node);
}

/** A 64-bit integer would arrive as a BigInt. */
function boundaryType({ kind }: Slot): ValueType {
  return kind === "i64" || kind === "f64" ? ValueType.F64 : ValueType.I32;
}

function outward(node: ts.Node, slot: Slot, name: string): string {
  if (isNumber(slot)) return name;
  if (slot.kind === "flag") return `${name} !== 0`;
  if (slot.kind === "view") return `${BOUNDARY}.view(${name}, "${slot.type}")`;
  if (slot.kind === "array") return `${BOUNDARY}.array(${name})`;
  if (slot.kind !== "object" || slot.absent === "either") throw new Unsupported(node, `passing on a ${slot.kind}`);
  return slot.absent === "null" ? `${BOUNDARY}.object(${name})` : `(${BOUNDARY}.object(${name}) ?? undefined)`;
}

function inward(node: ts.Node, slot: Slot | null, expression: string): string {
  if (slot === null) return `void (${expression})`;
  if (slot.kind === "f64") return expression;
  if (slot.kind === "flag") return `(${expression}) ? 1 : 0`;
  if (slot.kind === "object") return `${BOUNDARY}.addressOf(${expression})`;
  if (!isNumber(slot)) throw new Unsupported(node, `taking back a ${slot.kind}`);
  const what = ts.isCallExpression(node) ? node.expression.getText().split(".").at(-1) : "an expression";
  return `${BOUNDARY}.whole(${expression}, ${JSON.stringify(what)})`;
}
