import ts from "typescript";
import { branch, constant, get, op, set, typeOf } from "../code";
import type { Code } from "../code";
import { isNumber } from "../source/slots";
import { Unsupported } from "../source/source";
import { binary, numberAs } from "./arithmetic";
import { convertNumber, truthOf } from "./convert";
import type { Wanted } from "./convert";
import { valueAs } from "./expressions";
import { placeOf } from "./places";
import type { Assignable } from "./places";
import { newVariable } from "./scope";
import type { Scope, Value } from "./scope";

const { SyntaxKind } = ts;
const LAZY = [
  SyntaxKind.BarBarEqualsToken,
  SyntaxKind.AmpersandAmpersandEqualsToken,
  SyntaxKind.QuestionQuestionEqualsToken,
];

/** Any assignment. Unless its result `isUsed`, it leaves none. */
export function assign(scope: Scope, node: ts.BinaryExpression, isUsed: boolean): Value {
  const place = placeOf(scope, node.left);
  const { slot } = place;
  const operator = node.operatorToken.kind;
  const right = (wanted: Wanted): Code => numberAs(scope, node.right, wanted);
  if (LAZY.includes(operator)) {
    if (isNumber(slot)) throw new Unsupported(node, "a logical assignment of a number");
    const test = [truthOf(node, { code: place.read, slot }), operator === LAZY[1] ? [] : op("i32.eqz")];
    const code = [place.locate, test, branch(null, place.write(valueAs(scope, node.right, slot)))];
    return isUsed ? { code: [code, place.read], slot } : { code, slot: null };
  }
  if (!isNumber(slot)) {
    if (operator !== SyntaxKind.EqualsToken) throw new Unsupported(node, "joining strings");
    const result = newVariable(slot);
    const code = [place.locate, valueAs(scope, node.right, slot), set(result.local), place.write(get(result.local))];
    return isUsed ? { code: [code, get(result.local)], slot } : { code, slot: null };
  }
  const kind = scope.kinds.of(node);
  const takes = place.takes ?? slot.kind;
  const isPlain = operator === SyntaxKind.EqualsToken;
  const isPure = !isPlain && !isUsed && !hasEffects(node.right);
  const left = (wanted: Wanted): Code => [((isPure && place.guard) || place).read, convertNumber(slot.kind, wanted)];
  const computed = (wanted: Wanted): Code => (isPlain ? right(wanted) : binary(node, kind, left, right, wanted));
  // The result of an assignment is what was given, not what an array's type made of it.
  const form = isUsed ? kind : (takes as typeof kind);
  const result = newVariable({ kind: form });
  const compute = [computed(form), set(result.local)];
  const write = place.write([get(result.local), convertNumber(form, takes)]);
  if (isUsed) return { code: [place.locate, compute, ifItExists(place, write), get(result.local)], slot: result.slot };
  return {
    code: [place.locate, isPure ? ifItExists(place, compute, write) : [compute, ifItExists(place, write)]],
    slot: null,
  };
}

/** `++` and `--`. */
export function step(scope: Scope, node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression, isUsed: boolean): Value {
  const place = placeOf(scope, node.operand);
  if (!isNumber(place.slot)) throw new Unsupported(node, "not a number");
  const slot = place.slot.kind === "f64" ? place.slot : ({ kind: "i64" } as const);
  const [before, after] = [{ type: typeOf(slot) }, { type: typeOf(slot) }];
  const change = [constant(slot, node.operator === SyntaxKind.PlusPlusToken ? 1 : -1), op(`${slot.kind}.add`)];
  const update = [
    [
      ((!isUsed && place.guard) || place).read,
      convertNumber(place.slot.kind, slot.kind),
      set(before),
      get(before),
      change,
      set(after),
    ],
    place.write([get(after), convertNumber(slot.kind, place.takes ?? place.slot.kind)]),
  ];
  if (!isUsed) return { code: [place.locate, ifItExists(place, update)], slot: null };
  return { code: [place.locate, update, get(ts.isPrefixUnaryExpression(node) ? after : before)], slot };
}

function ifItExists({ guard }: Assignable, ...code: Code[]): Code {
  return guard === undefined ? code : [guard.exists, branch(null, code)];
}

function hasEffects(node: ts.Node): boolean {
  const writes = ts.isBinaryExpression(node) && node.operatorToken.kind >= SyntaxKind.FirstAssignment;
  const isUnary = ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node);
  return writes || isUnary || ts.isCallExpression(node) || ts.forEachChild(node, hasEffects) === true;
}
