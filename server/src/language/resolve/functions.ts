import { isPowerOfTwo } from "../../sim/declare/units";
import { interleaved } from "../../sim/ports/address-range";
import type { AddrRange } from "../../sim/ports/address-range";
import { Mistake } from "../problems";
import type { Span } from "../syntax/source";
import { commonDimension } from "./arithmetic";
import { describe, quantity, showValue } from "./values";
import type { Quantity, Value } from "./values";

type Given = Record<string, Value | undefined>;

export interface BuiltInFunction {
  doc: string;
  /** In order. The first `required` must be given. */
  parameters: readonly string[];
  required: number;
  call(given: Given, at: Span): Value;
}

const MOST_MASKS = 16;

function asQuantity(value: Value, at: Span): Quantity {
  if (value.kind !== "quantity") throw new Mistake("wrong-value", at, `a number is needed, but ${describe(value)}`);
  return value;
}

/** A whole number that is not negative, which may be written as a size. */
export function asWhole(value: Value, what: string, at: Span): number {
  if (value.kind !== "quantity" || (value.dimension !== "number" && value.dimension !== "size")) {
    throw new Mistake("wrong-value", at, `${what} must be a whole number, but ${describe(value)}`);
  }
  if (!Number.isInteger(value.amount) || value.amount < 0) {
    throw new Mistake("bad-value", at, `${what} is ${showValue(value)}, but must be a whole number, 0 or more`);
  }
  return value.amount;
}

/** As in gem5, a size stands for the range from 0 up to it. */
export function asRange(value: Value, what: string, at: Span): AddrRange {
  if (value.kind === "range") return value.range;
  if (value.kind === "quantity" && value.dimension === "size" && value.amount > 0) {
    return { start: 0, end: asWhole(value, what, at) };
  }
  throw new Mistake("wrong-value", at, `${what} needs a range such as 0..2GiB, but ${describe(value)}`);
}

function interleave({ range, ways, stripe, match, masks }: Given, at: Span): Value {
  const { start, end } = asRange(range!, "interleave", at);
  if (match === undefined || (masks === undefined ? !ways || !stripe : ways || stripe)) {
    throw new Mistake("arguments", at, "interleave needs match, and either masks or both ways and stripe");
  }
  const share = asWhole(match, "match", at);
  const bits = masks && (masks.kind === "list" ? masks.items : [masks]).map((mask) => asWhole(mask, "a mask", at));
  const shares = bits ? 2 ** bits.length : asWhole(ways!, "ways", at);
  const bytes = stripe ? asWhole(stripe, "stripe", at) : 1;
  const refuse = (message: string): Mistake => new Mistake("bad-value", at, message);
  if (shares < 1 || shares > 2 ** MOST_MASKS)
    throw refuse(`there are ${shares} shares, but there must be 1 to ${2 ** MOST_MASKS}`);
  if (share >= shares) throw refuse(`match is ${share}, but ${shares} shares are numbered 0 to ${shares - 1}`);
  if (bits?.some((mask) => mask === 0 || mask > Number.MAX_SAFE_INTEGER))
    throw refuse("a mask must be from 1 to 2^53 - 1");
  if (!isPowerOfTwo(bytes)) throw refuse(`stripe is ${bytes}B, but must be a power of two`);
  if (shares === 1) return { kind: "range", range: { start, end } };
  return {
    kind: "range",
    range: bits ? { start, end, masks: bits, match: share } : interleaved({ start, end }, bytes, shares, share),
  };
}

function ofOne(doc: string, apply: (amount: number) => number, keepsDimension = true): BuiltInFunction {
  return {
    doc,
    parameters: ["value"],
    required: 1,
    call({ value }, at) {
      const { amount, dimension } = asQuantity(value!, at);
      if (!Number.isFinite(apply(amount)))
        throw new Mistake("wrong-value", at, `this has no result for ${showValue(value!)}`);
      return quantity(apply(amount), keepsDimension ? dimension : "number");
    },
  };
}

function ofTwo(doc: string, apply: (a: number, b: number) => number): BuiltInFunction {
  return {
    doc,
    parameters: ["a", "b"],
    required: 2,
    call(given, at) {
      const [a, b] = [asQuantity(given.a!, at), asQuantity(given.b!, at)];
      const dimension = commonDimension(a, b);
      if (dimension === undefined)
        throw new Mistake("wrong-unit", at, `${describe(a)} and ${describe(b)}, so they cannot be compared`);
      return quantity(apply(a.amount, b.amount), dimension);
    },
  };
}

export const FUNCTIONS = new Map<string, BuiltInFunction>(
  Object.entries({
    min: ofTwo("The smaller of two quantities.", Math.min),
    max: ofTwo("The larger of two quantities.", Math.max),
    floor: ofOne("Rounds down to a whole number.", Math.floor),
    ceil: ofOne("Rounds up to a whole number.", Math.ceil),
    round: ofOne("Rounds to the nearest whole number.", Math.round),
    log2: ofOne("The logarithm to base 2.", Math.log2, false),
    pow2: ofOne("2 raised to a number.", (power) => 2 ** power, false),
    length: {
      doc: "The number of items in a list.",
      parameters: ["list"],
      required: 1,
      call: ({ list }: Given) => quantity(list!.kind === "list" ? list!.items.length : 1),
    },
    interleave: {
      doc:
        "Share number `match` of a range that is split into `ways` shares in runs of `stripe` bytes. With `masks` " +
        "instead, bit *i* of an address's share is the parity of the address ANDed with mask *i*.",
      parameters: ["range", "ways", "stripe", "match", "masks"],
      required: 1,
      call: interleave,
    },
  }),
);
