// Gives a component the values that its settings name, and makes its parts.
import { isA } from "../../sim/declare/catalog";
import { isRequired } from "../../sim/declare/params";
import type { ParamSpec, ParamValue } from "../../sim/declare/params";
import type { PartSettings } from "../../sim/declare/spec";
import { defaultOf, partPath } from "../../sim/system/complete";
import { layoutOf } from "../../sim/system/layout";
import { ALREADY_REPORTED, formerName, listed, Mistake, unknown } from "../problems";
import { originOf } from "../syntax/source";
import type { Span } from "../syntax/source";
import type { Builder } from "./build";
import { convert, itemsOf, nothingFor } from "./convert";
import type { Slot } from "./convert";
import type { Evaluator } from "./evaluate";
import { follow } from "./members";
import { placeIn } from "./place";
import type { Place } from "./place";
import type { Entity } from "./scope";
import type { Setting } from "./settings";
import { describe } from "./values";
import type { InstanceValue, Step, TypeValue, Value } from "./values";

const namesNode = (spec: ParamSpec): boolean => spec.kind === "object" || spec.kind === "reference";

function typesThatAre(base: string, evaluator: Evaluator): string[] {
  return evaluator.catalogNames().filter((name) => isA(evaluator.catalog.find(name)!, base));
}

export function abstractType({ spec }: TypeValue, at: Span, evaluator: Evaluator): Mistake {
  const concrete = typesThatAre(spec!.name, evaluator);
  const message = `${spec!.name} is only a base for other types; use ${listed(concrete, "or")}`;
  return new Mistake("abstract-type", at, message, concrete.slice(0, 6));
}

export class Parameters {
  /** Paths of the nodes that lost a setting to a mistake. */
  readonly unsound = new Set<string>();
  /** Run when every instance exists. */
  private readonly references: (() => void)[] = [];

  constructor(private readonly builder: Builder) {}

  assign(entity: Entity, type: TypeValue, own: readonly Setting[], inner: Place, unclaimed: Set<Setting>): void {
    const { node, spec } = entity.component!;
    const chosen = new Map<string, Setting>();
    if (entity.broken) this.unsound.add(entity.path);
    for (const setting of own) {
      const [step] = setting.steps;
      this.attempt(entity, () => {
        if (!Object.hasOwn(spec.params, step.name.name))
          throw this.builder.meantAsInstance(entity, setting) ?? this.noParameter(entity, setting);
        if (step.index !== undefined)
          throw new Mistake("bad-index", step.at, `${step.name.name} is set as a whole, without an index`);
        if (setting.value) chosen.set(step.name.name, setting);
      });
    }
    for (const [name, setting] of chosen) {
      const slot = { name, spec: spec.params[name], at: setting.valueAt, clock: node.clock };
      node.set[name] = originOf(setting.at) ?? null;
      this.attempt(entity, () => {
        const value = setting.value!(slot.spec);
        if (namesNode(slot.spec)) return this.assignNodes(entity, value, slot, setting.at, inner, unclaimed);
        node.params[name] = convert(value, slot, this.builder.evaluator);
        if (name === "cmd" && !chosen.has("executable")) this.locateProgram(entity, value, slot.at);
      });
    }
    if (type.defaults || unclaimed.size > 0) this.assignDefaults(entity, type, inner, unclaimed);
  }

  resolveReferences(): void {
    for (const resolve of this.references) resolve();
  }

  partNames({ component }: Entity): string[] {
    return Object.entries(component?.spec.params ?? {}).flatMap(([name, spec]) =>
      spec.kind === "object" ? [name] : [],
    );
  }

  makesDefaultPart({ component }: Entity, name: string): boolean {
    const spec = component && Object.hasOwn(component.spec.params, name) ? component.spec.params[name] : undefined;
    return (
      spec?.kind === "object" &&
      !(name in component!.node.set) &&
      (typeof spec.default === "string" || isRequired(spec))
    );
  }

  /** Why a dotted setting cannot go through a parameter, if the step names one. */
  noPart({ component, label, path }: Entity, { name }: Step): unknown {
    if (!component || !Object.hasOwn(component.spec.params, name.name)) return undefined;
    if (this.unsound.has(path)) return ALREADY_REPORTED;
    const message = namesNode(component.spec.params[name.name])
      ? `has no ${name.name} of its own to set`
      : `has ${name.name} as a plain value`;
    return new Mistake("unknown-name", name, `${label || path} ${message}`);
  }

  private attempt(entity: Entity, work: () => void): void {
    const done = this.builder.evaluator.problems.attempt(() => (work(), true), entity.label);
    if (!done) this.unsound.add(entity.path);
  }

  private noParameter({ component, members }: Entity, { steps: [{ name }], value }: Setting): Mistake {
    const { spec } = component!;
    const { catalog } = this.builder.evaluator;
    const [part] =
      Object.entries(spec.params).find(
        ([, { kind, type }]) => kind === "object" && Object.hasOwn(catalog.find(type!)?.params ?? {}, name.name),
      ) ?? [];
    if (part !== undefined && !formerName(name, Object.entries(spec.params))) {
      const path = `${part}.${name.name}`;
      return new Mistake(
        "unknown-parameter",
        name,
        `${spec.name} has no parameter ${name.name}, but its ${part} has: write ${path}`,
        [path],
      );
    }
    const isFromOutside = name.source.label !== undefined || value === undefined;
    const globals = spec.name === "System" && isFromOutside ? this.builder.evaluator.globals.names("variables") : [];
    const names = [...globals, ...Object.keys(spec.params), "clock", ...members.keys()];
    const message =
      globals.length > 0 ? `no param is named ${name.name}` : `${spec.name} has no parameter ${name.name}`;
    return (
      formerName(name, Object.entries(spec.params)) ??
      unknown("unknown-parameter", name, message, names, names.length <= 8 ? "there are" : undefined)
    );
  }

  /** A command's first word stays as written, but names a file from the folder where it was written. */
  private locateProgram({ component }: Entity, command: Value, at: Span): void {
    const { node, spec } = component!;
    const [program] = itemsOf(command, at);
    if (spec.params.executable?.kind !== "path" || program === undefined) return;
    const slot = { name: "the program", spec: spec.params.executable, at: program.at };
    node.params.executable = convert(program.value, slot, this.builder.evaluator);
    node.set.executable = node.set.cmd;
  }

  private assignNodes(entity: Entity, value: Value, slot: Slot, at: Span, inner: Place, unclaimed: Set<Setting>): void {
    const { node } = entity.component!;
    const { name, spec } = slot;
    if (value.kind === "none") return void (node.params[name] = nothingFor(slot));
    const items = spec.list ? itemsOf(value, slot.at) : [{ value, at: slot.at }];
    const parts: Entity[] = [];
    const sources = items.map((item, index): Entity | InstanceValue => {
      if (item.value.kind === "instance") return item.value;
      const path = partPath(entity.path, name, index, items.length);
      const type = this.partType(item.value, { ...slot, at: item.at });
      const settings = this.builder.claim(inner, unclaimed, name, spec.list ? index : undefined, path);
      const named = spec.list ? typeNameIn(item.at) : at;
      parts.push(this.builder.instantiate(type, placeIn(inner, path, named.source.label ? inner.at : named, settings)));
      return parts.at(-1)!;
    });
    if (parts.length > 0)
      entity.members.set(name, spec.list && parts.length > 1 ? { kind: "array", elements: parts } : parts[0]);
    const finish = (): void => {
      const paths = sources.flatMap((source) =>
        source.kind === "entity" ? [source.path] : this.referred(source, slot),
      );
      if (!spec.list && paths.length !== 1)
        throw new Mistake("wrong-value", slot.at, `${name} takes one ${spec.type}, but this names ${paths.length}`);
      node.params[name] = spec.list ? paths : paths[0];
    };
    this.references.push(() => this.attempt(entity, finish));
  }

  private partType(value: Value, { name, spec, at }: Slot): TypeValue {
    const { evaluator } = this.builder;
    const fitting = (): string[] => typesThatAre(spec.type!, evaluator);
    if (value.kind === "word") {
      const isType = spec.kind === "object" || /^[A-Z]/.test(value.name.name);
      throw isType
        ? evaluator.unknownType(value.name, value.scope, fitting())
        : evaluator.unknownName(value.name, value.scope);
    }
    if (value.kind !== "type" || !value.spec || !isA(value.spec, spec.type!)) {
      const found = value.kind === "type" ? `${value.name} is not one` : describe(value);
      const examples = fitting().slice(0, 4);
      const such = examples.join() === spec.type ? "" : ` such as ${listed(examples, "or")}`;
      throw new Mistake(
        "wrong-value",
        typeNameIn(at),
        `${name} needs a ${spec.type}${such}, but ${found}`,
        value.kind === "type" ? examples : [],
      );
    }
    if (value.spec.abstract) throw abstractType(value, typeNameIn(at), evaluator);
    return value;
  }

  private referred({ holder, steps }: InstanceValue, { name, spec, at }: Slot): string[] {
    return follow(holder, steps).map(({ component, broken, path, label, typeName }) => {
      if (component && isA(component.spec, spec.type!)) return path;
      throw broken
        ? ALREADY_REPORTED
        : new Mistake("wrong-value", at, `${name} needs a ${spec.type}, but ${label} is a ${typeName}`);
    });
  }

  /** A part that the text does not mention is made here, and not by default, if a dotted setting reaches into it. */
  private assignDefaults(entity: Entity, type: TypeValue, inner: Place, unclaimed: Set<Setting>): void {
    const { evaluator } = this.builder;
    const { node, spec } = entity.component!;
    const preset = type.preset === undefined ? undefined : evaluator.catalog.presets.get(type.preset)?.values;
    for (const [name, param] of layoutOf(spec).all) {
      if (name in node.set) continue;
      const given = type.defaults?.[name];
      const value = defaultOf(param, given, preset?.[name]);
      const isReached = [...unclaimed].some(
        ({ steps }) => steps[0].name.name.replace(/\d+$/, "") === name || steps[0].name.name === name,
      );
      if (param.kind !== "object" || value === null || value === undefined) {
        if (given !== undefined) node.params[name] = given as ParamValue;
      } else if (given !== undefined || isReached) {
        const items = ([value].flat() as (string | PartSettings)[]).map((item): Value => {
          const { type: part, values } = typeof item === "string" ? { type: item, values: undefined } : item;
          return { ...evaluator.builtInType(part)!, defaults: values };
        });
        const slot = { name, spec: param, at: inner.at };
        this.attempt(entity, () =>
          this.assignNodes(entity, param.list ? { kind: "list", items } : items[0], slot, inner.at, inner, unclaimed),
        );
      }
    }
  }
}

function typeNameIn(at: Span & { kind?: string; target?: Span }): Span {
  return at.kind === "configured" ? at.target! : at;
}
