// Every name and literal in a program, with what it means and what is wanted where it stands.
import type { ParamSpec } from "../../sim/declare/params";
import type { PortSpec } from "../../sim/declare/ports";
import { FUNCTIONS } from "../resolve/functions";
import type { Program } from "../resolve/program";
import type { Expression, ExpressionOf, Name, Statement, StatementOf } from "../syntax/ast";
import type { Source } from "../syntax/source";
import { argumentsOf, lookUp, Regions } from "./regions";
import type { Declared, Meaning, Region, Shape } from "./regions";
import { childrenOf } from "./walk";

export type Want =
  | { for: "declaration" | "import" | "type" }
  /** The start of a line that says no more yet. */
  | { for: "statement" }
  | { for: "setting" }
  | { for: "wire"; role: PortSpec["role"] }
  /** A value for a parameter, or for a param or argument that is passed on to one. */
  | { for: "value"; target?: Meaning; callee?: Meaning }
  | { for: "argument"; callee?: Meaning };

export interface Use {
  leaf: ExpressionOf<"name" | "number" | "string">;
  meaning?: Meaning;
  want: Want;
  region: Region;
  /** What comes before the dot, if the name follows one. */
  after?: Shape;
  /** The setting that it is part of. */
  setting?: StatementOf<"setting">;
  /** It is in an array's declaration. */
  hasIndex: boolean;
}

type Context = Pick<Use, "region" | "setting" | "hasIndex"> & { defining?: Declared };

const PLAIN: Want = { for: "value" };

export class Uses {
  readonly regions: Regions;
  readonly all: Use[] = [];

  constructor(readonly program: Program) {
    this.regions = new Regions(program);
    for (const { statements } of program.parsed.values())
      this.statements(statements, { region: this.regions.top, hasIndex: false });
  }

  /** The end of a word counts as in it. */
  at(offset: number, source: Source = this.program.main.source): Use | undefined {
    const touching = this.all.filter(({ leaf }) => leaf.source === source && leaf.from <= offset && offset <= leaf.to);
    return touching.find(({ leaf }) => offset < leaf.to) ?? touching[0];
  }

  /** The parameter that a value is for, following params and arguments to where they are used. */
  parameterFor(want: Want, followed = new Set<Meaning>()): ParamSpec | undefined {
    const target = want.for === "value" ? want.target : undefined;
    if (target?.kind === "parameter") return target.spec;
    if (target === undefined || followed.has(target) || followed.size > 20) return undefined;
    followed.add(target);
    return this.all
      .filter((use) => use.meaning === target)
      .map((use) => this.parameterFor(use.want, followed))
      .find(Boolean);
  }

  private record(
    leaf: Use["leaf"],
    meaning: Meaning | undefined,
    want: Want,
    { defining, ...context }: Context,
    after?: Shape,
  ): Meaning | undefined {
    this.all.push({ leaf, meaning, want, after, ...context });
    return meaning;
  }

  private declare(name: Name, which: "variables" | "instances", context: Context): Declared | undefined {
    const declared = context.region[which].get(name.name);
    this.record(name, declared, { for: "declaration" }, context);
    return declared;
  }

  private statements(statements: readonly Statement[], { region, hasIndex }: Context): void {
    for (const statement of statements) this.statement(statement, { region, hasIndex });
  }

  private block(block: StatementOf<"module">["body"], context: Context): void {
    this.statements(block.statements, { ...context, region: this.regions.of(block) });
  }

  private statement(statement: Statement, context: Context): void {
    switch (statement.kind) {
      case "version":
        return;
      case "import":
        return void this.record(statement.path, undefined, { for: "import" }, context);
      case "variable": {
        const defining = this.declare(statement.name, "variables", context);
        const want: Want = statement.keyword === "type" ? { for: "type" } : { for: "value", target: defining };
        return void this.expression(statement.value, want, { ...context, defining });
      }
      case "module": {
        this.declare(statement.name, "variables", context);
        const inside = { ...context, region: this.regions.of(statement.body) };
        for (const { name, value } of statement.parameters) {
          const defining = this.declare(name, "variables", inside);
          if (value) this.expression(value, { for: "value", target: defining }, { ...inside, defining });
        }
        return this.block(statement.body, context);
      }
      case "port":
        return void this.declare(statement.name, "instances", context);
      case "system":
        this.record(statement.name, this.regions.builtIn("System"), { for: "declaration" }, context);
        return this.block(statement.body, context);
      case "sweep":
        return this.block(statement.body, context);
      case "setting": {
        const inSetting = { ...context, setting: statement };
        const target = this.expression(statement.target, { for: "setting" }, inSetting);
        return void this.expression(statement.value, { for: "value", target }, inSetting);
      }
      case "instance": {
        const { name, count, type } = statement;
        const inside = { ...context, hasIndex: context.hasIndex || count !== undefined };
        this.declare(name, "instances", context);
        if (count) this.expression(count, PLAIN, context);
        return type.kind === "block" ? this.block(type, inside) : void this.expression(type, { for: "type" }, inside);
      }
      case "wire":
        return statement.ends.forEach((end, index) =>
          this.expression(end, { for: "wire", role: index === 0 ? "request" : "response" }, context),
        );
      case "if":
        this.expression(statement.condition, PLAIN, context);
        return this.statements([...statement.whenTrue.statements, ...(statement.whenFalse?.statements ?? [])], context);
      case "incomplete":
        this.expression(statement.start, { for: "statement" }, context);
        return statement.block && this.block(statement.block, context);
    }
  }

  private expression(expression: Expression, want: Want, context: Context): Meaning | undefined {
    switch (expression.kind) {
      case "name":
        return this.record(expression, this.meaningOf(expression.name, want, context), want, context);
      case "number":
      case "string":
        return this.record(expression, undefined, want, context);
      case "member": {
        const before = this.expression(expression.target, want, context);
        const owner = this.regions.shapeOf(before);
        return this.record(expression.member, this.regions.member(owner, expression.member.name), want, context, owner);
      }
      case "index":
        this.expression(expression.index, PLAIN, context);
        return this.expression(expression.target, want, context);
      case "configured":
        this.expression(expression.target, want, context);
        return void this.block(expression.block, context);
      case "call":
        return void this.call(expression, want, context);
      case "conditional":
        this.expression(expression.condition, PLAIN, context);
        for (const branch of [expression.whenTrue, expression.whenFalse]) this.expression(branch, want, context);
        return undefined;
      default:
        for (const child of childrenOf(expression)) this.expression(child as Expression, want, context);
        return undefined;
    }
  }

  private call({ target, args }: ExpressionOf<"call">, want: Want, context: Context): void {
    const isFunction =
      target.kind === "name" &&
      FUNCTIONS.has(target.name) &&
      lookUp(context.region, "variables", target.name)?.role !== "module";
    const callee = isFunction
      ? this.record(target, { kind: "function", name: target.name }, want, context)
      : this.expression(target, want, context);
    const parameters = argumentsOf(this.regions.shapeOf(callee));
    args.forEach(({ name, value }, position) => {
      const parameter = name ? parameters.find((candidate) => candidate.name.name === name.name) : parameters[position];
      if (name) this.record(name, parameter, { for: "argument", callee }, context);
      this.expression(value, { for: "value", target: parameter, callee: name ? undefined : callee }, context);
    });
  }

  /** Follows the resolver's order of preference. */
  private meaningOf(name: string, want: Want, { region, hasIndex, defining }: Context): Meaning | undefined {
    const { regions } = this;
    const nearest = lookUp(region, "variables", name);
    const variable = nearest && nearest === defining ? lookUp(nearest.region.parent, "variables", name) : nearest;
    const instance = lookUp(region, "instances", name);
    if (want.for === "setting" || want.for === "statement" || want.for === "wire") {
      const isSwept = region.owner?.kind === "sweep";
      const subject = regions.subjectOf(region);
      const member = regions.member(subject, name);
      if (isSwept && name === this.program.system?.name.name && !member) return { kind: "top", shape: subject };
      if (want.for === "setting") return isSwept && variable?.role === "param" ? variable : member;
      if (want.for === "statement") return member ?? instance;
      return member?.kind === "port" && !region.instances.has(name) ? member : (instance ?? variable);
    }
    const spec = want.for === "value" && want.target?.kind === "parameter" ? want.target.spec : undefined;
    if (spec?.kind === "reference" && instance) return instance;
    if (name === "index" && hasIndex && (!variable || variable.region === regions.top)) return { kind: "index" };
    if (variable) return variable;
    if (spec?.choices?.includes(name)) return { kind: "choice", name };
    return want.for === "type" ? (regions.builtIn(name) ?? instance) : (instance ?? regions.builtIn(name));
  }
}

const known = new WeakMap<Program, Uses>();

export function usesOf(program: Program): Uses {
  if (!known.has(program)) known.set(program, new Uses(program));
  return known.get(program)!;
}
