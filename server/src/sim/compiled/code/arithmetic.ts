import { ValueType } from "../../wasm/opcodes";
import type { Graph } from "./graph";
import { either, fold } from "./knowledge";
import { operationNamed } from "./operations";
import type { Operation } from "./operations";
import { rangeOfResult } from "./ranges";
import { ANY_NUMBER, ANY_WORD, Is, Range } from "./values";
import type { Value } from "./values";

/**
 * Makes the values of operations, each in its simplest form and only once. V8 would do most of that too, but too late
 * to show which branches and calls can be left out.
 */
export class Arithmetic {
  constructor(private readonly graph: Graph) {}

  operate(name: string, a: Value, b?: Value): Value {
    const operation = operationNamed(name);
    const { prefix } = operation;
    const simpler =
      prefix === "i32" || prefix === "i64" ? this.simplifyWhole(operation, a, b!) : this.simplifyDouble(name, a, b!);
    return simpler ?? this.make(operation, a, b);
  }

  select(a: Value, b: Value, condition: Value): Value {
    const { graph } = this;
    const truth = this.truthOf(condition);
    if (truth !== undefined || a === b) return truth ? a : b;
    const value = graph.add(Is.Operation, a.type, operationNamed("select"), [a, b, condition]);
    value.range = covering(graph.rangeOf(a), graph.rangeOf(b));
    return graph.settle(value, either(a.known, b.known));
  }

  /** Whether a word is other than 0, if that is known here. */
  truthOf(value: Value): boolean | undefined {
    const { low, high, isNonZero } = this.graph.rangeOf(value);
    return isNonZero ? true : low === high ? false : undefined;
  }

  /** Notes what follows from a test having come out this way. */
  assume(test: Value, truth: boolean): void {
    const { graph } = this;
    if (truth) graph.narrow(test, -Infinity, Infinity, true);
    else graph.narrow(test, 0, 0);
    const { operation, operands } = test;
    if (test.is !== Is.Operation || (operation!.prefix !== "i32" && operation!.prefix !== "i64")) return;
    const { verb } = operation!;
    if (verb === "eqz") return this.assume(operands[0], !truth);
    if (verb !== "eq" && verb !== "lt_s" && verb !== "lt_u") return;
    const a = graph.rangeOf(operands[0]);
    const b = graph.rangeOf(operands[1]);
    // Beyond this, adding 1 to a bound would round.
    if (b.low === b.high && !Number.isSafeInteger(b.low)) return;
    if (verb === "eq") {
      if (truth) graph.narrow(operands[0], b.low, b.high);
      else if (b.low === b.high && a.low === b.low) graph.narrow(operands[0], a.low + 1, Infinity);
    } else if (verb === "lt_u") {
      if (truth && b.low >= 0) graph.narrow(operands[0], 0, b.high - 1);
    } else if (truth) {
      graph.narrow(operands[0], -Infinity, b.high - 1);
      graph.narrow(operands[1], a.low + 1, Infinity);
    } else {
      graph.narrow(operands[0], b.low, Infinity);
      graph.narrow(operands[1], -Infinity, a.high);
    }
  }

  private make(operation: Operation, a: Value, b: Value | undefined): Value {
    const { graph } = this;
    const known = fold(operation, a.known, (b ?? a).known, b === undefined);
    if (known !== undefined && known.values.length === 1) return graph.constant(operation.type, known.values[0]);
    const range = rangeOfResult(operation, graph.rangeOf(a), b === undefined ? ANY_NUMBER : graph.rangeOf(b));
    if (range.low === range.high) return graph.constant(operation.type, range.low);
    const head = a.is === Is.Constant ? (b ?? a) : a;
    for (let twin = head.derived; twin !== null; twin = twin.sibling) {
      const isTwin =
        twin.operation === operation && twin.operands[0] === a && (b === undefined || twin.operands[1] === b);
      if (isTwin && graph.isDominatedBy(twin.region)) return graph.resolve(twin);
    }
    const value = graph.add(Is.Operation, operation.type, operation, b === undefined ? [a] : [a, b]);
    value.sibling = head.derived;
    head.derived = value;
    value.range = range;
    return known === undefined ? value : graph.settle(value, known);
  }

  /** Comparisons become `eqz`, `eq` and `lt`, so that a test is recognised in any of its spellings. */
  private simplifyWhole(operation: Operation, a: Value, b: Value): Value | undefined {
    const { prefix, verb } = operation;
    switch (verb) {
      case "ne":
        return this.not(this.operate(prefix === "i32" ? "i32.eq" : "i64.eq", a, b));
      case "gt_s":
      case "gt_u":
        return this.less(prefix, verb, b, a);
      case "ge_s":
      case "ge_u":
        return this.not(this.less(prefix, verb, a, b));
      case "le_s":
      case "le_u":
        return this.not(this.less(prefix, verb, b, a));
      case "eqz":
        if (isOperation(a, "i32", "eqz") && this.isTruth(a.operands[0])) return a.operands[0];
        return isOperation(a, "i64", "extend_i32_s") ? this.not(this.graph.resolve(a.operands[0])) : undefined;
      case "wrap_i64":
        return this.lowWord(a);
      case "eq":
      case "add":
      case "mul":
      case "and":
      case "or":
        if (a.is === Is.Constant && b.is !== Is.Constant) return this.operate(`${prefix}.${verb}`, b, a);
    }
    if (b === undefined) return undefined;
    const simpler = b.is === Is.Constant ? this.withConstant(operation, a, b.number) : undefined;
    return simpler ?? (prefix === "i64" ? this.inWords(operation, a, b) : undefined);
  }

  private withConstant({ prefix, verb }: Operation, a: Value, b: number): Value | undefined {
    if (verb === "eq") {
      if (b === 0) return this.operate(prefix === "i32" ? "i32.eqz" : "i64.eqz", a);
      return b === 1 && prefix === "i32" && this.isTruth(a) ? a : undefined;
    }
    if (verb === "mul") return b === 1 ? a : undefined;
    if (b === 0) return verb === "add" || verb === "sub" || verb === "or" || verb.startsWith("sh") ? a : undefined;
    if (verb !== "add" || prefix !== "i32" || !isOperation(a, "i32", "add")) return undefined;
    // A part of a part lies at one distance from their component. An index may be negative until all its terms are added.
    const [root, distance] = a.operands;
    if (distance.is !== Is.Constant || this.graph.rangeOf(root).low < 0) return undefined;
    return this.operate("i32.add", root, this.graph.word((distance.number + b) | 0));
  }

  /** Does with 32 bits what has no need of 64. */
  private inWords(operation: Operation, a: Value, b: Value): Value | undefined {
    const { graph } = this;
    const { verb } = operation;
    if (!isWord(a) || !isWord(b) || (a.is === Is.Constant && b.is === Is.Constant)) return undefined;
    if (verb === "eq" || verb === "lt_s") return this.operate(`i32.${verb}`, this.lowWord(a)!, this.lowWord(b)!);
    if (verb !== "add" && verb !== "sub" && verb !== "mul") return undefined;
    const { low, high } = rangeOfResult(operation, graph.rangeOf(a), graph.rangeOf(b));
    if (low < ANY_WORD.low || high > ANY_WORD.high) return undefined;
    return this.operate("i64.extend_i32_s", this.operate(`i32.${verb}`, this.lowWord(a)!, this.lowWord(b)!));
  }

  private lowWord(value: Value): Value | undefined {
    const { operation, operands } = value;
    if (value.is === Is.Constant) return this.graph.word(value.number | 0);
    if (value.is !== Is.Operation) return undefined;
    const { verb } = operation!;
    if (verb === "extend_i32_s" || verb === "extend_i32_u") return this.graph.resolve(operands[0]);
    if ((verb !== "add" && verb !== "sub") || !isWord(operands[0]) || !isWord(operands[1])) return undefined;
    return this.operate(`i32.${verb}`, this.lowWord(operands[0])!, this.lowWord(operands[1])!);
  }

  private simplifyDouble(name: string, a: Value, b: Value): Value | undefined {
    if (name === "f64.convert_i64_s" && isOperation(a, "i64", "extend_i32_s"))
      return this.operate("f64.convert_i32_s", a.operands[0]);
    if (b === undefined || b.is !== Is.Constant) return undefined;
    if (name === "f64.mul" && b.number === 1) return a;
    if (name !== "f64.div" || !hasExactReciprocal(b.number)) return undefined;
    return this.operate("f64.mul", a, this.graph.constant(ValueType.F64, 1 / b.number));
  }

  private less(prefix: string, verb: string, a: Value, b: Value): Value {
    if (verb.endsWith("s")) return this.operate(prefix === "i32" ? "i32.lt_s" : "i64.lt_s", a, b);
    return this.operate(prefix === "i32" ? "i32.lt_u" : "i64.lt_u", a, b);
  }

  private not(value: Value): Value {
    return this.operate("i32.eqz", value);
  }

  private isTruth(value: Value): boolean {
    const { low, high } = this.graph.rangeOf(value);
    return low >= 0 && high <= 1;
  }
}

export function covering(a: Range, b: Range): Range {
  return new Range(Math.min(a.low, b.low), Math.max(a.high, b.high), a.isNonZero && b.isNonZero);
}

export function isOperation({ is, operation }: Value, prefix: string, verb: string): boolean {
  return is === Is.Operation && operation!.verb === verb && operation!.prefix === prefix;
}

/** Whether a 64-bit number is a 32-bit one that was widened. */
function isWord(value: Value): boolean {
  return value.is === Is.Constant ? (value.number | 0) === value.number : isOperation(value, "i64", "extend_i32_s");
}

function hasExactReciprocal(divisor: number): boolean {
  return 2 ** Math.round(Math.log2(divisor)) === divisor && divisor >= 1 && divisor < Infinity;
}
