// Reads the Markdown of declarations: paragraphs, lists, fenced code, `code` and **bold**. All else is text.
import type { Block, Line, Span } from "./page";

/** Whether a name has a page to link to. */
export type HasPage = (name: string) => boolean;

const ITEM = /^(?:[-*]|\d+\.) +/;

export function parseLine(markdown: string, hasPage: HasPage): Line {
  const parts = markdown
    .replace(/\s+/g, " ")
    .trim()
    .split(/(`[^`]+`|\*\*[^*`]+\*\*)/);
  return parts.flatMap((part, index): Span[] => {
    if (index % 2 === 0) return part === "" ? [] : [{ kind: "text", text: part }];
    if (part.startsWith("*")) return [{ kind: "strong", text: part.slice(2, -2) }];
    const text = part.slice(1, -1);
    return [{ kind: hasPage(text) ? "link" : "code", text }];
  });
}

/** Removes the indentation that a template literal gives its lines. The first starts at the quote, and has none. */
export function dedent(text: string): string {
  const [first, ...rest] = text.split(/\r\n?|\n/);
  const least = rest.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return [first, ...rest.map((line) => line.slice(least))].join("\n").trim();
}

export function parseBlocks(markdown: string, hasPage: HasPage): Block[] {
  return dedent(markdown)
    .split(/^```.*$/m)
    .flatMap((part, index): Block[] =>
      index % 2 === 1
        ? [{ kind: "code", text: part.replace(/^\n|\n$/g, "") }]
        : part.split(/\n\s*\n/).flatMap((chunk) => parseChunk(chunk.trim(), hasPage)),
    );
}

/** Lines with no blank one among them: a paragraph, a list, or one and then the other. */
function parseChunk(chunk: string, hasPage: HasPage): Block[] {
  const pieces = chunk.split(/\n *(?=(?:[-*]|\d+\.) )/);
  const lead = ITEM.test(pieces[0]) ? "" : pieces.shift()!;
  const blocks: Block[] = lead === "" ? [] : [{ kind: "paragraph", line: parseLine(lead, hasPage) }];
  if (pieces.length === 0) return blocks;
  const items = pieces.map((piece) => parseLine(piece.replace(ITEM, ""), hasPage));
  return [...blocks, { kind: "list", isNumbered: /^\d/.test(pieces[0]), items }];
}
