import type { ParamSpec } from "../../sim/declare/params";
import type { Fact } from "../../sim/declare/spec";
import { formatAddress, formatClock, formatCount, formatSize, formatTime } from "../../sim/declare/units";
import { formatRange, sizeOf, UNBOUNDED } from "../../sim/ports/address-range";
import type { AddrRange } from "../../sim/ports/address-range";
import type { ResolvedNode } from "../../sim/system/resolved";
import { listed } from "../problems";
import { amountOf, findUnit, periodOf } from "../quantities";
import type { Dimension } from "../quantities";
import type { Description } from "../resolve/description";
import { showValue } from "../resolve/values";
import type { StatementOf } from "../syntax/ast";
import { textOf } from "../syntax/source";
import type { Span } from "../syntax/source";
import { DIMENSION_OF_KIND, writeClock } from "../write";
import { explain, mainParams } from "./explain";
import type { Declared, Meaning } from "./regions";
import { factsOf, nodesNamedAt, nodesSetAt, showResolved } from "./resolved";
import type { Passage } from "./rich-text";
import { usesOf } from "./uses";
import type { Use } from "./uses";

/** The last run's figures for a component, by its path. */
export type FiguresOf = (path: string) => readonly Fact[] | undefined;

/** Elements of an array that get a column of results. */
const MOST_COLUMNS = 4;

export function hover(
  description: Description,
  offset: number,
  figuresOf?: FiguresOf,
): { at: Span; passages: Passage[] } | undefined {
  const use = usesOf(description.program).at(offset);
  const passages = use ? passagesFor(description, use, figuresOf) : [];
  if (passages.length === 0) return undefined;
  const links = passages.filter((passage) => "reference" in passage);
  const others: Passage[] = passages.filter((passage) => !("reference" in passage));
  // Below a table, the link would be out of sight.
  const table = others.findIndex((passage) => "table" in passage);
  return { at: use!.leaf, passages: others.toSpliced(table < 0 ? others.length : table, 0, ...links.slice(0, 1)) };
}

function passagesFor(description: Description, use: Use, figuresOf?: FiguresOf): Passage[] {
  const { leaf, meaning, want, setting } = use;
  const target = want.for === "value" && want.target?.kind === "parameter" ? want.target : undefined;
  if (leaf.kind !== "name" || meaning?.kind === "choice") {
    const resolved = target && setting ? resolvedValues(description, setting, target) : [];
    const unit = leaf.kind === "number" ? findUnit(leaf.unit) : undefined;
    const other = leaf.kind === "number" && unit && inOtherUnits(amountOf(leaf.count, unit), unit.dimension);
    const own =
      other && (resolved.length === 0 || setting?.value !== leaf) ? [{ text: `${textOf(leaf)} is ${other}.` }] : [];
    return [...own, ...resolved, ...(target ? explain(target) : [])];
  }
  if (meaning === undefined) return [];
  if (meaning.kind === "parameter" && setting)
    return [...explain(meaning), ...resolvedValues(description, setting, meaning)];
  if (meaning.kind !== "declared") return explain(meaning);
  if (meaning.role === "instance") return aboutInstance(description, meaning, figuresOf);
  const value = meaning.region.parent ? undefined : description.values.get(leaf.name);
  const { spec, preset } = usesOf(description.program).regions.shapeOf(meaning);
  if (spec) return [...explain(meaning), ...explain({ kind: "type", name: spec.name, spec, preset })];
  if (value === undefined || value.kind === "type") return explain(meaning);
  const other = value.kind === "quantity" && inOtherUnits(value.amount, value.dimension);
  return [...explain(meaning), { text: `Value: ${showValue(value)}${other ? ` (${other})` : ""}` }];
}

function inOtherUnits(amount: number, dimension: Dimension | undefined, clock?: number): string | undefined {
  const rounded = (value: number): number => Number(value.toPrecision(4));
  switch (dimension) {
    case "size":
      return amount < 1024 ? undefined : `${formatCount(amount)} bytes, ${formatAddress(Math.round(amount))}`;
    case "time":
      return `${formatCount(amount)} ticks${clock ? `, ${rounded(amount / clock)} cycles at ${writeClock(clock)}` : ""}`;
    case "cycles":
      return clock ? `${formatTime(amount * clock)} at ${writeClock(clock)}` : undefined;
    case "frequency":
      return `a period of ${formatTime(periodOf(amount))}, or ${rounded((2 * amount) / 1e6)}MT/s at two transfers a cycle`;
    case "transfers":
      return `a clock of ${formatClock(periodOf(amount / 2))} at two transfers a cycle`;
    case "bandwidth":
      return `${rounded(amount / 1e9)} billion bytes a second`;
    default:
      return undefined;
  }
}

function withOtherUnits(description: Description, node: ResolvedNode, name: string, spec: ParamSpec): string {
  const value = node.params[name];
  let other: string | undefined;
  if (typeof value === "number")
    other = inOtherUnits(value, spec.kind === "cycles" ? "cycles" : DIMENSION_OF_KIND[spec.kind], node.clock);
  else if (spec.kind === "range" && !spec.list && value) {
    const range = value as AddrRange;
    if (range.end < UNBOUNDED) other = `${formatSize(sizeOf(range))} at ${formatRange(range)}`;
  }
  return `${showResolved(description, value, spec)}${other ? ` (${other})` : ""}`;
}

function resolvedValues(
  description: Description,
  setting: StatementOf<"setting">,
  { name, spec }: Meaning & { kind: "parameter" },
): Passage[] {
  const nodes = nodesSetAt(description, setting).filter((node) => name in node.set);
  const values = new Set(nodes.map((node) => withOtherUnits(description, node, name, spec)));
  return values.size === 0 ? [] : [{ text: `Value: ${listed([...values], "and", 3)}` }];
}

function aboutInstance(description: Description, instance: Declared, figuresOf?: FiguresOf): Passage[] {
  const { graph } = description;
  const nodes = nodesNamedAt(description, instance.name);
  const { module } = usesOf(description.program).regions.shapeOf(instance);
  if (nodes.length === 0) {
    const doc = module?.owner?.kind === "module" ? module.owner.doc : undefined;
    const members = [...(module?.instances.values() ?? [])].map(({ name, role }) =>
      role === "port" ? `port ${name.name}` : name.name,
    );
    return [
      ...explain(instance),
      ...(doc ? [{ text: doc }] : []),
      ...(members.length > 0 ? [{ text: `Holds ${listed(members)}.` }] : []),
    ];
  }
  const [first] = nodes;
  const spec = graph!.spec(first);
  const across = (show: (node: ResolvedNode) => string): string =>
    listed([...new Set(nodes.filter((node) => node.type === first.type).map(show))], "or", 2);
  const settings = mainParams(spec).map(
    ([name, param]) => `${name} = ${across((node) => showResolved(description, node.params[name], param))}`,
  );
  const facts = factsOf(description, first).map(({ label, value }) => `${label}: ${value}`);
  const others = nodes.length === 1 ? "" : ` and ${nodes.length - 1} more`;
  return [
    ...explain(instance),
    ...results(description, nodes, figuresOf),
    { markdown: spec.brief },
    { text: [...settings, `clock = ${across((node) => writeClock(node.clock))}`].join(", ") },
    ...(facts.length > 0 ? [{ text: facts.join("; ") }] : []),
    { text: `Named ${first.path}${others} in results.` },
    { reference: spec.name },
  ];
}

function results({ graph }: Description, nodes: ResolvedNode[], figuresOf?: FiguresOf): Passage[] {
  const columns = nodes.slice(0, MOST_COLUMNS).map((node) => ({ node, figures: figuresOf?.(node.path) ?? [] }));
  const labels = new Set(columns.flatMap(({ figures }) => figures.map(({ label }) => label)));
  if (labels.size === 0) return [];
  const rows = [...labels].map((label) => [
    label,
    ...columns.map(({ figures }) => figures.find((figure) => figure.label === label)?.value ?? ""),
  ]);
  return [{ table: [["Last run", ...columns.map(({ node }) => graph!.shortName(node))], ...rows] }];
}
