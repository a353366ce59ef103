import type { Severity } from "../sim/declare/spec";
import { SYSTEM_CHECKS } from "../sim/system/checks/codes";

const error = (doc: string): { severity: Severity; doc: string } => ({ severity: "error", doc });

/** The checks on a description's text. Codes are stable. */
export const LANGUAGE_CHECKS = {
  syntax: error("The text does not follow the grammar, or a statement is unfinished."),
  misplaced: error("A statement is in a block where it has no meaning, such as a `param` inside `system`."),
  version: error("The file states a version of the language that this release does not know."),
  limit: error("The description is past one of the limits on size, depth or count."),
  import: error("An imported file cannot be read or loaded, or files import one another in a circle."),
  "no-system": error("A file that is run needs a `system` block, in itself or in a file that it imports."),
  duplicate: error(
    "A name is declared twice, a parameter is set twice in one block, or two components would share a name in the results.",
  ),
  circular: error("A value is defined through itself, or a module contains itself."),
  "unknown-name": error("No param, instance or function has this name. The nearest is offered."),
  "unknown-type": error("No type, preset or module has this name. The nearest is offered."),
  "unknown-parameter": error("The type has no such parameter. The nearest is offered."),
  "unknown-port": error("The component or module has no such port. The nearest is offered."),
  "unknown-choice": error("The word is not among those that the parameter takes."),
  "unknown-unit": error("The letters after a number are no unit. Case matters: `KiB`, `ns`, `GHz`."),
  "former-name": error("The name is from an earlier gem5, such as `master` or `hit_latency`. Today's is offered."),
  "abstract-type": error("The type is only a base for others, so one of those must be chosen."),
  "wrong-unit": error(
    "A quantity has the wrong dimension or lacks a unit: a time for cycles, a transfer rate for a clock.",
  ),
  "decimal-prefix": {
    severity: "warning",
    doc: "`kB`, `MB` and `GB` are read as powers of 1024, as gem5 reads them. `KiB`, `MiB` and `GiB` say so.",
  },
  "wrong-value": error("A value is of the wrong kind for its place, or arithmetic has no result."),
  "bad-value": SYSTEM_CHECKS["bad-value"],
  arguments: error("A module or function is given too many, too few or unknown arguments."),
  "bad-index": error("An index is outside its array or list, or an array is used without one."),
  "missing-file": error("An input file is not where the description says. The message gives the place sought."),
  "ambiguous-port": error("A wire leaves out the port's name where several ports fit."),
  "wrong-direction": SYSTEM_CHECKS["wrong-direction"],
  "wire-count": error("The two sides of a wire must have as many ends as each other, or one side a single end."),
  "port-order": error("Numbered places on a port must each be used once, from 0 without gaps."),
  "open-module-port": error("A module's port is wired on one side only."),
} satisfies Record<string, { severity: Severity; doc: string }>;

export type LanguageCode = keyof typeof LANGUAGE_CHECKS;
