import type { SyntaxNode, Tree } from "@lezer/common";
import { Mistake } from "../problems";
import type { Source } from "./source";

const CLOSERS: Record<string, string> = { "{": "}", "[": "]", "(": ")" };

/** What people bring from other languages. */
const HABITS: [found: RegExp, advice: string, replacement?: string][] = [
  [/^\/[/*]/, "comments start with #", "#"],
  [/^;/, "statements end at a comma or the end of the line", ","],
  [/^['“”‘’]/, 'strings are written in straight double quotes, as in "trace.txt"'],
  [/^(=>|<->|<-|-->|→)/, "a wire is written ->, from the requestor towards memory", "->"],
  [/^&&/, "write and", "and"],
  [/^\|\|/, "write or", "or"],
  [/^\?/, "write if CONDITION then A else B"],
];

/** Only the first place where the grammar fails: what recovery makes of the rest is a guess. */
export function firstSyntaxError(tree: Tree, source: Source): Mistake | undefined {
  const cursor = tree.cursor();
  do {
    if (cursor.type.isError) return explain(cursor.node, tree, source);
  } while (cursor.next());
  return undefined;
}

function explain(error: SyntaxNode, tree: Tree, source: Source): Mistake {
  const { text } = source;
  const from = error.from + /^[ \t]*(#.*)?/.exec(text.slice(error.from))![0].length;
  for (const start of [from, from - 1]) {
    for (const [pattern, advice, replacement] of HABITS) {
      const found = pattern.exec(text.slice(start, start + 3))?.[0];
      if (found === undefined || start + found.length <= from) continue;
      const fixes = replacement === undefined ? [] : [replacement];
      return new Mistake("syntax", source.span(start, start + found.length), `unexpected ${found}: ${advice}`, fixes);
    }
  }
  const found = /^(?:\w+|->|[^\r\n])?/u.exec(text.slice(from, from + 40))![0];
  const at = source.span(from, from + found.length);
  const open = unclosedBracket(tree, source);
  if (open !== undefined && open.from < from && (open.name !== "{" || text.slice(from).trim() === "")) {
    const message = `this ${open.name} is never closed by a ${CLOSERS[open.name]}`;
    return new Mistake("syntax", source.span(open.from, open.to), message);
  }
  const before = text.slice(source.lineStarts[source.lineAt(from)], from);
  const end = from - (before.length - before.trimEnd().length);
  if (found === "") {
    const last = /(\w+|\S)?$/.exec(before.trimEnd().slice(-40))![0];
    return new Mistake("syntax", source.span(end - last.length, end), `the statement is unfinished after ${last}`);
  }
  if (/^\w+\s*[=:]/.test(text.slice(from, from + 100)) && /[=:]/.test(before)) {
    const fix = { title: "Add a comma", at: source.span(end, end), text: "," };
    return new Mistake("syntax", at, `a comma or a new line is needed before ${found}`, [fix]);
  }
  const name = /(?:^|[{,])\s*(\w+(?:\[[^\]]*\])?)\s+$/.exec(before.slice(-200))?.[1];
  if (name !== undefined && /^[A-Z]/.test(found)) {
    const fix = { title: "Add a colon", at: source.span(end, end), text: ":" };
    return new Mistake("syntax", at, `a colon is needed between a name and its type, as in ${name}: ${found}`, [fix]);
  }
  if (/^[./]/.test(found) && /[=[,]\s*\.*$/.test(before.slice(-200))) {
    return new Mistake("syntax", at, 'a path is written in double quotes, as in "traces/a.txt"');
  }
  const shown = /^[\p{C}\p{Z}]/u.test(found)
    ? `character U+${found.codePointAt(0)!.toString(16).padStart(4, "0")}`
    : found;
  return new Mistake(
    "syntax",
    at,
    found in CLOSERS || !"}])".includes(found) ? `unexpected ${shown}` : closerMessage(found, before),
  );
}

function closerMessage(closer: string, before: string): string {
  return /[-+*/%<>=]\s*$/.test(before) ? `a value is needed before ${closer}` : `this ${closer} closes nothing`;
}

/** Pairs the brackets as written, whatever recovery made of them. */
function unclosedBracket(tree: Tree, source: Source): { name: string; from: number; to: number } | undefined {
  const open: { name: string; from: number; to: number }[] = [];
  for (const { 0: name, index: from } of source.text.matchAll(/[{}[\]()]/g)) {
    if (["String", "Comment"].includes(tree.resolveInner(from, 1).name)) continue;
    if (name in CLOSERS) open.push({ name, from, to: from + 1 });
    else if (open.length > 0 && CLOSERS[open.at(-1)!.name] === name) open.pop();
    else return open.some((bracket) => CLOSERS[bracket.name] === name) ? open.at(-1) : undefined;
  }
  return open.at(-1);
}
