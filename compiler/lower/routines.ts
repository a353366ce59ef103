import ts from "typescript";
import { Writer } from "../../server/src/sim/compiled/code/routine";
import type { Signature } from "../../server/src/sim/compiled/code/routine";
import { Header, sizeOfSlot } from "../../server/src/sim/compiled/manifest";
import type { ClosureLayout, Slot } from "../../server/src/sim/compiled/manifest";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { get, i32, load, op, resultTypeOf, set, typeOf } from "../code";
import type { Code, LoweredRoutine } from "../code";
import type { FunctionSource } from "../source/callees";
import { Inflows } from "../source/inflows";
import { classOf } from "../source/members";
import { isNumber, OBJECT } from "../source/slots";
import { hasTag, nameOf, Unsupported } from "../source/source";
import { callOut, freeVariables, mayComeBack, passed } from "./callouts";
import { valueAs } from "./expressions";
import { INTRINSICS } from "./intrinsics";
import { newVariable, Scope, slotOfDeclaration, slotOfResult } from "./scope";
import type { Context, Variable } from "./scope";
import { bind, returnOf, statement, takeApart } from "./statements";

export interface Callee {
  routine: LoweredRoutine;
  /** Without `this`. */
  params: Slot[];
  result: Slot | null;
}

export interface Closure extends Omit<ClosureLayout, "family" | "routine"> {
  declaration: ts.SignatureDeclaration;
  arrow: ts.ArrowFunction;
  routine: LoweredRoutine;
  /** The captured variables, as the source names them. */
  names: string[];
}

/** How a type of function is called. The first parameter is the closure's own record. */
export function closureShapeOf(
  context: Context,
  declaration: ts.SignatureDeclaration,
): { params: Slot[]; result: Slot | null; signature: Signature } {
  const params = declaration.parameters.map((parameter) => slotOfDeclaration(context, parameter));
  const result = slotOfResult(context, declaration);
  return {
    params,
    result,
    signature: { params: [ValueType.I32, ...params.map(typeOf)], result: resultTypeOf(result) },
  };
}

/** Compiles functions as they are needed. */
export class Routines {
  /** A function that is called with arguments left out gets a routine of its own, which fills them in. */
  private readonly callees = new Map<FunctionSource, Callee[]>();
  private readonly unwritten = new Map<LoweredRoutine, () => void>();
  readonly context: Context;

  constructor(context: Omit<Context, "routines">) {
    this.context = { ...context, routines: this };
  }

  of(source: FunctionSource, argumentCount: number): Callee {
    const count = Math.min(argumentCount, source.parameters.length);
    const variants = this.callees.get(source) ?? [];
    this.callees.set(source, variants);
    return (variants[count] ??= this.declare(source, count));
  }

  /** Bodies are left until they turn out to be reachable. */
  write(routine: LoweredRoutine): void {
    this.unwritten.get(routine)?.();
    this.unwritten.delete(routine);
  }

  /** Undefined if it cannot be compiled. */
  closureOf(arrow: ts.ArrowFunction, declaration: ts.SignatureDeclaration): Closure | undefined {
    try {
      return this.writeClosure(arrow, declaration);
    } catch (error) {
      if (error instanceof Unsupported) return undefined;
      throw error;
    }
  }

  private declare(source: FunctionSource, count: number): Callee {
    const { context } = this;
    if (source.parameters.some(({ dotDotDotToken }) => dotDotDotToken))
      throw new Unsupported(source, "rest parameters");
    const params = source.parameters.slice(0, count).map((parameter) => slotOfDeclaration(context, parameter));
    const result = slotOfResult(context, source);
    const isMethod = ts.isClassElement(source);
    const inputs = (isMethod ? [OBJECT, ...params] : params).map(newVariable);
    const name = isMethod ? `${nameOf(classOf(source))}.${nameOf(source)}` : nameOf(source);
    const routine = newRoutine(name, inputs, result);
    const outside = (reason: string): Code => leaveWhole(source, inputs, result, reason);
    const isInterpreted = [source, source.parent].some((node) => hasTag(node, "interpreted"));
    const write = (): void => {
      const scope = new Scope(context, result, routine.exit);
      scope.self = isMethod ? inputs[0] : null;
      try {
        routine.body = isInterpreted ? outside("marked so") : body(scope, source, inputs.slice(isMethod ? 1 : 0));
      } catch (error) {
        if (!(error instanceof Unsupported)) throw error;
        routine.body = outside(`${error.message} at ${context.source.placeOf(error.node)}`);
      }
    };
    if (params.some(({ kind }) => kind === "closure")) throw new Unsupported(source, "passing a function");
    const type = context.source.checker.getSignatureFromDeclaration(source)!.getReturnType();
    const isKept =
      result?.kind === "object"
        ? isInterpreted || !makesObjects(source)
        : result?.kind === "array" && !returnsOtherThanField(source);
    if (!isKept && !mayComeBack(context, type, result)) throw new Unsupported(source, "a result that is made anew");
    this.unwritten.set(routine, write);
    return { routine, params, result };
  }

  private writeClosure(arrow: ts.ArrowFunction, declaration: ts.SignatureDeclaration): Closure {
    const { context } = this;
    const { params, result } = closureShapeOf(context, declaration);
    const inputs = [OBJECT, ...params].map(newVariable);
    const routine = newRoutine(context.source.placeOf(arrow), inputs, result);
    const scope = new Scope(context, result, routine.exit);
    const { declarations, usesThis } = freeVariables(context.source, [arrow]);
    const inflows = new Inflows(context.source, context.members);
    if (declarations.some((variable) => inflows.writesToVariable(variable).length > 0))
      throw new Unsupported(arrow, "a captured variable that changes");
    const captured = declarations.map((variable) => scope.declare(variable));
    if (usesThis) captured.push((scope.self = newVariable(OBJECT)));
    const captures = captured.map(({ slot }, index) => ({ slot, offset: Header.ClosureCaptures + 8 * index }));
    const unpack = captured.map(({ local, slot }, at) => [
      get(inputs[0].local),
      load(slot, captures[at].offset, Writer.Nobody),
      set(local),
    ]);
    routine.body = [unpack, body(scope, arrow, inputs.slice(1))];
    const size = Math.max(Header.ClosureCaptures, ...captures.map(({ offset, slot }) => offset + sizeOfSlot(slot)));
    const names = [...declarations.map(nameOf), ...(usesThis ? ["this"] : [])];
    return { arrow, declaration, routine, names, captures, size, params, result };
  }
}

function newRoutine(name: string, inputs: Variable[], result: Slot | null): LoweredRoutine {
  const locals = inputs.map(({ local }) => local);
  const references = inputs.flatMap(({ slot }, at) => (slot.kind === "flag" || isNumber(slot) ? [] : at));
  return {
    name,
    locals,
    references,
    params: locals.map(({ type }) => type),
    result: resultTypeOf(result),
    exit: {},
    body: [],
  };
}

function body(scope: Scope, source: FunctionSource, given: Variable[]): Code {
  const intrinsic = ts.isFunctionDeclaration(source) ? INTRINSICS.get(nameOf(source)) : undefined;
  if (intrinsic !== undefined) return intrinsic(given);
  const prologue = source.parameters.map((parameter, at): Code => {
    if (at < given.length) {
      const { local, slot } = given[at];
      if (!ts.isIdentifier(parameter.name)) return takeApart(scope, parameter.name, given[at]);
      return bind(scope, parameter, { code: get(local), slot });
    }
    if (parameter.initializer === undefined) throw new Unsupported(parameter, "an optional parameter");
    const slot = slotOfDeclaration(scope, parameter);
    return bind(scope, parameter, { code: valueAs(scope, parameter.initializer, slot), slot });
  });
  const code = source.body!;
  if (!ts.isBlock(code)) return [prologue, returnOf(scope, code)];
  const end = scope.result === null ? [] : scope.result.kind === "flag" ? i32(0) : op("unreachable");
  return [prologue, statement(scope, code), end];
}

function leaveWhole(source: FunctionSource, inputs: Variable[], result: Slot | null, reason: string): Code {
  const write = (args: string[]): string => {
    if (!ts.isClassElement(source)) return `${nameOf(source)}(${args.join(", ")})`;
    const prototype = `${nameOf(classOf(source))}.prototype`;
    return ts.isGetAccessor(source)
      ? `Reflect.get(${prototype}, "${nameOf(source)}", ${args[0]})`
      : `${prototype}.${nameOf(source)}.call(${args.join(", ")})`;
  };
  const slots = inputs.map(({ slot }) => slot);
  return [inputs.map(passed), callOut(source, reason, slots, result, write)];
}

function returnsOtherThanField(node: ts.Node): boolean {
  if (!ts.isReturnStatement(node)) return ts.forEachChild(node, returnsOtherThanField) === true;
  const { expression } = node;
  return !(
    expression &&
    ts.isPropertyAccessExpression(expression) &&
    expression.expression.kind === ts.SyntaxKind.ThisKeyword
  );
}

function makesObjects(node: ts.Node): boolean {
  const isMade = ts.isObjectLiteralExpression(node) || ts.isTemplateExpression(node);
  return isMade || ts.forEachChild(node, makesObjects) === true;
}
