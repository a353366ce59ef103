import type { ParamSpec, ParamValue } from "../../sim/declare/params";
import { GiB, MiB, TICKS_PER_SECOND } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";
import { UNBOUNDED } from "../../sim/ports/address-range";
import type { AddrRange } from "../../sim/ports/address-range";
import { quoted } from "./config";
import type { Setting } from "./config";

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const WHOLE = /^(-?\d+|0x[\da-f]+)$/i;

export function isUnset(text: string): boolean {
  return text === "" || text === "Null" || text === "NullOpt";
}

/** Converts a setting that names no object. `label` is what an error calls it. */
export function parseSetting(label: string, spec: ParamSpec, setting: Setting): ParamValue {
  const reject = (text: string, expected: string): never => {
    throw new InputError(`${label} is ${quoted(text)}, but must be ${expected}`, setting.origin);
  };
  if (spec.optional && isUnset(setting.text)) return null;
  if (spec.list) return setting.items.map((item) => parseItem(spec, item, reject));
  const value = parseItem(spec, setting.text, reject);
  // gem5 says "no limit" or "none" with 0 or -1, where an optional parameter here is left unset.
  const meansNone = (value === 0 || value === -1) && value < (spec.min ?? -Infinity);
  return spec.optional && meansNone ? null : value;
}

function parseItem(spec: ParamSpec, text: string, reject: (text: string, expected: string) => never): ParamValue {
  const decimal = (): number => (DECIMAL.test(text) && Number.isFinite(+text) ? +text : reject(text, "a number"));
  const whole = (unit: string): number => (WHOLE.test(text) ? Number(text) : reject(text, `a whole number${unit}`));
  switch (spec.kind) {
    case "count":
    case "cycles":
      return whole("");
    case "size":
      return whole(" of bytes");
    case "time":
      return whole(" of ticks");
    case "address":
      return whole("") === UNBOUNDED ? Number.MAX_SAFE_INTEGER : whole("");
    case "real":
    case "percent":
    case "current":
    case "voltage":
      // Fifteen digits shed the noise that gem5's unit conversion leaves, as in 0.043000000000000003.
      return Number(decimal().toPrecision(15));
    case "bandwidth":
      return bandwidthOf(decimal());
    case "flag":
      return /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : reject(text, "true or false");
    case "range":
      return parseRange(text) ?? reject(text, "an address range, start:end or start:end:match:mask...");
    default:
      return text;
  }
}

/** gem5 rounds a bandwidth to whole ticks a byte, as we do. This is the roundest one that gives those ticks. */
function bandwidthOf(ticksPerByte: number): number {
  if (ticksPerByte === 0) return 0;
  const exact = TICKS_PER_SECOND / ticksPerByte;
  const unit = exact >= GiB ? GiB : MiB;
  const candidates = [1, 2, 3, 4].map((digits) => Number((exact / unit).toPrecision(digits)) * unit);
  return candidates.find((rate) => Math.round(TICKS_PER_SECOND / rate) === ticksPerByte) ?? exact;
}

export function parseRange(text: string): AddrRange | undefined {
  if (!/^\d+(:\d+){1,34}$/.test(text)) return undefined;
  const fields = text.split(":");
  const [start, end, match, ...masks] = fields.map(Number);
  // The oldest form is start:last:highBit:xorHighBit:bits:match. Its last address is odd, and its masks would be tiny.
  if (fields.length === 6 && BigInt(fields[1]) % 2n === 1n && masks[0] < 64 && masks[1] < 16) {
    return oldRange(start, end, match, masks[0], masks[1], masks[2]);
  }
  if (masks.includes(0) || match >= 2 ** masks.length) return undefined;
  return masks.length === 0 ? { start, end } : { start, end, masks, match };
}

function oldRange(start: number, last: number, high: number, xorHigh: number, bits: number, match: number): AddrRange {
  const span = { start, end: last + 1 };
  const bit = (top: number, index: number): number => (top === 0 ? 0 : 2 ** (top - bits + 1 + index));
  const masks = Array.from({ length: bits }, (_, index) => bit(high, index) + bit(xorHigh, index));
  return bits === 0 ? span : { ...span, masks, match };
}
