// Text for hovers and completions. Only `markdown` passages, which come from declarations, can hold markup.

export type Passage =
  | { code: string }
  | { markdown: string }
  | { text: string }
  /** The first row is the heading. */
  | { table: string[][] }
  /** A link to the reference page of this type. */
  | { reference: string };

export const SHOW_REFERENCE = "uncore.showReference";

/** Also defuses bare addresses, which some viewers turn into links, and `$(icon)`. */
const escaped = (text: string): string => text.replace(/[!-/:-@[-`{-~]/g, "\\$&").replace(/^[ \t]+/gm, "");

/** A declaration may be a user's. Outside code spans, whatever could begin a link, an image or HTML is escaped. */
const withoutLinks = (markdown: string): string =>
  markdown.replace(/(?<![`\\])`[^`\n]+`(?!`)|[\\`[<$]/g, (found) => (found.length > 1 ? found : `\\${found}`));

function asMarkdown(passage: Passage, withCommands: boolean): string {
  if ("markdown" in passage) return withoutLinks(passage.markdown.replace(/\n[ \t]+/g, "\n"));
  if ("text" in passage) return escaped(passage.text);
  if ("code" in passage) {
    const longest = (passage.code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
    const fence = "`".repeat(longest + 1);
    return `${fence}uncore\n${passage.code}\n${fence}`;
  }
  if ("table" in passage) {
    const [heading, ...rows] = passage.table.map(
      (row) => `| ${row.map((cell) => escaped(cell).replace(/\s+/g, " ")).join(" | ")} |`,
    );
    return [heading, `|${":--|".repeat(passage.table[0].length)}`, ...rows].join("\n");
  }
  if (!withCommands) return escaped(asPlainText(passage));
  const args = encodeURIComponent(JSON.stringify([passage.reference])).replace(
    /[()]/g,
    (bracket) => `%${bracket.charCodeAt(0).toString(16)}`,
  );
  return `[${escaped(passage.reference)} reference](command:${SHOW_REFERENCE}?${args})`;
}

function asPlainText(passage: Passage): string {
  if ("markdown" in passage) return passage.markdown.replace(/\n[ \t]+/g, "\n");
  if ("table" in passage) return passage.table.map((row) => row.join("  ").trim()).join("\n");
  if ("reference" in passage) return `More: uncore doc ${passage.reference}`;
  return "code" in passage ? passage.code : passage.text;
}

/** `withCommands` is for a client that knows our commands. */
export function toMarkdown(passages: readonly Passage[], withCommands: boolean): string {
  return passages.map((passage) => asMarkdown(passage, withCommands)).join("\n\n");
}

export function toPlainText(passages: readonly Passage[]): string {
  return passages.map(asPlainText).join("\n\n");
}
