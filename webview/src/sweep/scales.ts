import { amountOf, findUnit } from "../../../server/src/language/quantities";
import type { SweepColumn } from "../../../server/src/protocol/sweeps";

/** What an axis's labels amount to, if all are numbers or quantities. */
export function amountsOf(labels: string[]): number[] | undefined {
  const amounts = labels.map((label) => {
    const [, count, name] = /^(-?[\d.]+(?:e[-+]?\d+)?)\s*(\S*)$/.exec(label) ?? [];
    const unit = findUnit(name);
    return name === "" ? Number(count) : unit ? amountOf(Number(count), unit) : NaN;
  });
  return amounts.every(Number.isFinite) ? amounts : undefined;
}

/** Each amount's place from 0 to 1, on a linear or a logarithmic scale: whichever keeps neighbours further apart. */
export function spread(amounts: number[]): number[] {
  const scaled = (values: number[]): number[] => {
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return values.map((value) => (most === least ? 0.5 : (value - least) / (most - least)));
  };
  const narrowestGap = (places: number[]): number => {
    const sorted = [...new Set(places)].sort((a, b) => a - b);
    return Math.min(...sorted.slice(1).map((place, index) => place - sorted[index]));
  };
  const [linear, logarithmic] = [scaled(amounts), scaled(amounts.map(Math.log))];
  return amounts.every((amount) => amount > 0) && narrowestGap(logarithmic) > narrowestGap(linear)
    ? logarithmic
    : linear;
}

const WANTED_STEPS = 5;

/** Round values that span zero and these. Bytes are round in powers of 1024. */
export function ticksFor(values: number[], { format, unit }: Partial<SweepColumn>): number[] {
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const span = most - least || 1;
  const isBinary = format === "size" || format === "bandwidth" || unit === "Byte" || unit === "Byte/Second";
  const base = isBinary ? 1024 ** Math.floor(Math.log2(span) / 10) : 1;
  const power = base * 10 ** Math.floor(Math.log10(span / WANTED_STEPS / base));
  const step = [1, 2, 5, 10].find((factor) => span / (factor * power) <= WANTED_STEPS + 1)! * power;
  const first = Math.floor(least / step);
  return Array.from({ length: Math.max(2, Math.ceil(most / step) - first + 1) }, (_, index) => (first + index) * step);
}
