// What each block declares and configures, from the text alone. Unlike the resolver, this sees both branches of an
// `if`, modules that nothing uses, and files too broken to resolve.
import type { ParamSpec } from "../../sim/declare/params";
import type { PortSpec } from "../../sim/declare/ports";
import type { ComponentSpec, PartSettings, Preset } from "../../sim/declare/spec";
import { LIMITS } from "../limits";
import { CLOCK } from "../resolve/convert";
import type { Program } from "../resolve/program";
import { statementsOf } from "../syntax/ast";
import type { AstNode, Block, Expression, ModuleParameter, Name, Statement, StatementOf } from "../syntax/ast";
import { childrenOf, withBranches } from "./walk";

export interface Declared {
  kind: "declared";
  role: "param" | "let" | "type" | "module" | "argument" | "instance" | "port";
  name: Name;
  node: StatementOf<"variable" | "module" | "instance" | "port"> | ModuleParameter;
  region: Region;
}

/** What a name stands for. */
export type Meaning =
  | Declared
  | { kind: "type"; name: string; spec: ComponentSpec; preset?: Preset }
  | { kind: "parameter"; name: string; spec: ParamSpec; owner: Shape }
  | { kind: "port"; name: string; spec: PortSpec; owner: Shape }
  | { kind: "choice"; name: string }
  | { kind: "function"; name: string }
  | { kind: "index" }
  /** The system, at the start of a path in a sweep. */
  | { kind: "top"; shape: Shape };

/** What is known of a type, or of an instance of it. */
export interface Shape {
  spec?: ComponentSpec;
  preset?: Preset;
  module?: Region;
  /** The blocks that give it settings and members, innermost first. */
  regions: Region[];
}

export interface Region {
  parent?: Region;
  /** The statement or expression whose block this is. The top of the files has none. */
  owner?: AstNode;
  statements: Statement[];
  variables: Map<string, Declared>;
  instances: Map<string, Declared>;
}

const NO_SHAPE: Shape = { regions: [] };

export function lookUp(
  region: Region | undefined,
  which: "variables" | "instances",
  name: string,
): Declared | undefined {
  return region && (region[which].get(name) ?? lookUp(region.parent, which, name));
}

/** Nearest first, without those that are hidden. */
export function visible(region: Region, which: "variables" | "instances"): Declared[] {
  const outer = region.parent ? visible(region.parent, which) : [];
  return [...region[which].values(), ...outer.filter(({ name }) => !region[which].has(name.name))];
}

/** Its instances and ports. */
export const membersOf = ({ regions }: Shape): Declared[] =>
  regions.flatMap((region) => [...region.instances.values()]);

export const argumentsOf = ({ module }: Shape): Declared[] =>
  [...(module?.variables.values() ?? [])].filter(({ role }) => role === "argument");

export class Regions {
  readonly top: Region = { statements: [], variables: new Map(), instances: new Map() };
  private readonly byBlock = new Map<Block, Region>();
  private readonly shapes = new Map<object, Shape>();
  private depth = 0;

  constructor(readonly program: Program) {
    for (const [name, node] of program.declarations) {
      const role = node.kind === "module" ? "module" : node.keyword;
      this.top.variables.set(name, { kind: "declared", role, name: node.name, node, region: this.top });
    }
    for (const { statements } of program.parsed.values())
      for (const statement of statements) this.find(statement, this.top);
  }

  of(block: Block): Region {
    return this.byBlock.get(block)!;
  }

  builtIn(name: string): (Meaning & { kind: "type" }) | undefined {
    const { catalog } = this.program;
    const spec = catalog.find(name);
    return spec && { kind: "type", name, spec, preset: catalog.presets.get(name) };
  }

  /** What the settings in a block are for. */
  subjectOf(region: Region): Shape {
    const { owner } = region;
    const { system } = this.program;
    switch (owner?.kind) {
      case "system":
        return { spec: this.program.catalog.find("System"), regions: [region] };
      case "sweep":
        return system ? this.subjectOf(this.of(system.body)) : NO_SHAPE;
      case "module":
        return { module: region, regions: [region] };
      case "configured":
        return this.shapeOfValue(owner, region.parent!);
      case "incomplete":
        return { ...this.shapeOfValue(owner.start, region.parent!), regions: [region] };
      default:
        return { regions: [region] };
    }
  }

  shapeOf(meaning: Meaning | undefined): Shape {
    if (meaning?.kind === "type") return { spec: meaning.spec, preset: meaning.preset, regions: [] };
    if (meaning?.kind === "top") return meaning.shape;
    if (meaning?.kind === "parameter") return this.shapeOfPart(meaning);
    if (meaning?.kind !== "declared") return NO_SHAPE;
    const { node, region } = meaning;
    return this.once(node, () => {
      if (node.kind === "module") return this.subjectOf(this.of(node.body));
      const written = node.kind === "instance" ? node.type : node.kind === "port" ? undefined : node.value;
      if (written?.kind === "block") return this.subjectOf(this.of(written));
      return written ? this.shapeOfValue(written, region, meaning) : NO_SHAPE;
    });
  }

  /** What `name` means after a dot. */
  member(owner: Shape, name: string): Meaning | undefined {
    const instance = owner.regions.map((region) => region.instances.get(name)).find(Boolean);
    const { ports = {}, params = {} } = owner.spec ?? {};
    if (Object.hasOwn(ports, name)) return { kind: "port", name, spec: ports[name], owner };
    if (instance) return instance;
    if (Object.hasOwn(params, name)) return { kind: "parameter", name, spec: params[name], owner };
    const argument = owner.module?.variables.get(name);
    if (argument?.role === "argument") return argument;
    return name === "clock" ? { kind: "parameter", name, spec: CLOCK, owner } : undefined;
  }

  /** The setting that gives a parameter its value, and the block that it is in. */
  settingOf(owner: Shape, name: string): { value: Expression; region: Region } | undefined {
    for (const region of owner.regions.toReversed()) {
      const setting = statementsOf(region.statements, "setting").find(
        ({ target }) => target.kind === "name" && target.name === name,
      );
      if (setting) return { value: setting.value, region };
    }
    return undefined;
  }

  /** `defining` is the declaration that the expression is in, which its own name does not mean. */
  shapeOfValue(value: Expression, region: Region, defining?: Declared): Shape {
    switch (value.kind) {
      case "name": {
        const variable = lookUp(region, "variables", value.name);
        const outer = variable && variable === defining ? lookUp(region.parent, "variables", value.name) : variable;
        return this.shapeOf(outer ?? this.builtIn(value.name) ?? lookUp(region, "instances", value.name));
      }
      case "configured":
        return this.once(value, () => {
          const base = this.shapeOfValue(value.target, region, defining ?? this.definedBy(value, region));
          return { ...base, regions: [...base.regions, this.of(value.block)] };
        });
      case "call":
      case "index":
        return this.shapeOfValue(value.target, region, defining);
      case "member":
        return this.shapeOf(this.member(this.shapeOfValue(value.target, region), value.member.name));
      case "conditional":
        return this.shapeOfValue(value.whenTrue, region, defining);
      case "list":
        return value.items.length > 0 ? this.shapeOfValue(value.items[0], region, defining) : NO_SHAPE;
      default:
        return NO_SHAPE;
    }
  }

  private definedBy(value: Expression, region: Region): Declared | undefined {
    return [...region.variables.values()].find(({ node }) => node.kind === "variable" && node.value === value);
  }

  private shapeOfPart({ name, spec, owner }: Meaning & { kind: "parameter" }): Shape {
    if (spec.type === undefined) return NO_SHAPE;
    const setting = this.settingOf(owner, name);
    if (setting)
      return this.once(setting.value.kind === "configured" ? setting.value.block : setting.value, () =>
        this.shapeOfValue(setting.value, setting.region),
      );
    const [given] = [owner.preset?.values[name] ?? spec.default ?? spec.type].flat() as (
      string | PartSettings | undefined
    )[];
    return this.shapeOf(this.builtIn(typeof given === "object" ? given.type : (given ?? spec.type)));
  }

  /** A definition that leads back to itself has no shape. */
  private once(key: object, find: () => Shape): Shape {
    if (!this.shapes.has(key) && this.depth < LIMITS.nesting) {
      this.shapes.set(key, NO_SHAPE);
      this.depth++;
      this.shapes.set(key, find());
      this.depth--;
    }
    return this.shapes.get(key) ?? NO_SHAPE;
  }

  private find(node: AstNode, region: Region): void {
    for (const child of childrenOf(node)) {
      this.find(child, child.kind === "block" && node.kind !== "if" ? this.open(child, node, region) : region);
    }
  }

  private open(block: Block, owner: AstNode, parent: Region): Region {
    const region: Region = {
      parent,
      owner,
      statements: withBranches(block.statements),
      variables: new Map(),
      instances: new Map(),
    };
    const declare = (which: "variables" | "instances", role: Declared["role"], node: Declared["node"]): void => {
      if (!region[which].has(node.name.name))
        region[which].set(node.name.name, { kind: "declared", role, name: node.name, node, region });
    };
    if (owner.kind === "module") for (const parameter of owner.parameters) declare("variables", "argument", parameter);
    for (const statement of region.statements) {
      if (statement.kind === "variable") declare("variables", statement.keyword, statement);
      if (statement.kind === "instance" || statement.kind === "port") declare("instances", statement.kind, statement);
    }
    this.byBlock.set(block, region);
    return region;
  }
}
