// The functions in a declaration, which are called while a system is checked.
import { basename } from "node:path";
import type { ComponentSpec, Rule } from "../sim/declare/spec";
import { describeThrown, placeInUserCode } from "./faults";

export const HOOKS = ["facts", "ranges", "derive", "interleave"] as const;
export type Hook = (typeof HOOKS)[number];

export const ownHooks = (spec: ComponentSpec): Hook[] =>
  HOOKS.filter((hook) => spec[hook] !== undefined && spec[hook] !== spec.base?.[hook]);

export const ownRules = (spec: ComponentSpec): Rule[] => spec.rules.slice(spec.base?.rules.length ?? 0);

/** The checker reports a hook's exception by its message alone, so the line goes into that. */
function namingItsLine<Args extends unknown[], Result>(hook: (...args: Args) => Result): (...args: Args) => Result {
  return (...args) => {
    try {
      return hook(...args);
    } catch (error) {
      const place = placeInUserCode(error);
      if (place === undefined) throw error;
      throw new Error(`${basename(place.file)}:${place.line}: ${describeThrown(error)}`, { cause: error });
    }
  };
}

export function placeHookFaults(specs: readonly ComponentSpec[]): void {
  for (const spec of specs) {
    for (const rule of ownRules(spec)) rule.check = namingItsLine(rule.check);
    for (const hook of ownHooks(spec)) Object.assign(spec, { [hook]: namingItsLine(spec[hook] as () => unknown) });
  }
}
