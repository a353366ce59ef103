/** The JavaScript side of the compiler's output: additions to source files, and the module that gathers them. */
import { dirname, relative } from "node:path";
import type ts from "typescript";
import type { Callout } from "../code";
import { BOUNDARY } from "../lower/callouts";
import type { Closure } from "../lower/routines";
import { nameOf } from "../source/source";

export interface Linked {
  classes: readonly ts.ClassDeclaration[];
  constants: readonly ts.VariableDeclaration[];
  callouts: readonly Callout[];
  closures: readonly Closure[];
}

export function importPath(from: string, to: string): string {
  return JSON.stringify(`./${relative(dirname(from), to).replaceAll("\\", "/")}`);
}

/** A file's text with its closures tagged and its links exported, or undefined if it has neither. No line moves. */
export function rewrite(file: ts.SourceFile, linked: Linked, tagsPath: string): string | undefined {
  const own = <T>(items: readonly T[], nodeOf: (item: T) => ts.Node, write: (item: T) => string): string[] =>
    items.flatMap((item, number) => (nodeOf(item).getSourceFile() === file ? `${number}: ${write(item)}` : []));
  const parts = {
    classes: own(linked.classes, (Class) => Class, nameOf),
    constants: own(linked.constants, (variable) => variable, nameOf),
    callouts: own(
      linked.callouts,
      ({ node }) => node,
      ({ text }) => text,
    ),
  };
  const insertions = linked.closures.flatMap(({ arrow, names }, code): [number, string][] =>
    arrow.getSourceFile() !== file
      ? []
      : [
          [arrow.getStart(), `$tag(${code}, `],
          [arrow.end, `, () => [${names.join(", ")}])`],
        ],
  );
  if (insertions.length + Object.values(parts).flat().length === 0) return undefined;
  const text = insertions
    .sort(([a], [b]) => b - a)
    .reduce((edited, [at, added]) => edited.slice(0, at) + added + edited.slice(at), file.text);
  const links = Object.entries(parts).map(([part, entries]) => `${part}: {${entries.join(",\n")}}`);
  return `${text}
import { tagClosure as $tag } from ${importPath(file.fileName, tagsPath)};
export const $links = (${BOUNDARY}) => ({${links.join(",\n")}});
`;
}

export function linksModule(path: string, files: readonly string[]): string {
  const imports = files.map((file, at) => `import { $links as file${at} } from ${importPath(path, file)};\n`);
  return `${imports.join("")}export const links = [${files.map((_, at) => `file${at}`).join(", ")}];\n`;
}
