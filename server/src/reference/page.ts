// A reference page as plain data, which the editor, the terminal and docs/reference each draw in their own way.

/** No kind of span holds markup or an address, so whatever a declaration says is shown as text. */
export interface Span {
  /** A `link` leads to the page that its text names. */
  kind: "text" | "code" | "strong" | "link";
  text: string;
}

export type Line = Span[];

export interface Table {
  kind: "table";
  columns: string[];
  /** A row's first cell names it, and its last is prose. */
  rows: Line[][];
}

export type Block =
  | { kind: "paragraph"; line: Line }
  | { kind: "list"; isNumbered: boolean; items: Line[] }
  | { kind: "code"; text: string }
  | Table
  /** Rows that belong to another page. */
  | { kind: "inherited"; from: string; table: Table };

export interface Section {
  title: string;
  blocks: Block[];
}

export interface Page {
  name: string;
  kind: "type" | "abstract type" | "preset" | "concept";
  /** Its heading in the index. */
  group: string;
  brief: Line;
  /** The first is the furthest. A preset's last is its type. */
  ancestors: string[];
  /** The types and presets directly below it. */
  descendants: string[];
  description: Block[];
  sections: Section[];
}

export interface IndexEntry extends Pick<Page, "name" | "kind" | "group" | "brief"> {
  /** Other words for it, and its former names. */
  synonyms: string[];
  /** Its own parameters, ports and statistics. */
  members: string[];
}

export const textOf = (line: Line): string => line.map(({ text }) => text).join("");

/** Entries by group, in their order. */
export function byGroup<Entry extends { group: string }>(entries: readonly Entry[]): [string, Entry[]][] {
  const groups = [...new Set(entries.map(({ group }) => group))];
  return groups.map((group) => [group, entries.filter((entry) => entry.group === group)]);
}
