// Pages as text for a terminal.
import { byGroup, textOf } from "./page";
import type { Block, IndexEntry, Line, Page, Table } from "./page";
import { rowsOf } from "./tables";
import { wrap } from "./wrap";

const INDENT = "  ";

function paragraph(text: string, width: number, first: string, rest = " ".repeat(first.length)): string[] {
  return wrap(text.split(" "), " ", width - rest.length).map((line, at) => (at === 0 ? first : rest) + line);
}

/** A row is a heading with its short cells, then its prose. */
function rowLines({ columns }: Table, [name, ...cells]: Line[], width: number): string[] {
  const notes = cells.slice(0, -1).map((cell, index) => {
    const isValue = columns[index + 1] === "Default" && cell[0].kind !== "text";
    return (isValue ? "default " : "") + textOf(cell);
  });
  const heading = textOf(name) + (notes.length > 0 ? `  (${notes.join("; ")})` : "");
  return [
    ...paragraph(heading, width, INDENT, INDENT.repeat(4)),
    ...paragraph(textOf(cells.at(-1)!), width, INDENT.repeat(3)),
  ];
}

function blockLines(block: Block, width: number): string[] {
  switch (block.kind) {
    case "paragraph":
      return paragraph(textOf(block.line), width, INDENT);
    case "list":
      return block.items.flatMap((item, index) =>
        paragraph(textOf(item), width, `${INDENT}${block.isNumbered ? `${index + 1}.` : "-"} `),
      );
    case "code":
      return block.text.split("\n").map((line) => (INDENT + line).trimEnd());
    case "table":
      return block.rows.flatMap((row) => rowLines(block, row, width));
    case "inherited":
      return [`${INDENT}From ${block.from}:`, ...blockLines(block.table, width)];
  }
}

const apart = (groups: string[][]): string[] => groups.flatMap((lines, index) => (index > 0 ? ["", ...lines] : lines));

export function pageLines(page: Page, width: number): string[] {
  const body = (blocks: Block[]): string[] => apart(blocks.map((block) => blockLines(block, width)));
  const { name, kind, brief, ancestors, descendants } = page;
  const family = [
    ...(ancestors.length > 0 ? paragraph(ancestors.toReversed().join(" < "), width, `${INDENT}Extends: `) : []),
    ...(descendants.length > 0 ? paragraph(descendants.join(", "), width, `${INDENT}Extended by: `) : []),
  ];
  return apart([
    [`${name} (${kind})`, ...paragraph(textOf(brief), width, INDENT), ...family],
    body(page.description),
    ...page.sections.map(({ title, blocks }) => [title.toUpperCase(), ...body(blocks)]),
  ]);
}

/** The rows of a page that have this name. */
export function memberLines({ sections }: Page, member: string, width: number): string[] {
  return sections.flatMap(({ blocks }) =>
    blocks.flatMap((block) => {
      const rows = rowsOf(block).filter(([name]) => textOf(name).replace("*.", "") === member);
      return rows.flatMap((row) => rowLines(block.kind === "inherited" ? block.table : (block as Table), row, width));
    }),
  );
}

export function entryLines(entries: readonly IndexEntry[], width: number): string[] {
  const longest = Math.max(...entries.map(({ name }) => name.length));
  return entries.flatMap(({ name, brief }) => paragraph(textOf(brief), width, INDENT + name.padEnd(longest + 2)));
}

export function indexLines(index: readonly IndexEntry[], width: number): string[] {
  return apart(byGroup(index).map(([group, entries]) => [group.toUpperCase(), ...entryLines(entries, width)]));
}
