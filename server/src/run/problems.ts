import { describeThrown, placeInUserCode } from "../plugins/faults";
import { InputError, SimulationError } from "../sim/kernel/errors";
import type { FilePlace } from "../sim/kernel/errors";
import type { Origin, Problem, ResolvedSystem } from "../sim/system/resolved";

/** A place with no line has line 0. */
function originAt({ file, line = 0, column = line === 0 ? 0 : 1 }: FilePlace): Origin {
  return { file, from: 0, to: 0, line, column };
}

/** Turns whatever was thrown into a message with a place. */
export function problemOf(error: unknown, system?: ResolvedSystem): Problem {
  const severity = "error";
  if (error instanceof InputError) {
    return { code: "input", severity, message: error.message, origin: error.place && originAt(error.place) };
  }
  if (error instanceof SimulationError) {
    const node = system?.nodes.find(({ path }) => path === error.component) ?? system?.nodes[0];
    return { code: error.kind, severity, message: error.message, origin: node?.origin, node: error.component };
  }
  if (process.env.UNCORE_STACK) console.error(error);
  const place = placeInUserCode(error);
  if (place) return { code: "component", severity, message: describeThrown(error), origin: originAt(place) };
  const message = error instanceof Error ? error.message : String(error);
  if (/allocation failed|out of memory|Invalid typed array length/i.test(message)) {
    return { code: "limit", severity, message: `this machine has too little memory for the system (${message})` };
  }
  return { code: "internal", severity, message: `internal error: ${message}. Set UNCORE_STACK=1 to see where` };
}

export function hasErrors(problems: readonly Problem[]): boolean {
  return problems.some(({ severity }) => severity === "error");
}

export function throwFirstError(problems: readonly Problem[]): void {
  const error = problems.find(({ severity }) => severity === "error");
  if (error) throw new InputError(error.message, error.origin);
}

export function placeText({ file, line, column }: Origin): string {
  return line === 0 ? file : `${file}:${line}:${column}`;
}

/** As compilers write it, which editors and terminals turn into a link. */
export function problemLine({ origin, severity, message }: Problem): string {
  return `${origin === undefined ? "" : `${placeText(origin)}: `}${severity}: ${message}`;
}
