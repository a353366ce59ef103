// Text, however broken, to a typed tree.
import { Tree } from "@lezer/common";
import type { SyntaxNode } from "@lezer/common";
import { formatCount } from "../../sim/declare/units";
import { LIMITS } from "../limits";
import { LimitReached, Mistake } from "../problems";
import type { Argument, Block, Expression, ExpressionOf, ModuleParameter, Name, Statement } from "./ast";
import { firstSyntaxError } from "./errors";
import { parser } from "./parser.generated";
import { textOf } from "./source";
import type { Source, Span } from "./source";
import { DIGITS } from "./tokens";

export interface ParsedFile {
  source: Source;
  tree: Tree;
  statements: Statement[];
  mistakes: Mistake[];
  /** The grammar failed somewhere, so the statements are a guess. */
  garbled: boolean;
}

/** Recovery is slow, and text that needs this much of it is no description. */
const MOST_RECOVERED_TEXT = 50_000;
const strictParser = parser.configure({ strict: true });

export function parse(source: Source): ParsedFile {
  try {
    const tree = parseTree(source);
    const error = firstSyntaxError(tree, source);
    const reader = new TreeReader(source);
    const statements = reader.statements(tree.topNode);
    return { source, tree, statements, mistakes: error ? [error] : reader.mistakes, garbled: error !== undefined };
  } catch (thrown) {
    if (!(thrown instanceof LimitReached)) throw thrown;
    const mistakes = [new Mistake("limit", thrown.at, thrown.message)];
    return { source, tree: Tree.empty, statements: [], mistakes, garbled: true };
  }
}

function parseTree(source: Source): Tree {
  const { text } = source;
  if (text.length > LIMITS.fileSize) {
    const message = `the file has ${formatCount(text.length)} characters; the limit is ${formatCount(LIMITS.fileSize)}`;
    throw new LimitReached(source.span(0, 0), message);
  }
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/#.*|"(?:[^"\\\r\n]|\\.)*"?|[{}[\]()]/g)) {
    if ("}])".includes(token)) depth = Math.max(0, depth - 1);
    else if ("{[(".includes(token) && ++depth > LIMITS.nesting) throw tooDeep(source.span(index, index + 1));
  }
  if (text.length <= MOST_RECOVERED_TEXT) return parser.parse(text);
  const strict = strictParser.startParse(text);
  try {
    for (;;) {
      const tree = strict.advance();
      if (tree !== null) return tree;
    }
  } catch {
    return parser.parse(text.slice(0, strict.parsedPos + MOST_RECOVERED_TEXT));
  }
}

export const tooDeep = (at: Span): LimitReached =>
  new LimitReached(at, `this is nested more than ${LIMITS.nesting} deep, which is the limit`);

const VALUE_NODE = /^([A-Z]|true|false|none)/;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f", '"': '"', "\\": "\\" };

function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children = [];
  for (let child = node.firstChild; child; child = child.nextSibling) {
    if (!child.type.isError && child.name !== "Comment") children.push(child);
  }
  return children;
}

/** The children that are not punctuation or keywords. */
const partsOf = (node: SyntaxNode): SyntaxNode[] => childrenOf(node).filter((child) => VALUE_NODE.test(child.name));

class TreeReader {
  readonly mistakes: Mistake[] = [];
  private depth = 0;

  constructor(private readonly source: Source) {}

  statements(parent: SyntaxNode): Statement[] {
    return partsOf(parent).flatMap((node) => this.nested(node, () => this.statement(node)) ?? []);
  }

  private nested<T>(node: SyntaxNode, read: () => T): T {
    if (++this.depth > LIMITS.nesting) throw tooDeep(this.source.span(node.from, node.from + 1));
    const result = read();
    this.depth--;
    return result;
  }

  private span({ from, to }: { from: number; to: number }): Span {
    return { source: this.source, from, to };
  }

  private complain(at: { from: number; to: number }, message: string, ...fixes: string[]): void {
    this.mistakes.push(new Mistake("syntax", this.span(at), message, fixes));
  }

  private statement(node: SyntaxNode): Statement | undefined {
    const at = this.span(node);
    const [first, second] = partsOf(node);
    switch (node.name) {
      case "Version":
        return { ...at, kind: "version", number: this.expression(first, node) };
      case "Import":
        return first && { ...at, kind: "import", path: this.string(first) };
      case "Variable": {
        const keyword = node.firstChild!.name as "param" | "let" | "type";
        const value = this.needed(second, node, keyword === "type" ? "a type" : "a value");
        return { ...at, ...this.declared(node), kind: "variable", keyword, value };
      }
      case "Module": {
        if (!node.getChild("Block")) this.complain(first ?? node, "a module needs a body in braces");
        const parameters = this.arguments(node.getChild("Arguments")).flatMap((arg) => this.parameter(arg));
        return { ...at, ...this.declared(node), kind: "module", parameters, body: this.blockIn(node) };
      }
      case "Port":
        return { ...at, ...this.declared(node), kind: "port" };
      case "System": {
        const name = this.name(node.getChild("Name") ?? node.firstChild, node);
        return { ...at, kind: "system", name, doc: this.docOf(node), body: this.blockIn(node) };
      }
      case "Sweep":
        return { ...at, kind: "sweep", body: this.blockIn(node) };
      case "Setting":
        return {
          ...at,
          kind: "setting",
          target: this.expression(first, node),
          value: this.needed(second, node, "a value"),
        };
      case "Instance":
        return this.instance(node, first, second);
      case "Wire":
        return { ...at, kind: "wire", ends: this.wireEnds(node) };
      case "If": {
        const [, , otherwise] = partsOf(node);
        const whenFalse: Block | undefined =
          otherwise?.name === "If"
            ? {
                ...this.span(otherwise),
                kind: "block",
                statements: [this.nested(node, () => this.statement(otherwise)!)],
              }
            : otherwise && this.block(otherwise);
        return { ...at, kind: "if", condition: this.expression(first, node), whenTrue: this.blockIn(node), whenFalse };
      }
      case "Incomplete": {
        const start = this.expression(first, node);
        const word = textOf(start).slice(0, 40);
        if (second)
          this.complain(
            start,
            `a component needs a name and a type, as in name: ${/^[A-Z]/.test(word) ? word : "Cache"} { ... }`,
          );
        else this.complain(start, `${word} must be followed by = and a value, : and a type, or -> and a component`);
        return { ...at, kind: "incomplete", start, block: second && this.block(second) };
      }
      default:
        return undefined;
    }
  }

  private instance(node: SyntaxNode, head: SyntaxNode, typeNode?: SyntaxNode): Statement | undefined {
    const target = this.expression(head, node);
    const [name, count] = target.kind === "index" ? [target.target, target.index] : [target];
    const type = typeNode?.name === "Block" ? this.block(typeNode) : this.needed(typeNode, node, "a type");
    if (name.kind === "name") return { ...this.span(node), kind: "instance", name, count, type, doc: this.docOf(node) };
    this.complain(head, "a name, or a name and a count such as core[4], must come before the colon");
    return { ...this.span(node), kind: "incomplete", start: target };
  }

  private wireEnds(node: SyntaxNode): Expression[] {
    return childrenOf(node).flatMap((child, index, all): Expression[] => {
      if (child.name !== "->") return [this.expression(child, node)];
      if (index + 1 < all.length && all[index + 1].name !== "->") return [];
      this.complain(child, "a component or port is needed after ->");
      return [this.missing(child)];
    });
  }

  private declared(node: SyntaxNode): { name: Name; doc?: string } {
    return { name: this.name(node.getChild("Name"), node), doc: this.docOf(node) };
  }

  /** The `##` lines just above a declaration, or the one that ends its line. */
  private docOf(node: SyntaxNode): string | undefined {
    const { source } = this;
    const line = source.lineAt(node.from);
    const lines = [];
    if (!/\S/.test(source.text.slice(source.lineStarts[line], node.from))) {
      for (let above = line - 1, found; above >= 0 && (found = /^\s*## ?(.*)/.exec(source.line(above))); above--) {
        lines.push(found[1]);
      }
    }
    const trailing = /^[ \t,]*## ?(.*)/.exec(source.text.slice(node.to, node.to + 1000));
    return [...lines.reverse(), ...(trailing ? [trailing[1]] : [])].join("\n").trim() || undefined;
  }

  private parameter({ name, value, ...at }: Argument): ModuleParameter[] {
    if (name !== undefined) return [{ ...at, kind: "parameter", name, value }];
    if (value.kind === "name") return [{ ...at, kind: "parameter", name: value }];
    this.complain(at, "a module's argument is a name, with an optional default: size = 32KiB");
    return [];
  }

  private arguments(node: SyntaxNode | null): Argument[] {
    return (node ? partsOf(node) : []).map((child) => {
      const at = { ...this.span(child), kind: "argument" as const };
      if (child.name !== "NamedArgument") return { ...at, value: this.expression(child, child) };
      const [name, value] = partsOf(child);
      return { ...at, name: this.name(name, child), value: this.needed(value, child, "a value") };
    });
  }

  private block(node: SyntaxNode): Block {
    return { ...this.span(node), kind: "block", statements: this.statements(node) };
  }

  private blockIn(parent: SyntaxNode): Block {
    const node = parent.getChild("Block");
    return node ? this.block(node) : { ...this.missing(parent), kind: "block", statements: [] };
  }

  private missing(after: { to: number }): ExpressionOf<"missing"> {
    return { ...this.source.span(after.to, after.to), kind: "missing" };
  }

  private needed(node: SyntaxNode | undefined, parent: SyntaxNode, what: string): Expression {
    if (node === undefined)
      this.complain(parent, `${what} is needed after ${textOf(this.span(parent)).slice(-60).trim()}`);
    return this.expression(node, parent);
  }

  private name(node: SyntaxNode | null | undefined, parent: SyntaxNode): Name {
    const at = node ? this.span(node) : this.missing(parent);
    return { ...at, kind: "name", name: textOf(at).replaceAll("`", "") };
  }

  private string(node: SyntaxNode): ExpressionOf<"string"> {
    const at = this.span(node);
    const [, body, quote] = /^"((?:[^"\\]|\\.)*)("?)/s.exec(textOf(at)) ?? ["", "", ""];
    if (quote === "") this.complain(at, "this string needs a closing quote on the same line");
    const text = body.replace(/\\(u[\da-fA-F]{4}|.)/gs, (escape, code: string) => {
      if (code.length > 1) return String.fromCharCode(parseInt(code.slice(1), 16));
      if (code in ESCAPES) return ESCAPES[code];
      const message = `${escape} is no escape; write paths with /, which works on every platform, or a backslash as \\\\`;
      this.complain(at, message, textOf(at).replace(/\\+/g, "/"));
      return escape;
    });
    return { ...at, kind: "string", text };
  }

  private expression(node: SyntaxNode | undefined, parent: SyntaxNode): Expression {
    return node === undefined ? this.missing(parent) : this.nested(node, () => this.presentExpression(node));
  }

  private presentExpression(node: SyntaxNode): Expression {
    const at = this.span(node);
    const parts = partsOf(node);
    const part = (index: number): Expression => this.expression(parts[index], node);
    const operator = (): string => childrenOf(node).find((child) => !VALUE_NODE.test(child.name))?.name ?? "";
    switch (node.name) {
      case "Name":
        return this.name(node, node);
      case "Number": {
        const digits = DIGITS.exec(textOf(at))?.[0] ?? "";
        const unit = textOf(at).slice(digits.length).trim();
        return { ...at, kind: "number", count: Number(digits.replaceAll("_", "")), unit };
      }
      case "String":
        return this.string(node);
      case "true":
      case "false":
        return { ...at, kind: "flag", on: node.name === "true" };
      case "none":
        return { ...at, kind: "none" };
      case "List":
        return { ...at, kind: "list", items: parts.map((_, index) => part(index)) };
      case "Parenthesized":
        return part(0);
      case "Member":
        if (parts.length < 2) this.complain(node, "a name is needed after the dot");
        return { ...at, kind: "member", target: part(0), member: this.name(parts[1], node) };
      case "Index": {
        const star = node.getChild("*");
        if (!star && parts.length < 2) this.complain(node, "a number or * is needed between the brackets");
        return { ...at, kind: "index", target: part(0), index: star ? { ...this.span(star), kind: "every" } : part(1) };
      }
      case "Call":
        return { ...at, kind: "call", target: part(0), args: this.arguments(node.lastChild) };
      case "Configured":
        return { ...at, kind: "configured", target: part(0), block: this.blockIn(node) };
      case "Unary":
        return { ...at, kind: "unary", operator: operator(), operand: part(0) };
      case "Binary":
        return { ...at, kind: "binary", operator: operator(), left: part(0), right: part(1) };
      case "Range":
        return { ...at, kind: "range", start: part(0), end: parts[1] && part(1) };
      case "Conditional":
        return { ...at, kind: "conditional", condition: part(0), whenTrue: part(1), whenFalse: part(2) };
      default:
        return { ...at, kind: "missing" };
    }
  }
}
