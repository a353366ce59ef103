import ts from "typescript";
import { calleesOf, signatureOfArrow } from "./callees";
import { isModuleConstant } from "./constants";
import type { Member, Members } from "./members";
import { contains, expressionOf, isBuiltIn, isStep, nameOf, wrapped, writeTo } from "./source";
import type { Source } from "./source";

export const UNKNOWN = Symbol("unknown");

/** One way in which a value gets into a declaration. */
export type Inflow =
  | typeof UNKNOWN
  | { value: ts.Expression }
  | { itemOf: ts.Expression }
  | { member: Member; type: ts.Type }
  | { declaration: ts.Declaration };

type Call = ts.CallExpression | ts.NewExpression;

/** Finds all that the simulator puts into a variable, field or parameter, or returns from a function. */
export class Inflows {
  private constructorCalls: Map<ts.Node | undefined, Call[]> | undefined;

  constructor(
    private readonly source: Source,
    private readonly members: Members,
  ) {}

  of(declaration: ts.Declaration): Inflow[] {
    if (isBuiltIn(declaration)) return [UNKNOWN];
    if (ts.isFunctionLike(declaration)) return resultsOf(declaration);
    const { initializer } = declaration as ts.HasExpressionInitializer;
    const inflows: Inflow[] = initializer === undefined ? [] : [{ value: initializer }];
    const isField =
      ts.isPropertyDeclaration(declaration) || ts.isParameterPropertyDeclaration(declaration, declaration.parent);
    if (isField) inflows.push(...this.members.writesTo(declaration).map(written));
    if (ts.isPropertyDeclaration(declaration)) return inflows;
    return [...inflows, ...this.bindingsOf(declaration), ...this.writesToVariable(declaration).map(written)];
  }

  writesToVariable(declaration: ts.Declaration): ts.Node[] {
    const scope = ts.findAncestor(declaration.parent, (node) => ts.isFunctionLike(node) || ts.isSourceFile(node))!;
    return this.source.mentionsOf(nameOf(declaration)).flatMap((mention) => {
      const write = contains(scope, mention) && expressionOf(mention) === mention ? writeTo(mention) : undefined;
      return write !== undefined && this.source.declarationOf(mention) === declaration ? [write] : [];
    });
  }

  private bindingsOf(declaration: ts.Declaration): Inflow[] {
    if (ts.isParameter(declaration)) return this.argumentsFor(declaration);
    if (ts.isVariableDeclaration(declaration)) {
      const loop = declaration.parent.parent;
      return ts.isForOfStatement(loop) ? [{ itemOf: loop.expression }] : [];
    }
    if (!ts.isBindingElement(declaration) || !ts.isObjectBindingPattern(declaration.parent)) return [UNKNOWN];
    const name = (declaration.propertyName ?? declaration.name).getText();
    return [
      { member: this.members.of(this.source.typeOf(declaration.parent), name), type: this.source.typeOf(declaration) },
    ];
  }

  private argumentsFor(parameter: ts.ParameterDeclaration): Inflow[] {
    const owner = parameter.parent;
    const position = owner.parameters.indexOf(parameter);
    if (ts.isArrowFunction(owner) && !isModuleConstant(owner.parent)) {
      const declared = signatureOfArrow(this.source, owner)?.parameters.filter((one) => nameOf(one) !== "this")[
        position
      ];
      // The library's callbacks are given an item's place under these names.
      if (declared !== undefined && isBuiltIn(declared) && /^(index|k)$/.test(nameOf(declared))) return [];
      return [declared === undefined ? UNKNOWN : { declaration: declared }];
    }
    const calls = this.callsOf(owner);
    if (calls === undefined || calls.length === 0) return [UNKNOWN];
    return calls.flatMap(({ arguments: given }): Inflow[] => {
      if (given?.slice(0, position + 1).some(ts.isSpreadElement)) return [UNKNOWN];
      return given?.[position] === undefined ? [] : [{ value: given[position] }];
    });
  }

  /** Undefined if it may also be called in ways that cannot be seen. */
  private callsOf(owner: ts.SignatureDeclaration): Call[] | undefined {
    const { source } = this;
    if (ts.isConstructorDeclaration(owner)) return this.callsOfConstructor(owner);
    if (!("body" in owner)) return undefined;
    const named = ts.isArrowFunction(owner) ? (owner.parent as ts.Declaration) : owner;
    const calls: Call[] = [];
    for (const mention of source.mentionsOf(nameOf(named))) {
      const use = wrapped(expressionOf(mention));
      const { parent } = use;
      if (ts.isCallExpression(parent) && parent.expression === use) {
        if (calleesOf(source, this.members, parent).some((callee) => callee === owner)) calls.push(parent);
      } else if (!ts.isMethodDeclaration(owner) && parent !== named && !ts.isImportSpecifier(parent)) {
        if (source.declarationOf(mention) === named) return undefined;
      }
    }
    return calls;
  }

  private callsOfConstructor(constructor: ts.ConstructorDeclaration): Call[] {
    if (this.constructorCalls === undefined) {
      this.constructorCalls = new Map();
      for (const call of this.source.constructions) {
        const key = this.constructorReachedBy(call);
        this.constructorCalls.set(key, [...(this.constructorCalls.get(key) ?? []), call]);
      }
    }
    return this.constructorCalls.get(constructor) ?? [];
  }

  private constructorReachedBy(call: Call): ts.Node | undefined {
    const { members } = this;
    let Class = ts.isNewExpression(call)
      ? this.source.declarationOf(call.expression)
      : members.baseOf(ts.findAncestor(call, ts.isClassDeclaration)!);
    for (; Class !== undefined && ts.isClassDeclaration(Class); Class = members.baseOf(Class)) {
      const own = Class.members.find(ts.isConstructorDeclaration);
      if (own !== undefined) return own;
    }
    return undefined;
  }
}

function written(write: ts.Node): Inflow {
  return ts.isBinaryExpression(write) || isStep(write) ? { value: write } : UNKNOWN;
}

function resultsOf(owner: ts.SignatureDeclaration): Inflow[] {
  const { body } = owner as ts.FunctionLikeDeclaration;
  if (body === undefined) return [UNKNOWN];
  if (!ts.isBlock(body)) return [{ value: body }];
  const results: Inflow[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isReturnStatement(node) && node.expression !== undefined) results.push({ value: node.expression });
    else if (!ts.isFunctionLike(node)) ts.forEachChild(node, visit);
  };
  visit(body);
  return results;
}
