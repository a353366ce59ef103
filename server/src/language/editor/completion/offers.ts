// The kinds of thing that completion offers, each as an item.
import type { ParamSpec } from "../../../sim/declare/params";
import type { Name } from "../../syntax/ast";
import { CLOCK } from "../../resolve/convert";
import { writeName } from "../../write";
import { defaultOf, explain, kindOf, requiredParams, sampleOf } from "../explain";
import type { Declared, Meaning, Regions, Shape } from "../regions";
import type { Passage } from "../rich-text";

export interface Offer {
  label: string;
  kind:
    | "type"
    | "module"
    | "parameter"
    | "variable"
    | "instance"
    | "port"
    | "choice"
    | "unit"
    | "function"
    | "keyword"
    | "file"
    | "folder"
    | "snippet";
  detail?: string;
  /** Made only for the item that the user looks at. */
  documentation?(): Passage[];
  /** What to insert, in the snippet syntax of LSP. Without it, the label. */
  snippet?: string;
  /** What typing is matched against, if not the label. */
  filter?: string;
  /** Lower comes first. */
  rank: number;
  /** There is more to choose straight after it. */
  continues?: boolean;
}

const literally = (text: string): string => text.replace(/[\\$}]/g, "\\$&");

/** A tab stop that keeps the cursor inside quotes and brackets. */
function tabStop(number: number, sample: string): string {
  const [, open, inner, close] = /^(\[?"?)(.*?)("?\]?)$/.exec(sample)!;
  return `${open}\${${number}:${literally(inner)}}${close}`;
}

function typeSnippet(name: string, shape: Shape, regions: Regions): string {
  const stops: string[] = [];
  const stop = (sample: string): string => tabStop(stops.push(sample), sample);
  const owner = shape.module?.owner;
  const isBare = shape.regions.length === 1;
  const args =
    owner?.kind === "module" && isBare
      ? owner.parameters.filter(({ value }) => !value).map(({ name }) => stop(name.name))
      : [];
  const settings = (shape.spec ? requiredParams(shape.spec, shape.preset) : [])
    .filter(([param]) => !regions.settingOf(shape, param))
    .map(([param, spec]) => `${param} = ${stop(spec.type ? "" : sampleOf(spec))}`);
  return (
    name + (args.length > 0 ? `(${args.join(", ")})` : "") + (settings.length > 0 ? ` { ${settings.join(", ")} }` : "")
  );
}

/** With `bare`, something follows already, so only the name is inserted. */
export function typeOffers(meaning: Meaning & { kind: "type" }, regions: Regions, bare: boolean): Offer[] {
  const { name, spec, preset } = meaning;
  const offer: Offer = {
    label: name,
    kind: "type",
    detail: (preset ?? spec).brief.replaceAll("`", ""),
    documentation: () => explain(meaning),
    snippet: bare ? undefined : typeSnippet(name, regions.shapeOf(meaning), regions),
    rank: 2,
  };
  const otherNames = preset ? [] : [...(spec.synonyms ?? []), ...(spec.formerNames ?? [])];
  return [offer, ...otherNames.map((filter) => ({ ...offer, filter, detail: `for "${filter}"`, rank: 5 }))];
}

export function declaredOffer(meaning: Declared, regions: Regions, bare = true): Offer {
  const { role, name } = meaning;
  const shape = regions.shapeOf(meaning);
  const label = writeName(name.name);
  const isType = role !== "instance" && (shape.spec || shape.module);
  const moduleName = (shape.module?.owner as { name?: Name } | undefined)?.name?.name;
  return {
    label,
    kind: role === "instance" || role === "port" || role === "module" ? role : isType ? "type" : "variable",
    detail: role === "instance" ? (shape.preset?.name ?? shape.spec?.name ?? moduleName) : role,
    documentation: () => explain(meaning),
    snippet: isType && !bare ? typeSnippet(label, shape, regions) : undefined,
    rank: 1,
  };
}

export function parameterOffers(name: string, spec: ParamSpec, owner: Shape, bare: boolean): Offer[] {
  const fallback = defaultOf(name, spec, owner.preset);
  const isChosen = spec.kind === "choice" || spec.kind === "flag" || spec.type !== undefined;
  const start =
    spec === CLOCK || fallback === undefined || /^(none|same as |\[\])/.test(fallback) ? sampleOf(spec) : fallback;
  const offer: Offer = {
    label: name,
    kind: "parameter",
    detail: `${kindOf(spec)}, ${fallback === undefined ? "required" : `default ${fallback}`}`,
    documentation: () => explain({ kind: "parameter", name, spec, owner }),
    snippet: bare ? undefined : `${name} = ${isChosen ? (spec.list ? "[$1]" : "") : tabStop(1, start)}`,
    rank: fallback === undefined ? 0 : spec.main ? 1 : 2,
    continues: !bare && (isChosen || spec.kind === "path"),
  };
  return [
    offer,
    ...(spec.formerNames ?? []).map((filter) => ({ ...offer, filter, detail: `formerly ${filter}`, rank: 5 })),
  ];
}

export const keyword = (label: string, snippet?: string, detail?: string): Offer => ({
  label,
  kind: "keyword",
  snippet,
  detail,
  rank: 4,
});

export const TOP_LEVEL: readonly Offer[] = [
  keyword("system", "system {\n\tclock = ${1:3GHz}\n\t$0\n}", "The machine to simulate."),
  keyword("param", "param ${1:name} = ${2:4}", "A value that --set and sweeps can change."),
  keyword("let", "let ${1:name} = $0", "A name for a value."),
  keyword("type", "type ${1:Name} = $0", "A type with settings of your own."),
  keyword("module", "module ${1:Name}($2) {\n\tport ${3:out}\n\t$0\n}", "Components and wires to use many times."),
  { ...keyword("import", 'import "$1"', "Another file's params, types and modules."), continues: true },
  keyword("sweep", "sweep {\n\t$0\n}", "Values to try in every combination."),
];

export const STARTER: Offer = {
  label: "system with a cache",
  kind: "snippet",
  detail: "A traffic generator, a cache and a memory, ready to run.",
  snippet: [
    "system {",
    "\tclock = ${1:3GHz}",
    "\tgen: TrafficGen { states = [RandomTraffic { range = 0..${2:64KiB}, requests = 100000 }] }",
    "\tcache: Cache { size = ${3:32KiB}, assoc = ${4:8} }",
    "\tmem: SimpleMemory { range = 0..1GiB }",
    "",
    "\tgen -> cache -> mem",
    "}",
  ].join("\n"),
  rank: 4,
};

export const IN_STRUCTURE: readonly Offer[] = [
  { label: "component", kind: "snippet", detail: "name: Type", snippet: "${1:name}: $0", rank: 3 },
  { label: "array", kind: "snippet", detail: "name[count]: Type", snippet: "${1:name}[${2:4}]: $0", rank: 3 },
  keyword("let", "let ${1:name} = $0", "A name for a value."),
  keyword("if", "if ${1:condition} {\n\t$0\n}", "Statements that count only if a condition holds."),
];
