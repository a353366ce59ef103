import { formatAddress, formatExactTime, formatNonFinite } from "../../sim/declare/units";
import { writeQuantity } from "../../language/quantities";
import type { View } from "../../sim/kernel/view";

export type NumberType = "number" | "time" | "size" | "address";

/** An expression whose names have been looked up and whose types agree. `get` reads the run as it is now. */
export type Term = (
  { type: NumberType; get(): number } | { type: "boolean"; get(): boolean } | { type: "text"; get(): string }
) & {
  /** A richer form for display. */
  view?(): View;
  /** A statistic's full name, if it is just one. */
  statistic?: string;
};

export type NumberTerm = Term & { type: NumberType };

export const isNumeric = (term: Term): term is NumberTerm => term.type !== "boolean" && term.type !== "text";

export const constantText = (text: string): Term => ({ type: "text", get: () => text });

export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return formatNonFinite(value);
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(10)));
}

export function viewOfTerm(name: string, term: Term): View {
  if (term.view !== undefined) return { ...term.view(), name };
  if (!isNumeric(term)) return { name, value: String(term.get()) };
  const value = term.get();
  if (term.type === "time" && Number.isFinite(value)) return { name, value: formatExactTime(value) };
  if (!Number.isInteger(value) || value < 0 || term.type === "number") return { name, value: formatNumber(value) };
  if (term.type === "size") return { name, value: writeQuantity(value, "size") };
  return { name, value: formatAddress(value), address: value };
}
