// Makes the instances that a system block declares: nodes with the values that the text sets, and groups.
import { formatCount } from "../../sim/declare/units";
import type { ResolvedGroup, ResolvedNode } from "../../sim/system/resolved";
import { LIMITS } from "../limits";
import { ALREADY_REPORTED, LimitReached, Mistake, unknown } from "../problems";
import type { Name, StatementOf } from "../syntax/ast";

import { originOf, textOf } from "../syntax/source";
import type { Span } from "../syntax/source";
import { readBlock } from "./blocks";
import type { Body } from "./blocks";
import { CLOCK, convert } from "./convert";
import type { Evaluator } from "./evaluate";
import { asWhole } from "./functions";
import { elementsOf, noMember, notAnArray } from "./members";
import { abstractType, Parameters } from "./parameters";
import { placeIn } from "./place";
import type { Place } from "./place";
import { Scope, Variable } from "./scope";
import type { Entity } from "./scope";
import { descend, expectationOf, picks } from "./settings";
import type { Setting } from "./settings";
import { quantity } from "./values";
import type { TypeValue } from "./values";
import type { PendingWire } from "./wiring";

export class Builder {
  readonly nodes: ResolvedNode[] = [];
  readonly groups: ResolvedGroup[] = [];
  readonly wires: PendingWire[] = [];
  /** The blocks that have been read, so that the rest can be checked apart. */
  readonly used = new Set<Span>();
  readonly parameters = new Parameters(this);
  /** An instance or a wire was lost to a mistake. */
  lostStructure = false;
  /** The names inside the system block. */
  rootScope?: Scope;
  private readonly paths = new Set<string>();

  constructor(
    readonly evaluator: Evaluator,
    /** For a module that nothing uses, whose arguments are not known. */
    private readonly argumentsUnknown = false,
  ) {}

  instantiate(type: TypeValue, place: Place): Entity {
    const entity = this.newEntity(type.name, place);
    const outer = type.layers.map(({ block, scope }) => readBlock(block, new Scope(scope, entity), this, !type.spec));
    if (place.depth === 0) this.rootScope = outer[0]?.scope;
    let settings: Setting[] = [];
    for (const body of outer) settings = settings.concat(body.settings);
    settings = settings.concat(place.settings);
    const bodies = [...outer];
    if (type.module) {
      const scope = this.moduleScope(type, settings, entity, place);
      bodies.unshift(readBlock(type.module.body, scope, this, true));
      const isArgument = ({ steps }: Setting): boolean =>
        steps.length === 1 && type.module!.parameters.some(({ name }) => name.name === steps[0].name.name);
      settings = [...bodies[0].settings, ...settings.filter((setting) => !isArgument(setting))];
    }

    const isClock = ({ steps }: Setting): boolean => steps.length === 1 && steps[0].name.name === "clock";
    const inner: Place = {
      path: place.path,
      at: place.at,
      clock:
        this.clockOf(
          settings.findLast((setting) => isClock(setting) && setting.value),
          entity,
        ) ?? place.clock,
      depth: place.depth + 1,
      settings: settings.filter((setting) => setting.steps.length > 1),
      doc: place.doc,
    };
    const own = settings.filter((setting) => setting.steps.length === 1 && !isClock(setting));
    const unclaimed = new Set(inner.settings);
    const members: string[] = [];
    const origin = originOf(place.at);
    if (type.spec) {
      const { spec, preset } = type;
      const node: ResolvedNode = {
        path: place.path,
        type: spec.name,
        preset,
        clock: inner.clock,
        params: {},
        set: {},
        origin,
        doc: place.doc,
      };
      this.nodes.push(node);
      entity.component = { node, spec };
      this.parameters.assign(entity, type, own, inner, unclaimed);
    } else {
      this.groups.push({ kind: "module", path: place.path, type: type.name, members, origin });
      for (const setting of own) this.refuseModuleSetting(entity, type, setting);
    }
    for (const body of bodies) this.declareMembers(entity, body, inner, unclaimed, members);
    for (const setting of unclaimed) this.refuseUnclaimed(entity, setting);
    return entity;
  }

  /** The dotted settings that are for one member, made relative to it. */
  claim(from: Place, unclaimed: Set<Setting>, name: string, index: number | undefined, path: string): Setting[] {
    this.evaluator.spend(from.at, from.settings.length);
    if (from.settings.length === 0) return [];
    const claimed = from.settings.filter(({ steps }) => picks(steps[0], name, index, path.slice(from.path.length + 1)));
    for (const setting of claimed) unclaimed.delete(setting);
    return claimed.map(descend);
  }

  private newEntity(typeName: string, { path, at, depth }: Place): Entity {
    if (depth > LIMITS.nesting) {
      throw new LimitReached(
        at,
        `instances are nested more than ${LIMITS.nesting} deep, which is the limit; does ${typeName} contain itself?`,
      );
    }
    if (this.paths.size >= LIMITS.components) {
      throw new LimitReached(
        at,
        `the system has more than ${formatCount(LIMITS.components)} components, which is the limit`,
      );
    }
    const label = path.includes(".") ? path.slice(path.indexOf(".") + 1) : "";
    if (this.paths.has(path))
      throw new Mistake("duplicate", at, `two components would be named ${label} in the results; rename one`);
    this.paths.add(path);
    return { kind: "entity", path, label, typeName, members: new Map(), broken: false };
  }

  private moduleScope(type: TypeValue, settings: readonly Setting[], entity: Entity, place: Place): Scope {
    const { evaluator } = this;
    const scope = new Scope(evaluator.globals, entity);
    for (const { name, value: fallback } of type.module!.parameters) {
      const given = type.args?.get(name.name);
      const setting = settings.findLast(
        ({ steps, value }) => steps.length === 1 && steps[0].name.name === name.name && value,
      );
      const variable: Variable = new Variable(name, () => {
        // In `module Core(size = size)`, the default is the param of that name.
        const outside = fallback?.kind === "name" && fallback.name === name.name;
        const written = given ?? (fallback && evaluator.value(fallback, outside ? evaluator.globals : scope));
        const value = setting?.value!(expectationOf(written)) ?? written;
        if (value !== undefined) return value;
        if (this.argumentsUnknown) throw ALREADY_REPORTED;
        throw new Mistake("arguments", place.at, `${type.name} needs its argument ${name.name}`);
      });
      scope.addVariable(name.name, variable);
    }
    for (const variable of scope.variables.values()) evaluator.problems.attempt(() => variable.get(evaluator.problems));
    return scope;
  }

  private clockOf(setting: Setting | undefined, entity: Entity): number | undefined {
    if (setting === undefined) return undefined;
    const slot = { name: "clock", spec: CLOCK, at: setting.valueAt };
    return this.evaluator.problems.attempt(
      () => convert(setting.value!(CLOCK), slot, this.evaluator) as number,
      entity.label,
    );
  }

  /** The mistake of writing `l2 = Cache { ... }` for an instance, if that is what a setting with an unknown name is. */
  meantAsInstance(entity: Entity, { steps: [{ name, at }], valueAt }: Setting): Mistake | undefined {
    const [type] = /^\w*/.exec(textOf(valueAt))!;
    const holdsInstances = !entity.label || !entity.component;
    const isInstance = holdsInstances
      ? /^[A-Z]/.test(type)
      : Object.keys(this.evaluator.catalog.find(type)?.ports ?? {}).length > 0;
    if (!isInstance || name.source.label !== undefined) return undefined;
    entity.broken = this.lostStructure = true;
    const fix = { title: "Change = to :", at: name.source.span(at.to, valueAt.from), text: ": " };
    return new Mistake("syntax", name, `an instance is declared with a colon, as in ${textOf(at)}: ${type}`, [fix]);
  }

  private refuseModuleSetting(entity: Entity, { name: type, module }: TypeValue, setting: Setting): void {
    const [{ name }] = setting.steps;
    const names = ["clock", ...(module?.parameters.map((parameter) => parameter.name.name) ?? [])];
    this.evaluator.problems.add(
      this.meantAsInstance(entity, setting) ??
        unknown("unknown-parameter", name, `${type} has no parameter ${name.name}`, names, "it has"),
    );
  }

  private refuseUnclaimed(entity: Entity, { steps: [step] }: Setting): void {
    this.evaluator.problems.attempt(() => {
      const member = entity.members.get(step.name.name);
      if (member?.kind === "array") return step.index !== undefined && elementsOf(member, step);
      if (member?.kind === "entity") throw member.broken ? ALREADY_REPORTED : notAnArray(step);
      throw this.parameters.noPart(entity, step) ?? noMember(entity, step, this.parameters.partNames(entity));
    });
  }

  /** Adds the members to `paths`, in order. */
  private declareMembers(
    entity: Entity,
    { members, scope }: Body,
    inner: Place,
    unclaimed: Set<Setting>,
    paths: string[],
  ): void {
    for (const { name } of members.filter((member) => member.kind === "port")) {
      entity.members.set(name.name, { kind: "junction", owner: entity, name, instance: inner.at });
    }
    for (const statement of members) {
      if (statement.kind === "wire") this.wires.push({ statement, scope });
      if (statement.kind !== "instance") continue;
      const path = `${entity.path}.${statement.name.name}`;
      if (this.evaluator.problems.attempt(() => this.declare(entity, statement, scope, inner, unclaimed))) {
        paths.push(path);
        continue;
      }
      this.lostStructure = true;
      if (Object.hasOwn(entity.component?.spec.params ?? {}, statement.name.name))
        this.parameters.unsound.add(entity.path);
      entity.members.set(statement.name.name, {
        kind: "entity",
        path,
        label: path,
        typeName: "",
        members: new Map(),
        broken: true,
      });
    }
  }

  private declare(
    owner: Entity,
    statement: StatementOf<"instance">,
    scope: Scope,
    inner: Place,
    unclaimed: Set<Setting>,
  ): true {
    const { name, count, doc } = statement;
    const base = `${owner.path}.${name.name}`;
    if (owner.members.has(name.name) || this.parameters.makesDefaultPart(owner, name.name)) {
      throw new Mistake(
        "duplicate",
        name,
        `${owner.typeName} already has a ${name.name}; to set a parameter, write = and not :`,
      );
    }
    const make = (visible: Scope, index?: number): Entity => {
      const path = base + (index ?? "");
      const settings = this.claim(inner, unclaimed, name.name, index, path);
      return this.instantiate(this.typeOf(statement, visible), placeIn(inner, path, name, settings, doc));
    };
    if (count === undefined) {
      owner.members.set(name.name, make(scope));
      return true;
    }
    const length = asWhole(this.evaluator.known(count, scope), "an array's length", count);
    if (length > LIMITS.arrayLength) {
      const message = `${name.name} would have ${formatCount(length)} elements; the limit is ${formatCount(LIMITS.arrayLength)}`;
      throw new Mistake("limit", count, message);
    }
    const position = this.groups.length;
    const elements = Array.from({ length }, (_, index) => make(withIndex(scope, name, index), index));
    owner.members.set(name.name, { kind: "array", elements });
    const members = elements.map((element) => element.path);
    this.groups.splice(position, 0, {
      kind: "array",
      path: base,
      type: elements[0]?.typeName ?? "",
      members,
      origin: originOf(name),
    });
    return true;
  }

  private typeOf({ type: written, name }: StatementOf<"instance">, scope: Scope): TypeValue {
    if (written.kind === "block") return { kind: "type", name: "group", layers: [{ block: written, scope }] };
    const owner = scope.entity?.component?.spec;
    if (
      (owner &&
        Object.hasOwn(owner.params, name.name) &&
        !["object", "reference"].includes(owner.params[name.name].kind)) ||
      name.name === "clock"
    ) {
      const colon = name.source.span(name.to, written.from);
      const value = this.evaluator.value(written, scope, "type");
      const fix = { title: "Change : to =", at: colon, text: " = " };
      if (value.kind !== "type")
        throw new Mistake("syntax", name, `a parameter is set with =, as in ${name.name} = ${textOf(written)}`, [fix]);
    }
    const type = this.evaluator.type(written, scope);
    const at = written.kind === "configured" ? written.target : written;
    if (type.spec?.abstract) throw abstractType(type, at, this.evaluator);
    if (type.spec?.name === "System") throw new Mistake("wrong-value", at, "the system block is the only System");
    return type;
  }
}

function withIndex(scope: Scope, array: Name, index: number): Scope {
  const element = new Scope(scope);
  element.addVariable("index", new Variable(array, () => quantity(index)));
  return element;
}
