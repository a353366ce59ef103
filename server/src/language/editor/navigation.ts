// Definition, references and rename.
import { FUNCTIONS } from "../resolve/functions";
import type { Program } from "../resolve/program";
import { originOf } from "../syntax/source";
import type { Span } from "../syntax/source";
import { isPlainName } from "../write";
import { lookUp } from "./regions";
import type { Declared } from "./regions";
import { usesOf } from "./uses";
import type { Use } from "./uses";

export interface Edit {
  at: Span;
  text: string;
}

function declaredAt(program: Program, offset: number): { use: Use; declared: Declared } | undefined {
  const use = usesOf(program).at(offset);
  return use?.meaning?.kind === "declared" ? { use, declared: use.meaning } : undefined;
}

/** A declaration's name, or the path of the file that a string names. */
export function definition(program: Program, offset: number): Span | string | undefined {
  const uses = usesOf(program);
  const use = uses.at(offset);
  if (use?.leaf.kind !== "string") return declaredAt(program, offset)?.declared.name;
  const path = program.files.resolve(use.leaf.source.folder, use.leaf.text);
  const namesFile = use.want.for === "import" || uses.parameterFor(use.want)?.kind === "path";
  return namesFile && program.files.exists?.(path) !== false ? path : undefined;
}

const keyOf = ({ source, from }: Span): string => `${from} ${source.file}`;
export const isDeclaration = (use: Use): boolean => use.want.for === "declaration";

/** Every use of the name at an offset, here and in other programs that may import its file. */
export function references(program: Program, offset: number, others: readonly Program[] = []): Use[] {
  const start = declaredAt(program, offset);
  if (start === undefined) return [];
  const found = new Map([[keyOf(start.use.leaf), start.use]]);
  // Each program has its own objects for the same text, and an importer may declare a param again.
  for (let size = 0; size < found.size;) {
    size = found.size;
    for (const each of [program, ...others]) {
      const named = usesOf(each).all.filter(
        ({ meaning }) => meaning?.kind === "declared" && meaning.name.name === start.declared.name.name,
      );
      const meanings = new Set(named.filter((use) => found.has(keyOf(use.leaf))).map((use) => use.meaning));
      for (const use of named)
        if (meanings.has(use.meaning) && !found.has(keyOf(use.leaf))) found.set(keyOf(use.leaf), use);
    }
  }
  return [...found.values()].sort(
    (a, b) => a.leaf.source.file.localeCompare(b.leaf.source.file) || a.leaf.from - b.leaf.from,
  );
}

/** The name that a rename would change, if it is one of the user's own. */
export function renameTarget(program: Program, offset: number): Span | undefined {
  return declaredAt(program, offset)?.use.leaf;
}

export function rename(
  program: Program,
  offset: number,
  name: string,
  others: readonly Program[] = [],
): Edit[] | { refusal: string } {
  const uses = references(program, offset, others);
  if (uses.length === 0) return { refusal: "Only a name that a description declares can be renamed." };
  if (!isPlainName(name)) return { refusal: "A name is a letter or _, then letters, digits and _, and is no keyword." };
  const declared = uses[0].meaning as Declared;
  if (name === declared.name.name) return [];
  const which = declared.role === "instance" || declared.role === "port" ? "instances" : "variables";
  const rival = uses.map(({ region, after }) => (after ? undefined : lookUp(region, which, name))).find(Boolean);
  if (rival) return { refusal: `${name} is already declared on line ${originOf(rival.name)!.line}.` };
  if (which === "variables" && (program.catalog.find(name) || FUNCTIONS.has(name) || name === "index")) {
    return { refusal: `${name} is built in, and would be hidden.` };
  }
  return uses.map(({ leaf }) => ({ at: leaf, text: name }));
}
