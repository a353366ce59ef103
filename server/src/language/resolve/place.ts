import type { Span } from "../syntax/source";
import type { Setting } from "./settings";

/** Where a new instance goes, and what comes down to it. */
export interface Place {
  path: string;
  /** Where it is named. */
  at: Span;
  clock: number;
  depth: number;
  /** From dotted paths further out, which override its own. */
  settings: readonly Setting[];
  doc?: string;
}

/** Written out, since spreading an object costs many times as much, and this runs for every instance at every keystroke. */
export function placeIn({ clock, depth }: Place, path: string, at: Span, settings: Setting[], doc?: string): Place {
  return { path, at, clock, depth, settings, doc };
}
