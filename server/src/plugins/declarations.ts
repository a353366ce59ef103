// Users' declarations as plain data that can leave a thread, and back again with stand-ins for their functions.
import { builtIns } from "../sim/built-ins";
import type { CatalogEntry } from "../sim/declare/catalog";
import { defineComponent } from "../sim/declare/spec";
import type { ComponentClass, ComponentSpec, NodeContext, Preset, ReportDetails, Rule } from "../sim/declare/spec";
import { ownMembers } from "../reference/members";
import { ownSpecs } from "./entries";
import { ownHooks, ownRules } from "./hooks";
import type { Hook } from "./hooks";

interface PlainSpec {
  name: string;
  base?: string;
  /** Without its functions, or the members that it inherits. */
  declaration: Pick<ComponentSpec, "brief" | "doc" | "params" | "ports" | "stats">;
  hooks: Hook[];
  rules: Omit<Rule, "check">[];
}

export interface PlainDeclarations {
  /** Bases first. */
  specs: PlainSpec[];
  presets: (Omit<Preset, "spec"> & { type: string })[];
}

/** One of a type's hooks, or the check of its own rule with this index. */
export interface HookCall {
  type: string;
  hook: Hook | number;
  args: number[];
}

export type Report = [message: string, details?: ReportDetails];
export type HookCaller = (call: HookCall, context: NodeContext) => { value: unknown; reports: Report[] };

export function toPlain(entries: readonly CatalogEntry[]): PlainDeclarations {
  const specs = ownSpecs(entries).map((spec): PlainSpec => {
    const { name, base, rules, ...rest } = spec;
    const data = Object.entries(rest).filter(([, value]) => value !== undefined && typeof value !== "function");
    const members = (["params", "ports", "stats"] as const).map((kind) => [
      kind,
      Object.fromEntries(ownMembers(spec, kind)),
    ]);
    return {
      name,
      base: base?.name,
      declaration: Object.fromEntries([...data, ...members]),
      hooks: ownHooks(spec),
      rules: ownRules(spec).map(({ check, ...rule }) => rule),
    };
  });
  const presets = entries.flatMap((entry) => (typeof entry === "function" ? [] : [entry]));
  return { specs, presets: presets.map(({ spec, ...preset }) => ({ ...preset, type: spec.name })) };
}

export const hasHooks = ({ specs }: PlainDeclarations): boolean =>
  specs.some(({ hooks, rules }) => hooks.length + rules.length > 0);

/** Entries that describe and check a system as the real ones do, but cannot be run. */
export function fromPlain({ specs, presets }: PlainDeclarations, call: HookCaller): CatalogEntry[] {
  const revived = new Map<string, ComponentSpec>();
  const find = (name: string): ComponentSpec | undefined => revived.get(name) ?? builtIns.specs.get(name);
  for (const { name: type, base, declaration, hooks, rules } of specs) {
    const standIns = hooks.map((hook) => [
      hook,
      (context: NodeContext, ...args: number[]) => call({ type, hook, args }, context).value,
    ]);
    const checks = rules.map((rule, hook): Rule => ({
      ...rule,
      check(context) {
        for (const report of call({ type, hook, args: [] }, context).reports) context.report(...report);
      },
    }));
    const parts = { extends: base === undefined ? undefined : find(base), rules: checks };
    revived.set(type, defineComponent(type, { ...declaration, ...Object.fromEntries(standIns), ...parts }));
  }
  return [
    ...[...revived.values()].map(unrunnableClass),
    ...presets.map(({ type, ...preset }) => ({ ...preset, spec: find(type)! })),
  ];
}

function unrunnableClass(spec: ComponentSpec): ComponentClass {
  function refuse(): never {
    throw new Error(`${spec.name} was loaded only to be described`);
  }
  return Object.assign(refuse, { spec }) as unknown as ComponentClass;
}
