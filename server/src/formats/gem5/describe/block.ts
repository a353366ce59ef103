// A description as a tree of text, and its layout.

/** A value's text, or the parts that are written in its place. */
export type Value = string | Block | Block[];

/** A type with settings and, inside it, instances and wires. */
export interface Block {
  /** Empty for a group that only gives its members' names a prefix. */
  type: string;
  /** By parameter, or by a dotted path to one further in. */
  settings: Map<string, Value>;
  members: Member[];
  wires: string[];
}

export interface Member {
  /** As declared: `l2` or `cpu[4]`. */
  name: string;
  block: Block;
  comments: string[];
  /** Settings in which elements differ from their array's block, by paths that begin with the element. */
  exceptions: Map<string, Value>;
}

const WIDTH = 100;
const INDENT = "  ";

export function emptyBlock(type: string): Block {
  return { type, settings: new Map(), members: [], wires: [] };
}

export function isBlock(value: Value | undefined): value is Block {
  return typeof value === "object" && !Array.isArray(value);
}

/** On one line, however long: two values are the same if this is. */
export function flatText(value: Value): string {
  if (typeof value === "string") return value;
  if (Array.isArray(value)) return `[${value.map(flatText).join(", ")}]`;
  const assignments = (settings: Block["settings"]): string[] =>
    [...settings].map(([name, setting]) => `${name} = ${flatText(setting)}`);
  const items = [
    ...assignments(value.settings),
    ...value.members.flatMap(({ name, block, exceptions }) => [
      `${name}: ${flatText(block)}`,
      ...assignments(exceptions),
    ]),
    ...value.wires,
  ];
  return items.length === 0 && value.type !== "" ? value.type : `${value.type} { ${items.join(", ")} }`.trimStart();
}

/** `head` and then the value, on one line if that fits and holds no instances. */
export function layOut(head: string, value: Value, indent = ""): string[] {
  const line = indent + head + flatText(value);
  const hasMembers = isBlock(value) && value.members.length > 0;
  if (typeof value === "string" || (line.length <= WIDTH && !hasMembers)) return [line];
  const inner = indent + INDENT;
  if (Array.isArray(value))
    return [`${indent}${head}[`, ...value.flatMap((item) => layOut("", item, inner)), `${indent}]`];
  const assignments = (settings: Block["settings"]): string[] =>
    [...settings].flatMap(([name, setting]) => layOut(`${name} = `, setting, inner));
  const members = value.members.flatMap(({ name, block, comments, exceptions }) => [
    ...comments.flatMap((comment) => commentLines(comment, inner)),
    ...layOut(`${name}: `, block, inner),
    ...assignments(exceptions),
  ]);
  const sections = [assignments(value.settings), members, value.wires.flatMap((wire) => wrapped(wire, inner))];
  const body = sections
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 && indent === "" ? ["", ...lines] : lines));
  return [`${indent}${head}${`${value.type} {`.trimStart()}`, ...body, `${indent}}`];
}

export function commentLines(text: string, indent = ""): string[] {
  return fill(text.replace(/\s/g, " ").split(" "), `${indent}# `, `${indent}# `);
}

/** A wire may break only inside a list. */
function wrapped(wire: string, indent: string): string[] {
  return fill(wire.split(/(?<=,) /), indent, indent + INDENT);
}

function fill([first, ...words]: string[], firstPrefix: string, prefix: string): string[] {
  const lines = [firstPrefix + first];
  for (const word of words) {
    if (lines.at(-1)!.length + 1 + word.length <= WIDTH) lines[lines.length - 1] += ` ${word}`;
    else lines.push(prefix + word);
  }
  return lines;
}
