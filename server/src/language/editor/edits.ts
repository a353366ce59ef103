// Small edits that keep to the layout around them.
import type { Origin } from "../../sim/system/resolved";
import type { Description } from "../resolve/description";
import type { AstNode, Block } from "../syntax/ast";
import type { Source, Span } from "../syntax/source";
import type { Edit } from "./navigation";
import { nodesAround } from "./walk";

export interface QuickFix {
  title: string;
  edits: Edit[];
}

export function spanOf({ program }: Description, { file, from, to }: Origin): Span {
  return program.parsed.get(file)!.source.span(from, to);
}

/** The syntax that holds an origin's start, outermost first. */
export function around({ program }: Description, { file, from }: Origin): AstNode[] {
  return nodesAround(program.parsed.get(file)?.statements ?? [], from);
}

const insert = (source: Source, offset: number, text: string): Edit => ({ at: source.span(offset, offset), text });

/** Puts a statement beside another: on a line of its own if that has one, clear of its comments. */
export function addLine({ source, from, to }: Span, text: string, side: "before" | "after"): Edit {
  let line = source.lineAt(from);
  const indent = source.text.slice(source.lineStarts[line], from);
  const rest = /^.*/.exec(source.text.slice(to))![0];
  if (/\S/.test(indent) || !/^[\s,]*(#.*)?$/.test(rest))
    return side === "before" ? insert(source, from, `${text}, `) : insert(source, to, `, ${text}`);
  if (side === "after") return insert(source, to + rest.length, source.lineEnd + indent + text);
  while (line > 0 && /^\s*#/.test(source.line(line - 1))) line--;
  return insert(source, source.lineStarts[line], indent + text + source.lineEnd);
}

export function addToBlock(block: Block, statements: string[], after = block.statements.at(-1)): Edit {
  const { source, from, to } = block;
  if (after) return addLine(after, statements.join(", "), "after");
  const isBlank = source.text.slice(from + 1, to - 1).trim() === "";
  return isBlank
    ? { at: block, text: `{ ${statements.join(", ")} }` }
    : insert(source, from + 1, ` ${statements.join(", ")}`);
}

/** Adds to a type's block, or gives it one. */
export function addSettings(type: AstNode, settings: string[]): Edit {
  const block = type.kind === "configured" ? type.block : type;
  if (block.kind !== "block") return insert(type.source, type.to, ` { ${settings.join(", ")} }`);
  return addToBlock(
    block,
    settings,
    block.statements.findLast(({ kind }) => kind === "setting") ?? block.statements.at(-1),
  );
}
