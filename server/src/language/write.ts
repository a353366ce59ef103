// Resolved values as description text that reads back as the same values.
import type { ParamKind, ParamSpec, ParamValue } from "../sim/declare/params";
import { formatAddress, KiB, TICKS_PER_SECOND } from "../sim/declare/units";
import { UNBOUNDED } from "../sim/ports/address-range";
import type { AddrRange } from "../sim/ports/address-range";
import { periodOf, writeQuantity } from "./quantities";
import type { Dimension } from "./quantities";

export const RESERVED_WORDS = ["if", "then", "else", "and", "or", "not", "true", "false", "none"];

/** The dimension that a kind of parameter is written in, where it has units. */
export const DIMENSION_OF_KIND: Partial<Record<ParamKind, Dimension>> = {
  size: "size",
  time: "time",
  bandwidth: "bandwidth",
  current: "current",
  voltage: "voltage",
  percent: "percent",
};

export const isPlainName = (name: string): boolean => /^[A-Za-z_]\w*$/.test(name) && !RESERVED_WORDS.includes(name);

/** A name such as `l1d-cache-0` needs backticks. */
export const writeName = (name: string): string => (isPlainName(name) ? name : `\`${name}\``);

export const writeText = (text: string): string => JSON.stringify(text);

/** A clock period as the shortest frequency that gives it. */
export function writeClock(period: number): string {
  for (let digits = 1; digits <= 4; digits++) {
    const hertz = Number((TICKS_PER_SECOND / period).toPrecision(digits));
    if (periodOf(hertz) === period) return writeQuantity(hertz, "frequency");
  }
  return writeQuantity(period, "time");
}

function writeAddress(address: number): string {
  if (address < 10 || !Number.isInteger(address)) return String(address);
  const size = writeQuantity(address, "size");
  return address >= KiB && /^\d{1,3}[A-Z]/.test(size) ? size : formatAddress(address);
}

export function writeRange({ start, end, masks, modulo, match = 0 }: AddrRange): string {
  const span = `${writeAddress(start)}..${end >= UNBOUNDED ? "" : writeAddress(end)}`;
  if (modulo !== undefined) {
    return `interleave(${span}, stripe = ${writeQuantity(modulo.stripe, "size")}, ways = ${modulo.ways}, match = ${match})`;
  }
  return masks?.length
    ? `interleave(${span}, masks = [${masks.map(formatAddress).join(", ")}], match = ${match})`
    : span;
}

/** A part or reference is written as the path that it holds, so give it as the description would name it. */
export function writeValue(value: ParamValue, spec: Pick<ParamSpec, "kind">): string {
  if (value === null) return "none";
  if (Array.isArray(value)) return `[${value.map((item) => writeValue(item, spec)).join(", ")}]`;
  if (typeof value === "object") return writeRange(value as AddrRange);
  if (typeof value === "boolean") return String(value);
  if (typeof value === "number") {
    return spec.kind === "address"
      ? writeAddress(value)
      : writeQuantity(value, DIMENSION_OF_KIND[spec.kind] ?? "number");
  }
  if (spec.kind === "object" || spec.kind === "reference") return value.split(".").map(writeName).join(".");
  return spec.kind === "choice" && isPlainName(value) ? value : writeText(value);
}
