// Semantic tokens and inlay hints.
import type { Description } from "../resolve/description";
import type { Program } from "../resolve/program";
import type { AstNode, StatementOf } from "../syntax/ast";
import { textOf } from "../syntax/source";
import type { Span } from "../syntax/source";
import { isDeclaration } from "./navigation";
import type { Meaning, Regions } from "./regions";
import { factsOf, nodesNamedAt, nodesSetAt, showResolved } from "./resolved";
import { usesOf } from "./uses";
import { descendants } from "./walk";

export const TOKEN_TYPES = ["class", "variable", "parameter", "property", "enumMember", "function", "event"] as const;
export const TOKEN_MODIFIERS = ["declaration", "readonly", "defaultLibrary"] as const;

export interface Token {
  at: Span;
  type: (typeof TOKEN_TYPES)[number];
  modifiers: (typeof TOKEN_MODIFIERS)[number][];
}

const BUILT_IN_TOKENS = {
  type: "class",
  parameter: "property",
  port: "event",
  choice: "enumMember",
  function: "function",
  index: "variable",
  top: "variable",
} as const;

function tokenOf(meaning: Meaning, regions: Regions): Omit<Token, "at"> {
  if (meaning.kind !== "declared") return { type: BUILT_IN_TOKENS[meaning.kind], modifiers: ["defaultLibrary"] };
  const { role } = meaning;
  if (role === "instance") return { type: "variable", modifiers: [] };
  if (role === "port") return { type: "event", modifiers: [] };
  if (role === "argument") return { type: "parameter", modifiers: [] };
  const { spec, module } = regions.shapeOf(meaning);
  return role === "type" || spec || module
    ? { type: "class", modifiers: [] }
    : { type: "variable", modifiers: ["readonly"] };
}

/** In the order of the text. */
export function semanticTokens(program: Program): Token[] {
  const { all, regions } = usesOf(program);
  return all
    .filter((use) => use.leaf.source === program.main.source && use.meaning && use.leaf.to > use.leaf.from)
    .filter((use) => !isDeclaration(use) || use.meaning!.kind === "declared")
    .map((use): Token => {
      const { type, modifiers } = tokenOf(use.meaning!, regions);
      return { at: use.leaf, type, modifiers: isDeclaration(use) ? ["declaration", ...modifiers] : modifiers };
    })
    .sort((a, b) => a.at.from - b.at.from);
}

export interface Hint {
  offset: number;
  label: string;
  /** All the facts, where the label has only the first. */
  tooltip?: string;
}

/** VS Code cuts off a longer hint. */
const LONGEST_HINT = 43;
/** Enough of an array to see whether its elements differ. */
const MOST_COMPARED = 4;

export function inlayHints(description: Description, from: number, to: number): Hint[] {
  const statements = description.program.main.statements.filter(
    (statement) => statement.to >= from && statement.from <= to,
  );
  return [...descendants(statements)]
    .flatMap((node) => [
      ...(node.kind === "setting" ? valueHint(description, node) : []),
      ...factHint(description, node),
    ])
    .filter(({ offset }) => offset >= from && offset <= to)
    .sort((a, b) => a.offset - b.offset);
}

/** The result of arithmetic, where it is the same for every component that takes it. */
function valueHint(description: Description, setting: StatementOf<"setting">): Hint[] {
  const { target, value } = setting;
  const name = target.kind === "member" ? target.member.name : textOf(target);
  if (value.kind !== "binary" && value.kind !== "conditional" && value.kind !== "call") return [];
  const nodes = nodesSetAt(description, setting).filter((node) => name in node.set);
  const spec = nodes[0] && description.graph!.spec(nodes[0]).params[name];
  if (spec === undefined || nodes.some((node) => typeof node.params[name] !== "number")) return [];
  const shown = new Set(nodes.map((node) => showResolved(description, node.params[name], spec)));
  return shown.size === 1 ? [{ offset: setting.to, label: `= ${[...shown][0]}` }] : [];
}

function factHint(description: Description, node: AstNode): Hint[] {
  if (node.kind !== "instance" && node.kind !== "setting") return [];
  const [first = [], ...others] = nodesNamedAt(description, node)
    .slice(0, MOST_COMPARED)
    .map((made) => factsOf(description, made));
  const shared = first.filter(({ label, value }) =>
    others.every((facts) => facts.some((fact) => fact.label === label && fact.value === value)),
  );
  if (shared.length === 0) return [];
  const { source } = node;
  const line = source.lineAt(node.from);
  const written = node.kind === "instance" ? node.type : node.value;
  const offset = source.lineAt(node.to) > line && written.kind === "configured" ? written.block.from + 1 : node.to;
  const texts = shared.map(
    ({ label, value }) => `${label.replace(/^[A-Z][a-z]/, (start) => start.toLowerCase())}: ${value}`,
  );

  // On a line that goes on, a part's facts would only be in the way.
  if (
    node.kind === "setting" &&
    offset === node.to &&
    !/^[ \t,]*(#|\r|\n|$)/.test(source.text.slice(offset, offset + 40))
  )
    return [];
  return [{ offset, label: shortened(texts), tooltip: texts.join("\n") }];
}

/** As many facts as fit, without their asides. Addresses only repeat the text. */
function shortened(facts: string[]): string {
  const telling = facts.filter((fact) => !fact.includes(": 0x"));
  const brief = (telling.length > 0 ? telling : facts).map((fact) => fact.replace(/(, | \().*/, ""));
  return brief
    .filter((_, index) => index === 0 || brief.slice(0, index + 1).join(", ").length <= LONGEST_HINT)
    .join(", ");
}
