import type { ParamKind, ParamSpec, ParamValue } from "../../declare/params";
import { formatAddress, formatBandwidth, formatSize, formatTime } from "../../declare/units";
import { formatRange, UNBOUNDED } from "../../ports/address-range";
import type { AddrRange } from "../../ports/address-range";

const WHOLE_KINDS: readonly ParamKind[] = ["count", "size", "address", "cycles", "time"];

const FORMATS: Partial<Record<ParamKind, (amount: number) => string>> = {
  size: formatSize,
  time: formatTime,
  bandwidth: formatBandwidth,
  address: (address) => (address < 0 ? String(address) : formatAddress(address)),
  percent: (percent) => `${percent}%`,
  current: (amperes) => `${amperes}A`,
  voltage: (volts) => `${volts}V`,
};

export interface Breach {
  /** Follows the parameter's name. */
  text: string;
  /** The nearest value that is allowed. */
  nearest?: number;
}

/** How one value, or one item of a list, breaks its parameter's declaration, if it does. */
export function breachOf(spec: ParamSpec, value: ParamValue): Breach | undefined {
  if (spec.kind === "range" && value !== null) return rangeBreach(value as AddrRange);
  if (typeof value === "string" && spec.choices?.includes(value) === false) {
    return { text: `is ${value}, but must be one of ${spec.choices.join(", ")}` };
  }
  if (typeof value !== "number") return undefined;
  const show = FORMATS[spec.kind] ?? String;
  const { min = -Infinity, max = Infinity } = spec;
  if (Number.isNaN(value)) return { text: "is no number" };
  if (value < min) return { text: `is ${show(value)}, but must be at least ${show(min)}`, nearest: min };
  if (value > max) return { text: `is ${show(value)}, but the limit is ${show(max)}`, nearest: max };
  if (WHOLE_KINDS.includes(spec.kind) && !Number.isInteger(value)) {
    const unit = spec.kind === "size" ? " bytes" : "";
    return {
      text: `is ${Number(value.toPrecision(12))}${unit}, but must be a whole number`,
      nearest: Math.round(value),
    };
  }
  return undefined;
}

function rangeBreach(range: AddrRange): Breach | undefined {
  if (range.end < range.start) return { text: `is ${formatRange(range)}, which ends before it starts` };
  const isExact = (address: number): boolean => address <= 2 ** 53;
  if (isExact(range.start) && (isExact(range.end) || range.end >= UNBOUNDED)) return undefined;
  return { text: `is ${formatRange(range)}, but the limit for addresses is 2^53` };
}
