// Outline, folding and code lenses.
import type { Program } from "../resolve/program";
import type { AstNode, Statement } from "../syntax/ast";
import type { ParsedFile } from "../syntax/parse";
import { textOf } from "../syntax/source";
import type { Span } from "../syntax/source";
import { firstWord } from "../resolve/program";
import { withBranches } from "./walk";

export interface OutlineItem {
  name: string;
  detail: string;
  kind: "param" | "let" | "type" | "module" | "port" | "system" | "sweep" | "instance" | "array" | "axis";
  whole: Span;
  /** Within `whole`. */
  head: Span;
  children: OutlineItem[];
}

const headOf = (value: AstNode): string =>
  value.kind === "block"
    ? ""
    : textOf(value.kind === "configured" ? value.target : value)
        .replace(/\s+/g, " ")
        .slice(0, 60);

function inside(value: AstNode): OutlineItem[] {
  const block = value.kind === "configured" ? value.block : value;
  return block.kind === "block" ? outline(block.statements) : [];
}

export function outline(statements: readonly Statement[]): OutlineItem[] {
  return withBranches(statements).flatMap((whole): OutlineItem[] => {
    if (whole.kind === "sweep") {
      const children = whole.body.statements.flatMap((axis): OutlineItem[] =>
        axis.kind === "setting"
          ? [
              {
                name: textOf(axis.target),
                detail: headOf(axis.value),
                kind: "axis",
                whole: axis,
                head: axis.target,
                children: [],
              },
            ]
          : [],
      );
      return [{ name: "sweep", detail: "", kind: "sweep", whole, head: firstWord(whole), children }];
    }
    if (!("name" in whole) || whole.name.name === "") return [];
    const item = { name: whole.name.name, whole, head: whole.name };
    switch (whole.kind) {
      case "variable":
        return [{ ...item, kind: whole.keyword, detail: headOf(whole.value), children: inside(whole.value) }];
      case "instance": {
        const name = item.name + (whole.count ? `[${headOf(whole.count)}]` : "");
        return [
          {
            ...item,
            name,
            kind: whole.count ? "array" : "instance",
            detail: headOf(whole.type),
            children: inside(whole.type),
          },
        ];
      }
      case "port":
        return [{ ...item, kind: "port", detail: "port", children: [] }];
      default: {
        const detail = whole.kind === "module" ? `(${whole.parameters.map(({ name }) => name.name).join(", ")})` : "";
        return [{ ...item, kind: whole.kind, detail, children: inside(whole.body) }];
      }
    }
  });
}

/** Lines count from 0. A closing bracket stays in sight. */
export interface Fold {
  first: number;
  last: number;
  kind?: "comment" | "imports";
}

export function folds({ tree, source }: ParsedFile): Fold[] {
  const found: Fold[] = [];
  tree.iterate({
    enter({ name, from, to }) {
      const first = source.lineAt(from);
      if (name === "Block" || name === "List" || name === "Arguments") {
        const last = source.lineAt(to);
        found.push({ first, last: /^\s*[}\])]/.test(source.line(last)) ? last - 1 : last });
      } else if (name === "Import" || (name === "Comment" && /^\s*#/.test(source.line(first)))) {
        const kind = name === "Import" ? "imports" : "comment";
        const run = found.at(-1);
        if (run?.kind === kind && run.last === first - 1) run.last = first;
        else found.push({ first, last: first, kind });
      }
    },
  });
  const several = found.filter(({ first, last }) => last > first);
  return several.filter(({ first }, index) => several[index - 1]?.first !== first);
}

/** Where to offer running the file: at its own system block, and at its sweep. */
export function runnables({ system, sweep, main }: Program): { kind: "system" | "sweep"; at: Span }[] {
  if (system === undefined) return [];
  return [system, sweep].flatMap((block) =>
    block?.source === main.source ? [{ kind: block.kind, at: firstWord(block) }] : [],
  );
}
