import ts from "typescript";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { block, br, brIf, constant, get, i32, loop, op, set } from "../code";
import type { Code, Label, Local } from "../code";
import { Inflows } from "../source/inflows";
import { isNumber } from "../source/slots";
import { Unsupported } from "../source/source";
import { numberAs } from "./arithmetic";
import { leaveEnding } from "./callouts";
import { jumpIf } from "./conditions";
import { convert } from "./convert";
import { effectOf, valueAs, valueOf } from "./expressions";
import { itemOf, lengthOf, readMember } from "./places";
import { keep, neverReturns } from "./scope";
import type { Scope, Value, Variable } from "./scope";

export function statement(scope: Scope, node: ts.Statement): Code {
  if (ts.isBlock(node)) return sequence(scope, node);
  if (ts.isExpressionStatement(node)) return effectOf(scope, node.expression);
  if (ts.isVariableStatement(node)) return declare(scope, node.declarationList);
  if (ts.isReturnStatement(node)) return returnOf(scope, node.expression);
  if (ts.isThrowStatement(node)) return [leaveEnding(scope, [node], "a failure"), op("unreachable")];
  if (ts.isIfStatement(node)) return choose(scope, node);
  if (ts.isSwitchStatement(node)) return chooseCase(scope, node);
  if (ts.isBreakOrContinueStatement(node) && node.label === undefined) {
    const targets = ts.isBreakStatement(node) ? scope.breaks : scope.continues;
    return br(targets.get(ts.findAncestor(node, (outer) => targets.has(outer))!)!);
  }
  if (ts.isForOfStatement(node)) return forEachItem(scope, node);
  if (ts.isWhileStatement(node))
    return repeat(scope, node.statement, { before: (done) => jumpIf(scope, node.expression, false, done) });
  if (ts.isDoStatement(node))
    return repeat(scope, node.statement, { after: (done) => jumpIf(scope, node.expression, false, done) });
  if (!ts.isForStatement(node)) throw new Unsupported(node, ts.SyntaxKind[node.kind]);
  const { initializer: start, condition, incrementor } = node;
  const first = start && (ts.isVariableDeclarationList(start) ? declare(scope, start) : effectOf(scope, start));
  const before = condition && ((done: Label) => jumpIf(scope, condition, false, done));
  const after = incrementor && (() => effectOf(scope, incrementor));
  return [first ?? [], repeat(scope, node.statement, { before, after, index: countingIndexOf(scope, node) })];
}

/** The variable of `for (let index = 0; ...; index++)`, if nothing else changes it. */
function countingIndexOf(scope: Scope, { initializer, incrementor }: ts.ForStatement): Local | undefined {
  const [declaration] = initializer && ts.isVariableDeclarationList(initializer) ? initializer.declarations : [];
  if (declaration?.initializer?.getText() !== "0" || incrementor?.getText() !== `${declaration.name.getText()}++`)
    return undefined;
  const writes = new Inflows(scope.source, scope.members).writesToVariable(declaration);
  return writes.length === 1 ? scope.variables.get(declaration)!.local : undefined;
}

/** If a statement cannot be compiled and the function ends with its block, JavaScript does the rest. */
function sequence(scope: Scope, node: ts.Block): Code {
  const code: Code[] = [];
  for (const [at, inner] of node.statements.entries()) {
    try {
      code.push(statement(scope, inner));
    } catch (error) {
      const rest = node.statements.slice(at);
      if (!(error instanceof Unsupported) || !endsFunction(scope, node) || rest.some(jumps)) throw error;
      const reason = fails(scope, rest.at(-1)!) ? "a failure" : `the rest, for ${error.message}`;
      return [code, leaveEnding(scope, rest, reason), br(scope.exit)];
    }
  }
  return code;
}

function endsFunction(scope: Scope, node: ts.Block): boolean {
  const last = node.statements.at(-1)!;
  return ts.isFunctionLike(node.parent) || ts.isReturnStatement(last) || fails(scope, last);
}

function fails(scope: Scope, node: ts.Statement): boolean {
  const call = ts.isExpressionStatement(node) || ts.isReturnStatement(node) ? node.expression : undefined;
  return ts.isThrowStatement(node) || (call !== undefined && neverReturns(scope, call));
}

/** Whether it may leave by a `break` or `continue`. */
function jumps(node: ts.Node): boolean {
  if (ts.isIterationStatement(node, false) || ts.isFunctionLike(node)) return false;
  return ts.isBreakOrContinueStatement(node) || ts.forEachChild(node, jumps) === true;
}

export function returnOf(scope: Scope, value: ts.Expression | undefined): Code {
  const { result, exit } = scope;
  if (value === undefined) return [result === null ? [] : constant(result, 0), br(exit)];
  return [result === null ? effectOf(scope, value) : valueAs(scope, value, result), br(exit)];
}

/** Gives a value to a name, or its properties to the names of a pattern. */
export function bind(scope: Scope, declaration: ts.NamedDeclaration, value: Value): Code {
  const name = declaration.name!;
  if (ts.isIdentifier(name)) {
    const { local, slot } = scope.declare(declaration);
    return [convert(declaration, value, slot), set(local)];
  }
  const whole = keep(declaration, value);
  return [whole.code, takeApart(scope, name, whole)];
}

export function takeApart(scope: Scope, pattern: ts.Node, whole: Variable): Code {
  const { source, members } = scope;
  if (!ts.isObjectBindingPattern(pattern)) throw new Unsupported(pattern, "an array pattern");
  return pattern.elements.map((element) => {
    if (element.initializer ?? element.dotDotDotToken)
      throw new Unsupported(element, "a default or a rest in a pattern");
    const member = members.of(source.typeOf(pattern), (element.propertyName ?? element.name).getText());
    const owner = { code: get(whole.local), slot: whole.slot };
    return bind(scope, element, readMember(scope, element, owner, member, source.typeOf(element)));
  });
}

function declare(scope: Scope, list: ts.VariableDeclarationList): Code {
  return list.declarations.map((declaration) => {
    const { name, initializer } = declaration;
    if (!ts.isIdentifier(name)) return bind(scope, declaration, valueOf(scope, initializer!));
    const { local, slot } = scope.declare(declaration);
    return [initializer === undefined ? constant(slot, 0) : valueAs(scope, initializer, slot), set(local)];
  });
}

function choose(scope: Scope, { expression, thenStatement, elseStatement }: ts.IfStatement): Code {
  const [otherwise, done] = [{}, {}];
  const first = [jumpIf(scope, expression, false, otherwise), statement(scope, thenStatement)];
  if (elseStatement === undefined) return block(otherwise, null, first);
  return block(done, null, block(otherwise, null, first, br(done)), statement(scope, elseStatement));
}

function chooseCase(scope: Scope, node: ts.SwitchStatement): Code {
  const subject = keep(node, valueOf(scope, node.expression));
  const { slot } = subject;
  const done = {};
  const clauses = node.caseBlock.clauses.map((clause) => ({ clause, label: {} }));
  const tests = clauses.map(({ clause, label }) => {
    if (!ts.isCaseClause(clause)) return [];
    const value = isNumber(slot)
      ? numberAs(scope, clause.expression, slot.kind)
      : valueAs(scope, clause.expression, slot);
    return [get(subject.local), value, op(`${isNumber(slot) ? slot.kind : "i32"}.eq`), brIf(label)];
  });
  let code: Code = [tests, br(clauses.find(({ clause }) => ts.isDefaultClause(clause))?.label ?? done)];
  scope.breaks.set(node, done);
  for (const { clause, label } of clauses) {
    code = [block(label, null, code), clause.statements.map((inner) => statement(scope, inner))];
  }
  return [subject.code, block(done, null, code)];
}

function forEachItem(scope: Scope, node: ts.ForOfStatement): Code {
  const array = keep(node, valueOf(scope, node.expression));
  const index = { type: ValueType.I32 };
  const item = itemOf(node, array, index);
  const [declaration] = (node.initializer as ts.VariableDeclarationList).declarations;
  const take = bind(scope, declaration, { code: item.read, slot: item.slot });
  const before = (done: Label): Code => [
    get(index),
    get(array.local),
    lengthOf(array.slot),
    op("i32.ge_u"),
    brIf(done),
  ];
  const after = (): Code => [get(index), i32(1), op("i32.add"), set(index)];
  return [array.code, i32(0), set(index), repeat(scope, node.statement, { before, take, after, index })];
}

/** What each round of a loop does besides its body. The label is the one that ends the loop. */
interface Round {
  before?(done: Label): Code;
  take?: Code;
  after?(done: Label): Code;
  index?: Local;
}

function repeat(scope: Scope, body: ts.Statement, { before, take = [], after, index }: Round): Code {
  const [done, again, next] = [{}, {}, {}];
  const test = block({}, null, before?.(done) ?? []);
  scope.breaks.set(body.parent, done);
  scope.continues.set(body.parent, next);
  const round = block(next, null, take, statement(scope, body));
  const step = block({}, null, after?.(done) ?? []);
  return block(done, null, { ...loop(again, test, round, step, br(again)), index });
}
