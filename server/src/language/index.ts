// The way in to the description language. Editor features are apart, in editor/, so that a run does not load them.
import { builtIns } from "../sim/built-ins";
import type { Catalog } from "../sim/declare/catalog";
import type { ParamSpec, ParamValue } from "../sim/declare/params";
import type { Files } from "./files";
import { LimitReached, Problems } from "./problems";
import { convert } from "./resolve/convert";
import { Resolver } from "./resolve/description";
import type { Description, ResolveOptions } from "./resolve/description";
import { Evaluator } from "./resolve/evaluate";
import { settingOf } from "./resolve/settings";
import type { Override } from "./resolve/settings";

export type { Files } from "./files";
export type { DescriptionProblem, Replacement } from "./problems";
export { CLOCK } from "./resolve/convert";
export type { DeclaredParam, Description, ResolveOptions } from "./resolve/description";
export type { Override } from "./resolve/settings";
export type { SweepAxis } from "./resolve/sweep";
export { writeClock, writeName, writeRange, writeText, writeValue } from "./write";

/** Resolves, completes and checks a description. However wrong the text is, it gives problems and does not throw. */
export function resolveDescription(
  file: string,
  text: string,
  files: Files,
  options: ResolveOptions = {},
): Description {
  return new Resolver(file, text, files, options.catalog ?? builtIns, options).resolve();
}

/** Reads an override for a parameter that holds a plain value, where there is no description: on a gem5 config. */
export function readOverride(
  override: Override,
  spec: ParamSpec,
  files: Files,
  catalog: Catalog = builtIns,
): { value: ParamValue } | { problem: string } {
  const problems = new Problems();
  const evaluator = new Evaluator(catalog, problems, files);
  try {
    const value = problems.attempt(() => {
      const { steps, valueAt, value } = settingOf(override, evaluator, () => evaluator.globals);
      return convert(value!(spec), { name: steps.at(-1)!.name.name, spec, at: valueAt }, evaluator);
    });
    return value === undefined ? { problem: problems.list.at(-1)!.message } : { value };
  } catch (thrown) {
    if (thrown instanceof LimitReached) return { problem: thrown.message };
    throw thrown;
  }
}
