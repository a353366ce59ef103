import { textOf } from "./page";
import type { IndexEntry } from "./page";

export interface Match {
  entry: IndexEntry;
  /** The synonym or member that matched, where the name did not. */
  through?: string;
}

/** "next-line", "Next Line" and "next_line" are one word. */
const squeeze = (text: string): string => text.toLowerCase().replace(/[\s_.-]+/g, "");

/** The entries that fit, best first: by name, then by synonym, then by a member's name, then by their brief. */
export function search(index: readonly IndexEntry[], query: string): Match[] {
  const wanted = squeeze(query);
  const words = query.toLowerCase().split(/\s+/);
  const is = (text: string): boolean => squeeze(text) === wanted;
  const has = (text: string): boolean => squeeze(text).includes(wanted);
  const hasWords = (text: string): boolean => words.every((word) => text.toLowerCase().includes(word));
  const tests: ((entry: IndexEntry) => boolean | string | undefined)[] = [
    ({ name }) => is(name),
    ({ name }) => squeeze(name).startsWith(wanted),
    ({ synonyms }) => synonyms.find(is),
    ({ name }) => has(name),
    ({ members }) => members.find(is),
    ({ synonyms }) => synonyms.find(has),
    ({ name, group, brief, synonyms }) => hasWords([name, group, textOf(brief), ...synonyms].join(" ")),
    ({ members }) => members.find(has),
  ];
  const found = new Map<IndexEntry, Match>();
  for (const test of tests) {
    for (const entry of index) {
      const result = !found.has(entry) && test(entry);
      if (result) found.set(entry, { entry, through: result === true ? undefined : result });
    }
  }
  return [...found.values()];
}
