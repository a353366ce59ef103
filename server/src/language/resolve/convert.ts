// From a value as written to what a parameter holds.
import type { ParamKind, ParamSpec, ParamValue } from "../../sim/declare/params";
import { formatClock, formatTime } from "../../sim/declare/units";
import { breachOf } from "../../sim/system/checks/bounds";
import { Mistake, unknown } from "../problems";
import { periodOf, writeQuantity } from "../quantities";
import type { Dimension } from "../quantities";
import type { Span } from "../syntax/source";
import { textOf } from "../syntax/source";
import { writeClock, writeText, writeValue } from "../write";
import type { Evaluator } from "./evaluate";
import { asRange } from "./functions";
import { describe, showValue, wordOf } from "./values";
import type { Quantity, Value } from "./values";

/** A parameter that is being set. */
export interface Slot {
  name: string;
  spec: ParamSpec;
  /** The value's text. */
  at: Span;
  /** The component's clock period, where it is known. */
  clock?: number;
}

/** Every component and module has it, and passes it on to those inside. */
export const CLOCK: ParamSpec = {
  kind: "time",
  doc: "The clock, as a frequency or a period. Everything inside inherits it, unless it sets its own.",
  min: 1,
  max: 1e12,
};

const NUMERIC: Partial<Record<ParamKind, { takes: Dimension[]; need: string; units?: string[] }>> = {
  count: { takes: ["number"], need: "a whole number" },
  real: { takes: ["number", "percent"], need: "a number" },
  percent: { takes: ["number", "percent"], need: "a percentage such as 50%" },
  size: { takes: ["number", "size"], need: "a size such as 32KiB" },
  address: { takes: ["number", "size"], need: "an address such as 0x1000 or 2GiB" },
  cycles: { takes: ["number", "cycles"], need: "a number of cycles" },
  time: { takes: ["time", "frequency"], need: "a time such as 30ns", units: ["ns", "ps"] },
  bandwidth: { takes: ["bandwidth"], need: "a bandwidth such as 12.8GiB/s", units: ["GiB/s"] },
  current: { takes: ["current"], need: "a current such as 43mA", units: ["mA", "A"] },
  voltage: { takes: ["voltage"], need: "a voltage such as 1.2V", units: ["V"] },
};

/** The items for a list parameter, each with its own text where the list is written out. One may stand alone. */
export function itemsOf(value: Value, at: Span & { items?: Span[] }): { value: Value; at: Span }[] {
  if (value.kind !== "list") return [{ value, at }];
  return value.items.map((item, index) => ({ value: item, at: at.items?.[index] ?? at }));
}

/** For every kind but `object` and `reference`. */
export function convert(value: Value, slot: Slot, evaluator: Evaluator): ParamValue {
  const { spec } = slot;
  if (value.kind === "none" && !spec.choices?.includes("none")) return nothingFor(slot);
  if (!spec.list) return convertItem(value, slot, evaluator);
  const items = itemsOf(value, slot.at);
  evaluator.spend(slot.at, items.length);
  return items.map((item) => convertItem(item.value, { ...slot, at: item.at }, evaluator));
}

export function nothingFor({ name, spec, at }: Slot): ParamValue {
  if (spec.optional || spec.default === null) return null;
  if (spec.list) return [];
  throw new Mistake("wrong-value", at, `${name} needs a value, so it cannot be none`);
}

function convertItem(value: Value, slot: Slot, evaluator: Evaluator): ParamValue {
  const converted = unbounded(value, slot, evaluator);
  const breach = breachOf(slot.spec, converted);
  if (breach === undefined) return converted;
  const fixes = breach.nearest === undefined ? [] : [writeValue(breach.nearest, slot.spec)];
  throw new Mistake("bad-value", slot.at, `${slot.name} ${breach.text}`, fixes);
}

function unbounded(value: Value, slot: Slot, evaluator: Evaluator): ParamValue {
  const { name, spec, at } = slot;
  if (spec.kind === "choice") return choice(value, slot);
  if (spec.kind === "text" || spec.kind === "path") return text(value, slot, evaluator);
  if (value.kind === "word") throw evaluator.unknownName(value.name, value.scope);
  if (spec.kind === "range") return asRange(value, name, at);
  if (spec.kind === "flag" && value.kind === "flag") return value.on;
  const numeric = NUMERIC[spec.kind];
  if (numeric !== undefined && value.kind === "quantity") return amount(value, slot);
  const unquoted = value.kind === "text" && /^(\d|true$|false$)/.test(value.text) && textOf(at).startsWith('"');
  const fixes = unquoted ? [value.text] : spec.kind === "flag" ? ["true", "false"] : [];
  throw new Mistake(
    "wrong-value",
    at,
    `${name} needs ${numeric?.need ?? "true or false"}, but ${describe(value)}`,
    fixes,
  );
}

function choice(value: Value, { name, spec, at }: Slot): string {
  const choices = spec.choices ?? [];
  const word = wordOf(value) ?? showValue(value);
  if (choices.includes(word)) return word;
  const place = value.kind === "word" ? value.name : { ...at, name: word };
  throw unknown("unknown-choice", place, `${name} cannot be ${word}`, choices, "use one of");
}

function text(value: Value, { name, spec, at }: Slot, evaluator: Evaluator): string {
  if (value.kind === "word") {
    const slip = evaluator.unknownName(value.name, value.scope);
    if (!(slip instanceof Mistake) || slip.fixes.length > 0) throw slip;
    throw new Mistake(slip.code, slip.at, `${slip.message}; a string needs quotes`, [writeText(value.name.name)]);
  }
  if (value.kind === "quantity" && spec.kind === "text") return showValue(value);
  if (value.kind !== "text")
    throw new Mistake("wrong-value", at, `${name} needs a string in quotes, but ${describe(value)}`);
  if (spec.kind === "text") return value.text;
  if (value.text === "") throw new Mistake("missing-file", at, `${name} is empty, but must name a file`);
  const path = evaluator.files.resolve(value.folder, value.text);
  if (evaluator.files.exists?.(path) === false) {
    throw new Mistake("missing-file", at, `${name} is ${writeText(value.text)}, but there is no ${path}`);
  }
  return path;
}

function amount(value: Quantity, slot: Slot): number {
  const { kind } = slot.spec;
  const isZero = value.dimension === "number" && value.amount === 0;
  if (!isZero && !NUMERIC[kind]!.takes.includes(value.dimension)) throw wrongUnit(value, slot);
  if (value.dimension === "frequency") {
    if (value.amount > 0) return periodOf(value.amount);
    throw new Mistake("bad-value", slot.at, `${slot.name} is ${showValue(value)}, but must be above zero`);
  }
  if (kind === "time") return Math.round(value.amount);
  // Adding zero turns -0 into 0.
  return kind === "real" && value.dimension === "percent" ? value.amount / 100 : value.amount + 0;
}

function wrongUnit(value: Quantity, { name, spec, at, clock }: Slot): Mistake {
  const mistake = (message: string, ...fixes: string[]): Mistake => new Mistake("wrong-unit", at, message, fixes);
  const shown = showValue(value);
  if (spec.kind === "time" && value.dimension === "transfers") {
    const half = writeQuantity(value.amount / 2, "frequency");
    return mistake(
      `${name} needs a frequency, but ${shown} is a transfer rate; at two transfers a cycle that is ${half}`,
      half,
    );
  }
  if (spec.kind === "cycles" && value.dimension === "time" && clock !== undefined) {
    const cycles = String(Math.ceil(value.amount / clock));
    return mistake(
      `${name} counts cycles, but ${shown} is a time; at ${formatClock(clock)} that is ${cycles} cycles`,
      cycles,
    );
  }
  if (spec.kind === "time" && value.dimension === "cycles" && clock !== undefined) {
    const time = Math.round(value.amount * clock);
    return mistake(
      `${name} is a time, not cycles; ${shown} at ${writeClock(clock)} is ${formatTime(time)}`,
      writeQuantity(time, "time"),
    );
  }
  const { need, units } =
    spec === CLOCK ? { need: "a frequency such as 3GHz", units: ["GHz", "MHz", "ps"] } : NUMERIC[spec.kind]!;
  if (value.dimension !== "number" || units === undefined)
    return mistake(`${name} needs ${need}, but ${describe(value)}`);
  const ticks =
    spec.kind === "time" && spec !== CLOCK ? `; as gem5's ticks, ${shown} is ${formatTime(value.amount)}` : "";
  const fixes = units.map((unit) => (/^\d[\w.]*$/.test(textOf(at)) ? textOf(at) + unit : `(${textOf(at)}) * 1${unit}`));
  return mistake(`${name} needs a unit, as in ${shown}${units[0]}${ticks}`, ...fixes);
}
