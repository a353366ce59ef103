import { param } from "../../declare/params";
import type { ParamSpec } from "../../declare/params";
import type { Fact, Rule } from "../../declare/spec";
import { formatSize, isPowerOfTwo, nearestPowerOfTwo } from "../../declare/units";
import type { Int } from "../../kernel/numbers";

export const LARGEST_TABLE = 2 ** 24;

/** Unsigned saturating counters that start at 0. An index is taken modulo the size, a power of two. */
export class CounterTable {
  private readonly counters: Uint8Array;
  private readonly mask: number;
  private readonly top: number;

  constructor(size: Int, bits: number) {
    this.counters = new Uint8Array(size);
    this.mask = size - 1;
    this.top = (1 << bits) - 1;
  }

  /** Whether a counter is in its upper half. */
  isHigh(index: number): boolean {
    return this.counters[index & this.mask] > this.top >> 1;
  }

  move(index: number, up: boolean): void {
    const place = index & this.mask;
    const value = this.counters[place];
    if (value !== (up ? this.top : 0)) this.counters[place] = up ? value + 1 : value - 1;
  }
}

export function tableSize(doc: string, entries: number): ParamSpec<number> {
  return param.count(doc, { default: entries, max: LARGEST_TABLE, main: true });
}

export function counterBits(table: string): ParamSpec<number> {
  return param.count(`Bits in each ${table} counter.`, { default: 2, max: 8 });
}

/** A part's `instShiftAmt`, which the branch unit hands down. */
export const inheritedShift = param.count(
  "Low bits of the PC that are dropped before it indexes a table. Unset, it is the branch unit's.",
  { default: 0, min: 0, max: 8 },
);

/** Each named parameter, divided by the parameter `per` if there is one, must be a power of two. */
export function powerOfTwoRule(names: readonly string[], per?: string): Rule {
  return {
    code: "table-size",
    severity: "error",
    doc: "A predictor's table is indexed by address or history bits, so its number of rows must be a power of two.",
    check({ params, report }) {
      const divisor = per === undefined ? 1 : (params[per] as number);
      for (const name of names) {
        const size = params[name] as number;
        if (isPowerOfTwo(size / divisor)) continue;
        const rule = per === undefined ? "a power of two" : `${per} (${divisor}) times a power of two`;
        report(`${name} is ${size}, but must be ${rule}`, {
          param: name,
          fixes: [{ param: name, value: String(divisor * nearestPowerOfTwo(size / divisor)) }],
        });
      }
    },
  };
}

export function storageFact(bits: number): Fact {
  return { label: "Storage", value: formatSize(Math.ceil(bits / 8)) };
}

export function formatHistory(history: number, bits: number): string {
  return (history >>> 0)
    .toString(2)
    .padStart(32, "0")
    .slice(32 - Math.max(1, bits));
}
