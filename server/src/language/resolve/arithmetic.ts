// Operators, checked by dimension.
import { TICKS_PER_SECOND } from "../../sim/declare/units";
import { LIMITS } from "../limits";
import { Mistake } from "../problems";
import type { Dimension } from "../quantities";
import type { Span } from "../syntax/source";
import { describe, quantity, showValue, wordOf } from "./values";
import type { Quantity, Value } from "./values";

/** Left times right is the result, times a factor that makes up for time being in ticks. */
const PRODUCTS: [left: Dimension, right: Dimension, result: Dimension, factor: number][] = [
  ["size", "frequency", "bandwidth", 1],
  ["size", "transfers", "bandwidth", 1],
  ["bandwidth", "time", "size", TICKS_PER_SECOND],
  ["time", "frequency", "number", TICKS_PER_SECOND],
  ["time", "frequency", "cycles", TICKS_PER_SECOND],
];
const COMMUTED = PRODUCTS.flatMap(([left, right, result, factor]) => [
  { left, right, result, factor },
  { left: right, right: left, result, factor },
]);

/** A plain number may stand for bytes or cycles, and zero for anything. */
export function commonDimension(a: Quantity, b: Quantity): Dimension | undefined {
  if (a.dimension === b.dimension) return a.dimension;
  const [plain, other] = a.dimension === "number" ? [a, b] : [b, a];
  const mixes = plain.amount === 0 || other.dimension === "size" || other.dimension === "cycles";
  return plain.dimension === "number" && mixes ? other.dimension : undefined;
}

const asFactor = (value: Quantity): Quantity => (value.dimension === "percent" ? quantity(value.amount / 100) : value);

function multiply(a: Quantity, b: Quantity): Quantity | undefined {
  if (a.dimension === "number") return quantity(a.amount * b.amount, b.dimension);
  if (b.dimension === "number") return multiply(b, a);
  if (a.dimension === "percent" || b.dimension === "percent") return multiply(asFactor(a), asFactor(b));
  const rule = COMMUTED.find(({ left, right }) => left === a.dimension && right === b.dimension);
  return rule && quantity((a.amount * b.amount) / rule.factor, rule.result);
}

function divide(a: Quantity, b: Quantity): Quantity | undefined {
  if (b.dimension === "number") return quantity(a.amount / b.amount, a.dimension);
  if (a.dimension === b.dimension) return quantity(a.amount / b.amount);
  const rule = COMMUTED.find(({ right, result }) => result === a.dimension && right === b.dimension);
  return rule && quantity((a.amount * rule.factor) / b.amount, rule.left);
}

const WITHIN_DIMENSION: Record<string, (a: number, b: number) => number | boolean> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "%": (a, b) => a - Math.floor(a / b) * b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
};

function onQuantities(operator: string, a: Quantity, b: Quantity): Value | undefined {
  if (operator === "*") return multiply(a, b);
  if (operator === "/") return divide(a, b);
  const dimension = commonDimension(a, b);
  const result = dimension && WITHIN_DIMENSION[operator]?.(a.amount, b.amount);
  if (result === undefined) return undefined;
  return typeof result === "boolean" ? { kind: "flag", on: result } : quantity(result, dimension);
}

const asText = (value: Value): string | undefined => (value.kind === "quantity" ? showValue(value) : wordOf(value));

function joined(left: Value, right: Value): Value | undefined {
  if (left.kind === "list" && right.kind === "list") return { kind: "list", items: left.items.concat(right.items) };
  const text = left.kind === "text" ? left : right;
  const [start, end] = [asText(left), asText(right)];
  return text.kind === "text" && start !== undefined && end !== undefined ? { ...text, text: start + end } : undefined;
}

export function applyOperator(operator: string, left: Value, right: Value, at: Span): Value {
  const bothQuantities = left.kind === "quantity" && right.kind === "quantity";
  let result: Value | undefined;
  if (bothQuantities) result = onQuantities(operator, left, right);
  else if (operator === "+") result = joined(left, right);
  else if ((operator === "==" || operator === "!=") && left.kind !== "list" && right.kind !== "list") {
    const same = (wordOf(left) ?? showValue(left)) === (wordOf(right) ?? showValue(right));
    result = { kind: "flag", on: same === (operator === "==") };
  }
  if (result === undefined) {
    const message = `${describe(left)} and ${describe(right)}, so ${operator} cannot join them`;
    throw new Mistake(bothQuantities ? "wrong-unit" : "wrong-value", at, message);
  }
  if (result.kind === "quantity" && !Number.isFinite(result.amount)) {
    throw new Mistake("wrong-value", at, `${showValue(left)} ${operator} ${showValue(right)} has no finite result`);
  }
  const length = result.kind === "list" ? result.items.length : result.kind === "text" ? result.text.length : 0;
  if (length > LIMITS.valueLength)
    throw new Mistake("limit", at, `this is longer than the limit of ${LIMITS.valueLength}`);
  return result;
}
