import { TICKS_PER_SECOND } from "../sim/declare/units";

/** Amounts are kept in bytes, ticks, hertz, bytes a second, transfers a second, amperes and volts. */
export type Dimension =
  "number" | "size" | "time" | "frequency" | "cycles" | "bandwidth" | "transfers" | "percent" | "current" | "voltage";

export interface Unit {
  name: string;
  dimension: Dimension;
  /** Powers of ten are kept apart from other factors, so that `43mA` is exactly the number 0.043. */
  exponent: number;
  factor: number;
  /** The usual spelling, if this is another. */
  spelling?: string;
  /** A decimal prefix that is read as a binary one. */
  looksDecimal?: boolean;
}

function decimal(dimension: Dimension, exponents: Record<string, number>, spelling?: string): Unit[] {
  return Object.entries(exponents).map(([name, exponent]) => ({ name, dimension, exponent, factor: 1, spelling }));
}

function binary(dimension: Dimension, base: string): Unit[] {
  return ["", "K", "M", "G", "T", "P", "E"].flatMap((letter, power) => {
    const unit = { name: `${letter}${letter && "i"}${base}`, dimension, exponent: 0, factor: 1024 ** power };
    const lookalikes = letter === "K" ? ["k", "K"] : [...letter];
    return [
      unit,
      ...lookalikes.map((prefix) => ({ ...unit, name: prefix + base, spelling: unit.name, looksDecimal: true })),
    ];
  });
}

/** Smallest first within a dimension. */
export const UNITS: readonly Unit[] = [
  ...binary("size", "B"),
  ...binary("bandwidth", "B/s"),
  ...decimal("time", { ps: 0, ns: 3, us: 6, ms: 9, s: 12 }),
  ...decimal("time", { t: 0 }, "ps"),
  ...decimal("time", { µs: 6 }, "us"),
  ...decimal("frequency", { Hz: 0, kHz: 3, MHz: 6, GHz: 9, THz: 12 }),
  ...decimal("cycles", { cycles: 0 }),
  ...decimal("cycles", { cycle: 0 }, "cycles"),
  ...decimal("transfers", { "MT/s": 6, "GT/s": 9 }),
  ...decimal("percent", { "%": 0 }),
  ...decimal("current", { uA: -6, mA: -3, A: 0 }),
  ...decimal("voltage", { mV: -3, V: 0 }),
];

const BY_NAME = new Map(UNITS.map((unit) => [unit.name, unit]));

export const findUnit = (name: string): Unit | undefined => BY_NAME.get(name);
export const isUnit = (name: string): boolean => BY_NAME.has(name);

/** The units that we write and offer. */
export function unitsOf(dimension: Dimension): Unit[] {
  return UNITS.filter((unit) => unit.dimension === dimension && unit.spelling === undefined);
}

function shifted(value: number, exponent: number): number {
  if (exponent === 0 || !Number.isFinite(value)) return value;
  const [digits, own] = value.toExponential().split("e");
  return Number(`${digits}e${Number(own) + exponent}`);
}

export const amountOf = (count: number, unit: Unit): number => shifted(count, unit.exponent) * unit.factor;

/** Text that reads back as exactly this amount, in the largest unit that keeps it short. */
export function writeQuantity(amount: number, dimension: Dimension): string {
  const units = unitsOf(dimension);
  if (units.length === 0) return String(amount);
  const decimals = dimension === "size" ? 1 : 3;
  const countIn = (unit: Unit): number => shifted(amount / unit.factor, -unit.exponent);
  const fits = (unit: Unit): boolean => {
    const count = countIn(unit);
    return Math.abs(count) >= 1 && Number(count.toFixed(decimals)) === count && amountOf(count, unit) === amount;
  };
  const plain = units.find((unit) => unit.exponent === 0) ?? units[0];
  const unit = units.findLast(fits) ?? plain;
  return `${countIn(unit)}${unit.name}`;
}

export const periodOf = (hertz: number): number => Math.round(TICKS_PER_SECOND / hertz);

export const DIMENSION_NAMES: Record<Dimension, string> = {
  number: "a plain number",
  size: "a size",
  time: "a time",
  frequency: "a frequency",
  cycles: "a number of cycles",
  bandwidth: "a bandwidth",
  transfers: "a transfer rate",
  percent: "a percentage",
  current: "a current",
  voltage: "a voltage",
};
