// The formatter. It settles indentation and spacing, and keeps the author's line breaks and comments.
import type { SyntaxNode } from "@lezer/common";
import type { ParsedFile } from "./syntax/parse";

interface Token {
  name: string;
  parent: string;
  text: string;
  line: number;
  /** It is the first token of a statement, list item or argument. */
  opensItem: boolean;
}

interface Line {
  indent: string;
  code: string;
  comment?: string;
}

const OPENERS = ["{", "[", "("];
const CLOSERS = ["}", "]", ")"];
const CONTAINERS = ["File", "Block", "List", "Arguments"];

function tokensOf({ tree, source }: ParsedFile): Token[] {
  const tokens: Token[] = [];
  const visit = (node: SyntaxNode, opensItem: boolean): void => {
    if (node.firstChild === null && node.name !== "File") {
      const text = source.text.slice(node.from, node.to);
      const tidy = node.name === "Number" ? text.replace(" ", "") : node.name === "Comment" ? text.trimEnd() : text;
      tokens.push({
        name: node.name,
        parent: node.parent!.name,
        text: tidy,
        line: source.lineAt(node.from),
        opensItem,
      });
    }
    for (let child = node.firstChild; child; child = child.nextSibling) {
      const isFirst = child.from === node.from;
      visit(child, isFirst && node.name !== "File" ? opensItem : CONTAINERS.includes(node.name));
    }
  };
  visit(tree.topNode, true);
  return tokens;
}

function isSpaced(before: Token, token: Token): boolean {
  if ([",", ":", ")", "]", "."].includes(token.name) || ["(", "[", "."].includes(before.name)) return false;
  if (token.name === ".." || (before.name === ".." && token.name !== "}" && token.name !== "else")) return false;
  if (before.name === "{" && token.name === "}") return false;
  if ((token.name === "[" && token.parent === "Index") || (token.name === "(" && token.parent === "Arguments"))
    return false;
  return !(before.name === "-" && before.parent === "Unary");
}

function linesOf(tokens: Token[]): Line[] {
  const lines: Line[] = [];
  /** For each open bracket, the depth of the line that opened it. */
  const open: number[] = [];
  let depth = 0;
  tokens.forEach((token, index) => {
    const before = tokens[index - 1];
    const closes = CLOSERS.includes(token.name);
    if (token.line !== before?.line) {
      const keepsBlank = before && token.line > before.line + 1 && !closes && !/[{[(]$/.test(lines.at(-1)!.code);
      if (keepsBlank) lines.push({ indent: "", code: "" });
      const continues =
        !token.opensItem && !["{", "Comment"].includes(token.name) && !(token.name === "else" && token.parent === "If");
      depth = closes ? open.at(-1)! : (open.at(-1) ?? -1) + 1 + Number(continues);
      lines.push({ indent: "  ".repeat(depth), code: "" });
    }
    const line = lines.at(-1)!;
    if (token.name === "Comment") line.comment = token.text;
    else line.code += (line.code !== "" && isSpaced(before, token) ? " " : "") + token.text;
    if (closes) open.pop();
    else if (OPENERS.includes(token.name)) open.push(depth);
  });
  return lines;
}

/** Comments that end neighbouring lines start in one column. */
function withComments(lines: Line[]): string[] {
  const texts: string[] = [];
  const endsInComment = (line?: Line): boolean => line?.comment !== undefined && line.code !== "";
  for (let start = 0, end; start < lines.length; start = end) {
    for (end = start + 1; endsInComment(lines[start]) && endsInComment(lines[end]);) end++;
    const run = lines.slice(start, end);
    const column = run.reduce((widest, { indent, code }) => Math.max(widest, indent.length + code.length), 0) + 2;
    for (const line of run) {
      const text = line.indent + line.code;
      texts.push((endsInComment(line) ? text.padEnd(column) : text) + (line.comment ?? ""));
    }
  }
  return texts;
}

/** Undefined for a file with a syntax error, which is left as it is. */
export function format(file: ParsedFile): string | undefined {
  if (file.mistakes.length > 0) return undefined;
  const { lineEnd } = file.source;
  return withComments(linesOf(tokensOf(file)))
    .map((line) => line + lineEnd)
    .join("");
}
