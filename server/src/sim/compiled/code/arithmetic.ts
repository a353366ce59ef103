import { ValueType } from "../../wasm/opcodes";
import type { Graph } from "./graph";
import { either, fold } from "./knowledge";
import { operationNamed, Verb } from "./operations";
import type { Operation } from "./operations";
import { covering, rangeOfResult } from "./ranges";
import { ANY_NUMBER, ANY_WORD, Is } from "./values";
import type { Value } from "./values";

/**
 * Makes the values of operations, each in its simplest form and only once. V8 would do most of that too, but too late
 * to show which branches and calls can be left out.
 */
export class Arithmetic {
  constructor(private readonly graph: Graph) {}

  operate(name: string, a: Value, b: Value | null = null): Value {
    return this.apply(operationNamed(name), a, b);
  }

  apply(operation: Operation, a: Value, b: Value | null): Value {
    const isWhole = operation.isOnWords || operation.isOnWholes;
    const simpler = isWhole ? this.simplifyWhole(operation, a, b!) : this.simplifyDouble(operation, a, b!);
    return simpler ?? this.make(operation, a, b);
  }

  select(a: Value, b: Value, condition: Value): Value {
    const { graph } = this;
    const truth = graph.truthOf(condition);
    if (truth !== undefined || a === b) return truth ? a : b;
    const value = graph.add(Is.Operation, a.type, operationNamed("select"), [a, b, condition]);
    value.range = covering(graph.rangeOf(a), graph.rangeOf(b));
    return graph.settle(value, either(a.known, b.known));
  }

  private make(operation: Operation, a: Value, b: Value | null): Value {
    const { graph } = this;
    const known = a.known && fold(operation, a.known, (b ?? a).known, b === null);
    if (known !== undefined && known.values.length === 1) return graph.constant(operation.type, known.values[0]);
    const range = rangeOfResult(operation, graph.rangeOf(a), b === null ? ANY_NUMBER : graph.rangeOf(b));
    if (range.low === range.high) return graph.constant(operation.type, range.low);
    const head = a.is === Is.Constant ? (b ?? a) : a;
    for (let twin = head.derived; twin !== null; twin = twin.sibling) {
      const isTwin = twin.operation === operation && twin.operands[0] === a && (b === null || twin.operands[1] === b);
      if (isTwin && graph.isDominatedBy(twin.region)) return graph.resolve(twin);
    }
    const value = graph.add(Is.Operation, operation.type, operation, b === null ? [a] : [a, b]);
    value.sibling = head.derived;
    head.derived = value;
    value.range = range;
    return known === undefined ? value : graph.settle(value, known);
  }

  /** Comparisons become `eqz`, `eq` and `lt`, so that a test is recognised in any of its spellings. */
  private simplifyWhole(operation: Operation, a: Value, b: Value): Value | undefined {
    const { verb, isOnWords } = operation;
    switch (verb) {
      case Verb.Unequal:
        return this.not(this.operate(isOnWords ? "i32.eq" : "i64.eq", a, b));
      case Verb.Greater:
      case Verb.Above:
        return this.less(operation, b, a);
      case Verb.AtLeast:
      case Verb.NotBelow:
        return this.not(this.less(operation, a, b));
      case Verb.AtMost:
      case Verb.NotAbove:
        return this.not(this.less(operation, b, a));
      case Verb.IsZero:
        if (a.verb === Verb.IsZero && a.operation!.isOnWords && this.isTruth(a.operands[0])) return a.operands[0];
        return a.verb === Verb.Widen ? this.not(this.graph.resolve(a.operands[0])) : undefined;
      case Verb.Narrow:
        return this.lowWord(a);
      case Verb.Equal:
      case Verb.Add:
      case Verb.Multiply:
      case Verb.And:
      case Verb.Or:
        if (a.is === Is.Constant && b.is !== Is.Constant) return this.apply(operation, b, a);
    }
    if (b === null) return undefined;
    const simpler = b.is === Is.Constant ? this.withConstant(operation, a, b.number) : undefined;
    return simpler ?? (isOnWords ? undefined : this.inWords(operation, a, b));
  }

  private withConstant({ verb, isOnWords }: Operation, a: Value, b: number): Value | undefined {
    if (verb === Verb.Equal) {
      if (b === 0) return this.operate(isOnWords ? "i32.eqz" : "i64.eqz", a);
      return b === 1 && isOnWords && this.isTruth(a) ? a : undefined;
    }
    if (verb === Verb.Multiply) return b === 1 ? a : undefined;
    if (b === 0)
      return verb === Verb.Add || verb === Verb.Subtract || (verb >= Verb.Or && verb <= Verb.ShiftUnsigned)
        ? a
        : undefined;
    // V8 would round a negative dividend, not knowing that there is none.
    if (verb === Verb.DivideSigned && hasExactReciprocal(b) && this.graph.rangeOf(a).low >= 0)
      return this.operate(isOnWords ? "i32.shr_u" : "i64.shr_u", a, this.graph.constant(a.type!, Math.log2(b)));
    if (verb !== Verb.Add || !a.isSumWithConstant) return undefined;
    // A part of a part lies at one distance from their component. An index may be negative until all its terms are added.
    const root = a.operands[0];
    if (this.graph.rangeOf(root).low < 0) return undefined;
    return this.operate("i32.add", root, this.graph.word((a.operands[1].number + b) | 0));
  }

  /** Does with 32 bits what has no need of 64. */
  private inWords(operation: Operation, a: Value, b: Value): Value | undefined {
    const { graph } = this;
    if (!isWord(a) || !isWord(b) || (a.is === Is.Constant && b.is === Is.Constant)) return undefined;
    const name = ON_WORDS.get(operation.verb);
    if (name === undefined) return undefined;
    if (operation.type === ValueType.I32) return this.operate(name, this.lowWord(a)!, this.lowWord(b)!);
    const { low, high } = rangeOfResult(operation, graph.rangeOf(a), graph.rangeOf(b));
    if (low < ANY_WORD.low || high > ANY_WORD.high) return undefined;
    if (operation.verb === Verb.ShiftUnsigned && (graph.rangeOf(a).low < 0 || graph.rangeOf(b).high > 31))
      return undefined;
    return this.operate("i64.extend_i32_s", this.operate(name, this.lowWord(a)!, this.lowWord(b)!));
  }

  private lowWord(value: Value): Value | undefined {
    const { verb, operands } = value;
    if (value.is === Is.Constant) return this.graph.word(value.number | 0);
    if (verb === Verb.Widen || verb === Verb.WidenUnsigned) return this.graph.resolve(operands[0]);
    if ((verb !== Verb.Add && verb !== Verb.Subtract) || !isWord(operands[0]) || !isWord(operands[1])) return undefined;
    return this.operate(ON_WORDS.get(verb)!, this.lowWord(operands[0])!, this.lowWord(operands[1])!);
  }

  private simplifyDouble({ verb, type }: Operation, a: Value, b: Value): Value | undefined {
    if (verb === Verb.FromWhole && a.verb === Verb.Widen) return this.operate("f64.convert_i32_s", a.operands[0]);
    if (type !== ValueType.F64 || b === null || b.is !== Is.Constant || a.is === Is.Constant) return undefined;
    if (verb === Verb.Multiply) return b.number === 1 ? a : undefined;
    if (verb === Verb.Add) return b.number === 0 && !mayBeMinusZero(a) ? a : undefined;
    if (verb !== Verb.Divide || !hasExactReciprocal(b.number)) return undefined;
    return this.operate("f64.mul", a, this.graph.constant(ValueType.F64, 1 / b.number));
  }

  private less({ verb, isOnWords }: Operation, a: Value, b: Value): Value {
    if (verb < Verb.Below) return this.operate(isOnWords ? "i32.lt_s" : "i64.lt_s", a, b);
    return this.operate(isOnWords ? "i32.lt_u" : "i64.lt_u", a, b);
  }

  private not(value: Value): Value {
    return this.operate("i32.eqz", value);
  }

  private isTruth(value: Value): boolean {
    const { low, high } = this.graph.rangeOf(value);
    return low >= 0 && high <= 1;
  }
}

const ON_WORDS = new Map([
  [Verb.Equal, "i32.eq"],
  [Verb.Less, "i32.lt_s"],
  [Verb.Add, "i32.add"],
  [Verb.Subtract, "i32.sub"],
  [Verb.Multiply, "i32.mul"],
  [Verb.ShiftUnsigned, "i32.shr_u"],
]);

/** Whether a 64-bit number is a 32-bit one that was widened. */
function isWord(value: Value): boolean {
  return value.is === Is.Constant ? (value.number | 0) === value.number : value.verb === Verb.Widen;
}

/** Adding 0 changes nothing else. */
function mayBeMinusZero({ is, verb, operands, number }: Value): boolean {
  if (is === Is.Constant) return Object.is(number, -0);
  return verb === Verb.Add ? operands.every(mayBeMinusZero) : verb !== Verb.FromWord && verb !== Verb.FromWhole;
}

function hasExactReciprocal(divisor: number): boolean {
  return 2 ** Math.round(Math.log2(divisor)) === divisor && divisor >= 1 && divisor < Infinity;
}
