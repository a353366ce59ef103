// What a sweep varies, and the points that this makes.
import type { Override, SweepAxis } from "../../language";
import { formatCount } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";

export const MOST_POINTS = 10_000;

/** An axis from outside a description. Its values are `a,b,c`, `[a, b, c]` or a range of whole numbers, `1..4`. */
export function parseAxis(name: string, text: string, folder: string): SweepAxis {
  const range = /^\s*(\d+)\s*\.\.\s*(\d+)\s*$/.exec(text);
  const items = range ? wholeNumbers(Number(range[1]), Number(range[2])) : listedValues(text);
  if (items.length === 0 || items.includes("")) throw new InputError(`${name} lacks a value`);
  const values = items.map((value) => ({
    label: value.replace(/^"([^"]*)"$/, "$1"),
    override: { name, value, folder, label: `--vary ${name}` },
  }));
  return { name, values };
}

function wholeNumbers(start: number, end: number): string[] {
  refuseTooMany(end - start);
  return Array.from({ length: end - start }, (_, step) => String(start + step));
}

function listedValues(text: string): string[] {
  const items = splitAtOuterCommas(text);
  return items.length === 1 && /^\[.*\]$/s.test(items[0]) ? splitAtOuterCommas(items[0].slice(1, -1)) : items;
}

function splitAtOuterCommas(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:\\.|[^"\\])*"|./gs)) {
    if (/^[[{(]$/.test(token)) depth++;
    if (/^[\]})]$/.test(token)) depth--;
    if (token === "," && depth === 0) items.push("");
    else items[items.length - 1] += token;
  }
  return items.map((item) => item.trim());
}

/** An axis that is given takes the place of the block's line of that name, and a name that is set is not varied. */
export function combineAxes(block: SweepAxis[], given: SweepAxis[], set: Override[]): SweepAxis[] {
  const unset = block.filter(({ name }) => !set.some((override) => override.name === name));
  return [...new Map([...unset, ...given].map((axis) => [axis.name, axis])).values()];
}

/** Every way to take one value from each axis, as indices. The last axis changes fastest. */
export function everyChoice(axes: SweepAxis[]): number[][] {
  refuseTooMany(axes.reduce((count, { values }) => count * values.length, 1));
  return axes.reduce<number[][]>(
    (choices, { values }) => choices.flatMap((choice) => values.map((_, index) => [...choice, index])),
    [[]],
  );
}

function refuseTooMany(points: number): void {
  if (points <= MOST_POINTS) return;
  const count = points < 1e15 ? formatCount(points) : "far too many";
  throw new InputError(`this sweep has ${count} points, and the limit is ${formatCount(MOST_POINTS)}`);
}
