import { InputError } from "../../sim/kernel/errors";
import { isNumeric } from "./term";
import type { NumberTerm, NumberType, Term } from "./term";

/** Loosest first. Unlike C's, the operators on bits bind more tightly than comparisons. */
export const LEVELS = [
  ["||"],
  ["&&"],
  ["==", "!=", "<", "<=", ">", ">="],
  ["|"],
  ["^"],
  ["&"],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
];

const onBits =
  (operate: (a: bigint, b: bigint) => bigint) =>
  (a: number, b: number): number =>
    Number.isInteger(a) && Number.isInteger(b) ? Number(operate(BigInt(a), BigInt(b))) : NaN;

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "&": onBits((a, b) => a & b),
  "|": onBits((a, b) => a | b),
  "^": onBits((a, b) => a ^ b),
  "<<": (a, b) => a * 2 ** b,
  ">>": (a, b) => Math.floor(a / 2 ** b),
};

const ORDER: Record<string, (a: number, b: number) => boolean> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

const TYPE_NAMES: Record<Term["type"], string> = {
  number: "a number",
  time: "a time",
  size: "a size",
  address: "an address",
  boolean: "a truth value",
  text: "a name",
};

export const typeName = ({ type }: Term): string => TYPE_NAMES[type];

export function binary(operator: string, left: Term, right: Term): Term {
  const mismatch = (): InputError => new InputError(`${operator} cannot join ${typeName(left)} and ${typeName(right)}`);
  if (operator === "&&" || operator === "||") {
    if (left.type !== "boolean" || right.type !== "boolean") throw mismatch();
    const get = operator === "&&" ? () => left.get() && right.get() : () => left.get() || right.get();
    return { type: "boolean", get };
  }
  const areNumbers = isNumeric(left) && isNumeric(right);
  const mixesUnits = [left, right].some(({ type }) => type === "time") && [left, right].some(isBytes);
  if (operator === "==" || operator === "!=") {
    if (areNumbers ? mixesUnits : left.type !== right.type) throw mismatch();
    const wanted = operator === "==";
    return { type: "boolean", get: () => (left.get() === right.get()) === wanted };
  }
  if (!areNumbers || (mixesUnits && operator !== "/")) throw mismatch();
  const [compare, compute] = [ORDER[operator], ARITHMETIC[operator]];
  if (compare !== undefined) return { type: "boolean", get: () => compare(left.get(), right.get()) };
  return { type: resultType(operator, left, right), get: () => compute(left.get(), right.get()) };
}

const isBytes = ({ type }: Term): boolean => type === "size" || type === "address";

function resultType(operator: string, left: NumberTerm, right: NumberTerm): NumberType {
  if (operator === "/") return right.type === "number" && left.type !== "address" ? left.type : "number";
  return left.type === "number" || right.type === "address" ? right.type : left.type;
}

export function unary(operator: string, operand: Term): Term {
  if (operator === "!" && operand.type === "boolean") return { type: "boolean", get: () => !operand.get() };
  if (operator === "!" || !isNumeric(operand)) throw new InputError(`${operator} cannot apply to ${typeName(operand)}`);
  return { type: operand.type, get: operator === "-" ? () => -operand.get() : () => -operand.get() - 1 };
}
