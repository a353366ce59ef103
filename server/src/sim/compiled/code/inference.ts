import { ValueType } from "../../wasm/opcodes";
import type { Graph } from "./graph";
import { Verb } from "./operations";
import { Is } from "./values";
import type { Value } from "./values";

/** Notes what follows, from here on, from a test having come out this way. */
export function assume(graph: Graph, test: Value, truth: boolean): void {
  if (truth) graph.narrow(test, -Infinity, Infinity, true);
  else graph.narrow(test, 0, 0);
  const { verb, operands } = test;
  if (verb === Verb.IsZero) return assume(graph, operands[0], !truth);
  if (verb === Verb.And && operands[1].is === Is.Constant && test.type === ValueType.I32) {
    const mask = operands[1].number;
    if (!truth) graph.learnBits(operands[0], mask, 0);
    else if ((mask & (mask - 1)) === 0) graph.learnBits(operands[0], 0, mask);
  } else if ((verb === Verb.Equal || verb === Verb.Less || verb === Verb.Below) && operands[0].type !== ValueType.F64) {
    if (operands[0].type !== ValueType.V128) compare(graph, verb, operands[0], operands[1], truth);
  }
}

/** Likewise, and takes a double that equals a constant for that, although it may be -0 in place of 0. */
export function suppose(graph: Graph, test: Value): void {
  assume(graph, test, true);
  const [a, b] = test.operands;
  if (test.verb === Verb.Equal && a.type === ValueType.F64 && b.is === Is.Constant) graph.narrow(a, b.number, b.number);
}

function compare(graph: Graph, verb: Verb, left: Value, right: Value, truth: boolean): void {
  const a = graph.rangeOf(left);
  const b = graph.rangeOf(right);
  const isFixed = b.low === b.high;
  // Beyond this, adding 1 to a bound would round.
  if ((isFixed && !Number.isSafeInteger(b.low)) || (a.low === a.high && !Number.isSafeInteger(a.low))) return;
  if (verb === Verb.Below) {
    if (truth && b.low >= 0) graph.narrow(left, 0, b.high - 1);
  } else if (verb === Verb.Less) {
    graph.narrow(left, truth ? -Infinity : b.low, truth ? b.high - 1 : Infinity);
    graph.narrow(right, truth ? a.low + 1 : -Infinity, truth ? Infinity : a.high);
  } else if (!truth) {
    if (isFixed && a.low === b.low) graph.narrow(left, a.low + 1, Infinity);
  } else {
    graph.narrow(left, b.low, b.high);
    const isMasked =
      isFixed && left.verb === Verb.And && left.type === ValueType.I32 && left.operands[1].is === Is.Constant;
    if (isMasked) graph.learnBits(left.operands[0], left.operands[1].number & ~b.low, left.operands[1].number & b.low);
  }
}
