// Picks the components out of a module's exports, and checks what no compiler has checked.
import { isPlainName } from "../language/write";
import { builtIns } from "../sim/built-ins";
import { isA, lineage } from "../sim/declare/catalog";
import type { CatalogEntry } from "../sim/declare/catalog";
import type { ComponentClass, ComponentSpec, Preset } from "../sim/declare/spec";
import { InputError } from "../sim/kernel/errors";
import * as uncore from "./authoring";

/** Each kind's declaration, its class, and the methods that the class leaves abstract. */
const KINDS = [
  [uncore.replacementPolicySpec, uncore.ReplacementPolicy, ["attach", "inserted", "used", "victim"]],
  [uncore.queuedPrefetcherSpec, uncore.QueuedPrefetcher, ["predict"]],
  [uncore.partitioningPolicySpec, uncore.PartitioningPolicy, ["allows"]],
  [uncore.conditionalPredictorSpec, uncore.ConditionalPredictor, ["predict", "train"]],
] as const;

export const isBuiltIn = (spec: ComponentSpec): boolean => builtIns.specs.get(spec.name) === spec;

const isSpec = (value: unknown): value is ComponentSpec => Array.isArray((value as ComponentSpec | undefined)?.rules);

const isClass = (value: unknown): value is ComponentClass =>
  typeof value === "function" && value.prototype instanceof uncore.Component && isSpec((value as ComponentClass).spec);

const isPreset = (value: unknown): value is Preset =>
  typeof value === "object" && value !== null && "values" in value && isSpec((value as Preset).spec);

/** The declarations that a user wrote, bases first. */
export function ownSpecs(entries: readonly CatalogEntry[]): ComponentSpec[] {
  return [...new Set(entries.flatMap(({ spec }) => lineage(spec).reverse()))].filter((spec) => !isBuiltIn(spec));
}

/** Throws an `InputError` that says what is wrong with them. */
export function entriesIn(exports: unknown): CatalogEntry[] {
  const values = new Set<unknown>([exports, ...Object.values(exports ?? {})]);
  const entries = [...values].filter((value) => isClass(value) || isPreset(value));
  if (entries.length === 0) {
    throw new InputError("it exports no component: export a class that extends one of Uncore's and has a static spec");
  }
  const specs = ownSpecs(entries);
  const classes = entries.filter(isClass);
  const presets = entries.filter(isPreset);
  const names = [...specs, ...presets].map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) throw new InputError(`it declares ${twice} twice`);
  for (const declared of [...specs, ...presets]) refuse(declared.name, faultInHeading(declared));
  for (const spec of specs) refuse(spec.name, faultInMembers(spec));
  for (const each of classes) refuse(each.spec.name, faultInClass(each));
  for (const spec of specs.filter((spec) => !spec.abstract)) {
    const count = classes.filter((each) => each.spec === spec).length;
    if (count !== 1) refuse(spec.name, `it must be the spec of one exported class, not of ${count}, or be abstract`);
  }
  return entries;
}

function refuse(name: string, fault: string | undefined): void {
  if (fault !== undefined) throw new InputError(`${name}: ${fault}`);
}

function faultInHeading({ name, brief }: ComponentSpec | Preset): string | undefined {
  if (typeof name !== "string" || !isPlainName(name)) return "a type's name is one word of letters, digits and _";
  if (builtIns.presets.has(name) || builtIns.specs.get(name)?.abstract || name === "System") {
    return "this name is taken by a built-in type; choose another";
  }
  return typeof brief === "string" ? undefined : "it needs a brief, which is one sentence";
}

function faultInMembers(spec: ComponentSpec): string | undefined {
  if (typeof spec.doc !== "string") return "it needs a doc, which says how it works";
  const groups = [
    ["param", spec.params, "kind"],
    ["port", spec.ports, "role"],
    ["stat", spec.stats, "kind"],
  ] as const;
  for (const [maker, members, mark] of groups) {
    const odd = Object.entries(members).find(([, member]) => !member?.[mark] || typeof member.doc !== "string");
    if (odd) return `${odd[0]} must be made by one of the functions of \`${maker}\`, and be given a description`;
  }
  const isRule = spec.rules.every(
    (rule) => typeof rule?.check === "function" && rule.code && rule.doc && rule.severity,
  );
  return isRule ? undefined : "each rule needs a code, a severity, a doc and a check";
}

function faultInClass({ spec, prototype }: ComponentClass): string | undefined {
  if (spec.abstract) return undefined;
  for (const [base, Base, methods] of KINDS) {
    const [isDeclared, isDerived] = [isA(spec, base.name), prototype instanceof Base];
    if (isDeclared !== isDerived) return `its class and its declaration must both extend ${base.name}, or neither`;
    const missing = isDerived ? methods.find((method) => typeof prototype[method] !== "function") : undefined;
    if (missing) return `its class needs the method ${missing}`;
  }
  return undefined;
}
