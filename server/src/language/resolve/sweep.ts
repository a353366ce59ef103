import { LIMITS } from "../limits";
import { Mistake } from "../problems";
import type { Origin } from "../../sim/system/resolved";
import type { Expression, Statement, StatementOf } from "../syntax/ast";
import { originOf, textOf } from "../syntax/source";
import type { Evaluator } from "./evaluate";
import { firstWord } from "./program";
import type { Override, Setting } from "./settings";
import { showValue } from "./values";
import type { Value } from "./values";

/** One line of a sweep block. A point takes one override from each axis. */
export interface SweepAxis {
  /** A param, or a dotted path, as written. */
  name: string;
  values: { /** For a table: a string has no quotes. */ label: string; override: Override }[];
  origin?: Origin;
}

/** The axes, and for each a setting with no value, by which its path is checked. */
export function readSweep(
  { body }: StatementOf<"sweep">,
  evaluator: Evaluator,
): { axes: SweepAxis[]; probes: Setting[] } {
  const axes: SweepAxis[] = [];
  const probes: Setting[] = [];

  function read(statement: Statement): void {
    if (statement.kind === "incomplete") return;
    if (statement.kind !== "setting") {
      throw new Mistake("misplaced", firstWord(statement), "a sweep holds only lines such as size = [256KiB, 1MiB]");
    }
    const { target, value } = statement;
    const steps = evaluator.path(target, evaluator.globals);
    const name = steps
      .map(({ name, index }) => name.name + (index === undefined ? "" : `[${index === "every" ? "*" : index}]`))
      .join(".");
    if (steps.some(({ index }) => typeof index === "object"))
      throw new Mistake("bad-index", target, "a sweep picks one element, or [*]");
    if (axes.some((axis) => axis.name === name)) throw new Mistake("duplicate", target, `${name} is swept twice`);
    const param = steps.length === 1 ? evaluator.globals.variable(name) : undefined;
    if (param?.get(evaluator.problems).kind === "type" && value.kind === "list") {
      for (const item of value.items) if (item.kind !== "none") evaluator.type(item, evaluator.globals);
    }
    const values = valuesOf(value, evaluator).map(({ text, label, folder }) => ({
      label,
      override: { name, value: text, folder, label: `${name} = ${text}` },
    }));
    if (values.length === 0) throw new Mistake("wrong-value", value, `${name} needs at least one value`);
    axes.push({ name, values, origin: originOf(target) });
    probes.push({ steps, at: target, valueAt: value });
  }

  for (const statement of body.statements) evaluator.problems.attempt(() => read(statement));
  return { axes, probes };
}

function valuesOf(expression: Expression, evaluator: Evaluator): { text: string; label: string; folder: string }[] {
  const value = evaluator.value(expression, evaluator.globals);
  const { folder } = expression.source;
  const entry = (item: Value, written?: Expression): { text: string; label: string; folder: string } => {
    // A type's settings exist only as text.
    const text =
      written && (item.kind === "type" || item.kind === "list") ? textOf(written) : showValue(item, LIMITS.valueLength);
    return item.kind === "text"
      ? { text, label: item.text, folder: item.folder }
      : { text, label: text.replace(/\s+/g, " "), folder };
  };
  if (value.kind === "range") {
    const { start, end } = value.range;
    if (end - start > LIMITS.valueLength)
      throw new Mistake("limit", expression, `an axis has at most ${LIMITS.valueLength} values`);
    return Array.from({ length: end - start }, (_, step) => ({
      text: `${start + step}`,
      label: `${start + step}`,
      folder,
    }));
  }
  if (value.kind !== "list") return [entry(value, expression)];
  if (expression.kind === "list") return value.items.map((item, index) => entry(item, expression.items[index]));
  return value.items.map((item, index) => {
    const picked = `(${textOf(expression)})[${index}]`;
    return item.kind === "type" || item.kind === "list" ? { ...entry(item), text: picked } : entry(item);
  });
}
