import { distance } from "fastest-levenshtein";
import type { Origin, Problem } from "../sim/system/resolved";
import { LANGUAGE_CHECKS } from "./codes";
import type { LanguageCode } from "./codes";
import { originOf } from "./syntax/source";
import type { Span } from "./syntax/source";

/** A quick fix that replaces a span of a file. */
export interface Replacement {
  title: string;
  origin: Origin;
  text: string;
}

export interface DescriptionProblem extends Problem {
  replacements?: Replacement[];
}

/** New text for the span at fault, or for another. */
export type Fix = string | { title: string; at: Span; text: string };

/** Thrown to give up on one statement. It is no Error, since a stack trace would only cost time. */
export class Mistake {
  constructor(
    readonly code: LanguageCode,
    readonly at: Span,
    readonly message: string,
    readonly fixes: readonly Fix[] = [],
  ) {}
}

/** Thrown in place of a mistake that has its message already. */
export const ALREADY_REPORTED = Symbol("already reported");

/** Thrown to give up on the whole description. */
export class LimitReached {
  constructor(
    readonly at: Span,
    readonly message: string,
  ) {}
}

const MOST_PROBLEMS = 200;

/** Keeps one problem for each place, however many array elements or module instances meet it. */
export class Problems {
  readonly list: DescriptionProblem[] = [];
  private readonly seen = new Set<string>();

  add({ code, at, message, fixes }: Mistake, subject?: string): void {
    const key = `${code} ${at.from} ${at.source.label ?? at.source.file}`;
    if (this.seen.has(key) || (this.list.length >= MOST_PROBLEMS && this.hasErrors)) return;
    this.seen.add(key);
    const replacements = fixes.flatMap((fix) => {
      const { title, text, at: place } = typeof fix === "string" ? { title: `Change to ${fix}`, text: fix, at } : fix;
      const origin = originOf(place);
      return origin === undefined ? [] : [{ title, origin, text }];
    });
    this.list.push({
      code,
      severity: LANGUAGE_CHECKS[code].severity,
      message: [at.source.label ?? subject, message].filter(Boolean).join(": "),
      origin: originOf(at),
      ...(replacements.length > 0 && { replacements }),
    });
  }

  get hasErrors(): boolean {
    return this.list.some((problem) => problem.severity === "error");
  }

  /** Runs some work; if that meets a mistake, records it and gives undefined. */
  attempt<T>(work: () => T, subject?: string): T | undefined {
    try {
      return work();
    } catch (thrown) {
      if (thrown instanceof Mistake) this.add(thrown, subject);
      else if (thrown !== ALREADY_REPORTED) throw thrown;
      return undefined;
    }
  }
}

/** The candidate that a word is most likely a slip for, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const lower = word.toLowerCase();
  const letters = (text: string): string => [...text].sort().join("");
  let best: string | undefined;
  let least = word.length < 2 ? 1 : Math.max(1, Math.floor(word.length / 3)) + 1;
  if (word.length > 100) return undefined;
  for (const candidate of candidates) {
    const other = candidate.toLowerCase();
    let cost = distance(lower, other);
    if (cost === 2 && letters(lower) === letters(other)) cost = 1;
    else if (lower.length >= 3 && (other.startsWith(lower) || other.endsWith(lower))) {
      cost = Math.min(cost, 1.5 + cost / 100);
    }
    if (cost < least && candidate !== word) [best, least] = [candidate, cost];
  }
  return best;
}

export function listed(words: readonly string[], conjunction = "and", most = 12): string {
  if (words.length > most) return `${words.slice(0, most).join(", ")} ${conjunction} ${words.length - most} more`;
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} ${conjunction} ${words.at(-1)}`;
}

/** A name that is not among the candidates: offers the nearest or, failing that and given a lead-in, lists them. */
export function unknown(
  code: LanguageCode,
  name: Span & { name: string },
  message: string,
  candidates: readonly string[],
  leadIn?: string,
): Mistake {
  const guess = nearest(name.name, candidates);
  if (guess !== undefined) return new Mistake(code, name, `${message}; did you mean ${guess}?`, [guess]);
  if (leadIn === undefined || candidates.length === 0) return new Mistake(code, name, message);
  return new Mistake(
    code,
    name,
    `${message}; ${leadIn} ${listed(candidates)}`,
    candidates.length <= 4 ? candidates : [],
  );
}

/** The mistake of using a name from an earlier gem5, if that is what this is. */
export function formerName(
  name: Span & { name: string },
  specs: Iterable<[string, { formerNames?: readonly string[] }]>,
): Mistake | undefined {
  const today = [...specs].filter(([, spec]) => spec.formerNames?.includes(name.name)).map(([current]) => current);
  if (today.length === 0) return undefined;
  return new Mistake("former-name", name, `gem5's ${name.name} is called ${listed(today, "or")} here`, today);
}
