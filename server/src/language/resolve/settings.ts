// Settings on their way down to the component that they are for.
import type { ParamKind } from "../../sim/declare/params";
import { Mistake } from "../problems";
import type { Expression } from "../syntax/ast";
import { parse } from "../syntax/parse";
import { Source } from "../syntax/source";
import type { Span } from "../syntax/source";
import type { Evaluator } from "./evaluate";
import type { Scope } from "./scope";
import type { Step, Value } from "./values";

/** Tells an override whether its text needs quotes, and a name what to be taken for. */
export interface Expectation {
  kind: ParamKind;
  list?: boolean;
}

export interface Setting {
  /** From the component that has received it; the last is the parameter. */
  steps: readonly Step[];
  at: Span;
  valueAt: Span;
  /** Absent from a sweep's axis, whose path is only checked. */
  value?(expected?: Expectation): Value;
}

/** A value from outside the description, for a param or for a dotted path to a component's parameter. */
export interface Override {
  name: string;
  /** Written as in a description, except that strings need no quotes. */
  value: string;
  /** What relative paths in it start from. */
  folder: string;
  /** How messages name it, if not as `--set NAME=VALUE`. */
  label?: string;
}

/** Whether a step names this member: as `core`, `core[*]`, `core[3]` or, as results do, `core3`. */
export function picks({ name, index }: Step, member: string, element: number | undefined, resultName: string): boolean {
  if (index === undefined) return name.name === member || name.name === resultName;
  if (name.name !== member || element === undefined) return false;
  return typeof index === "object"
    ? element >= index.start && element < index.end
    : index === "every" || index === element;
}

export const descend = (setting: Setting): Setting => ({ ...setting, steps: setting.steps.slice(1) });

const PREFIX = "value = ";

function sourceOf({ name, value, folder, label = `--set ${name}=${value}` }: Override): Source {
  return new Source("", PREFIX + value.trim(), folder, label);
}

function stepsOf(path: string, at: Span): Step[] {
  return path.split(".").map((part) => {
    const [, name, index] = /^`?([\w-]+)`?(?:\[(\d+|\*)\])?$/.exec(part.trim()) ?? [];
    if (name === undefined)
      throw new Mistake("syntax", at, "the name must be a param, or a path such as core[0].l1d.size");
    return {
      name: { ...at, kind: "name", name },
      index: index === undefined ? index : index === "*" ? "every" : Number(index),
      at,
    };
  });
}

function expressionIn(source: Source): Expression | Mistake {
  const { statements, mistakes } = parse(source);
  const [statement] = statements;
  if (mistakes.length === 0 && statements.length === 1 && statement.kind === "setting") return statement.value;
  const at = source.span(0, 0);
  return new Mistake("syntax", at, source.text === PREFIX ? "the value is missing" : "this is not one value");
}

export function settingOf(override: Override, evaluator: Evaluator, scope: () => Scope): Setting {
  const source = sourceOf(override);
  const at = source.span(PREFIX.length, source.text.length);
  const text = (written: string): Value => ({ kind: "text", text: written, folder: override.folder });
  const expression = expressionIn(source);

  function value(expected?: Expectation): Value {
    const written = override.value;
    const isText = expected?.kind === "text" || expected?.kind === "path";
    const looksLikePath =
      expected === undefined && /^[^\d["{]*[./\\]|^[^[]*\.[a-z]\w*$/i.test(written) && !/[{("]/.test(written);
    if ((isText && !/^(["[]|none$)/.test(written)) || looksLikePath) {
      return expected?.list && expected.kind === "text"
        ? { kind: "list", items: written.trim().split(/\s+/).map(text) }
        : text(written);
    }
    // A shell takes the quotes out of ["a", "b"].
    if (isText && /^\[[^"]*\]$/.test(written)) {
      return {
        kind: "list",
        items: written
          .slice(1, -1)
          .split(",")
          .map((item) => item.trim())
          .filter(Boolean)
          .map(text),
      };
    }
    if (expression instanceof Mistake) throw expression;
    return evaluator.value(expression, scope(), expected?.kind === "reference" ? "instance" : "value");
  }
  return { steps: stepsOf(override.name, at), at, valueAt: at, value };
}

/** What a param's default says about the values that it takes. */
export function expectationOf(value: Value | undefined): Expectation | undefined {
  const sample = value?.kind === "list" ? value.items[0] : value;
  if (sample === undefined || sample.kind === "none") return undefined;
  return { kind: sample.kind === "text" ? "text" : "real", list: value?.kind === "list" };
}
