import { distance } from "fastest-levenshtein";
import type { Catalog } from "../../sim/declare/catalog";
import { formatCount } from "../../sim/declare/units";
import { UNBOUNDED } from "../../sim/ports/address-range";
import type { Files } from "../files";
import { LIMITS } from "../limits";
import { ALREADY_REPORTED, formerName, LimitReached, Mistake, nearest, unknown } from "../problems";
import type { Problems } from "../problems";
import { amountOf, findUnit, UNITS } from "../quantities";
import type { Argument, Expression, ExpressionOf, Name, StatementOf } from "../syntax/ast";
import { tooDeep } from "../syntax/parse";
import { textOf } from "../syntax/source";
import type { Span } from "../syntax/source";
import { applyOperator } from "./arithmetic";
import { asWhole, FUNCTIONS } from "./functions";
import { Scope, Variable } from "./scope";
import { describe, quantity, showValue } from "./values";
import type { Step, TypeValue, Value } from "./values";

/** What a name is taken for first, where a variable, an instance and a type share it. */
export type Preference = "value" | "instance" | "type";

/** Each definition in a chain of them takes a few levels. */
const DEEPEST = 5 * LIMITS.nesting;

export class Evaluator {
  readonly globals = new Scope();
  private steps = 0;
  private depth = 0;

  constructor(
    readonly catalog: Catalog,
    readonly problems: Problems,
    readonly files: Files,
    private readonly lacksImports = false,
  ) {}

  spend(at: Span, steps = 1): void {
    this.steps += steps;
    if (this.steps <= LIMITS.steps) return;
    throw new LimitReached(
      at,
      `the description takes more than ${formatCount(LIMITS.steps)} steps to work out, which is the limit`,
    );
  }

  variable({ keyword, name, value }: StatementOf<"variable">, scope: Scope): Variable {
    return new Variable(name, () =>
      keyword === "type" ? { ...this.type(value, scope), name: name.name } : this.value(value, scope),
    );
  }

  value(expression: Expression, scope: Scope, preference: Preference = "value"): Value {
    this.spend(expression);
    if (this.depth >= DEEPEST) throw tooDeep(expression);
    this.depth++;
    try {
      return this.compute(expression, scope, preference);
    } finally {
      this.depth--;
    }
  }

  /** A value that is not a bare word. */
  known(expression: Expression, scope: Scope, preference?: Preference): Value {
    const value = this.value(expression, scope, preference);
    if (value.kind === "word") throw this.unknownName(value.name, value.scope);
    return value;
  }

  condition(expression: Expression, scope: Scope): boolean {
    const value = this.known(expression, scope);
    if (value.kind !== "flag")
      throw new Mistake("wrong-value", expression, `true or false is needed, but ${describe(value)}`);
    return value.on;
  }

  type(expression: Expression, scope: Scope): TypeValue {
    const value = this.value(expression, scope, "type");
    if (value.kind === "word") throw this.unknownType(value.name, value.scope);
    if (value.kind !== "type") throw new Mistake("wrong-value", expression, `a type is needed, but ${describe(value)}`);
    return value;
  }

  builtInType(name: string): TypeValue | undefined {
    const spec = this.catalog.find(name);
    return spec && { kind: "type", name, spec, preset: this.catalog.presets.has(name) ? name : undefined, layers: [] };
  }

  /** The names of a dotted path such as `core[2].l1d.size`. */
  path(expression: Expression, scope: Scope): Step[] {
    if (expression.kind === "name") return [{ name: expression, at: expression }];
    if (expression.kind === "missing" || (expression.kind === "member" && expression.member.name === ""))
      throw ALREADY_REPORTED;
    if (expression.kind === "member")
      return [...this.path(expression.target, scope), { name: expression.member, at: expression.member }];
    if (expression.kind === "index") return this.indexed(this.path(expression.target, scope), expression, scope);
    throw new Mistake("syntax", expression, "a name, or names joined by dots, is needed here");
  }

  unknownName(name: Name, scope: Scope): unknown {
    if (this.lacksImports || scope.broken) return ALREADY_REPORTED;
    if (name.name === "index")
      return new Mistake(
        "unknown-name",
        name,
        "index exists only in the declaration of an array; pass it on as an argument",
      );
    const candidates = [...scope.names("variables"), ...scope.names("instances"), "true", "false", "none"];
    return unknown("unknown-name", name, `nothing is named ${name.name}`, candidates);
  }

  unknownType(name: Name, scope: Scope, fitting = this.catalogNames()): unknown {
    if (this.lacksImports) return ALREADY_REPORTED;
    const bare = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, "");
    const meant = fitting.filter((type) =>
      this.catalog.specs.get(type)?.synonyms?.some((word) => bare(name.name).includes(bare(word))),
    );
    const candidates = [...scope.names("variables").filter((own) => /^[A-Z]/.test(own)), ...fitting];
    const message = `no type is named ${name.name}`;
    const guess = nearest(name.name, candidates);
    const isSlip = guess !== undefined && (meant.includes(guess) || distance(guess, name.name) <= 2);
    const byMeaning = meant.length > 0 && !isSlip;
    return (
      formerName(name, this.catalog.specs) ??
      unknown(
        "unknown-type",
        name,
        message,
        byMeaning ? meant : candidates,
        byMeaning || fitting.length <= 24 ? "use one of" : undefined,
      )
    );
  }

  /** Types and presets that can be instantiated. */
  catalogNames(): string[] {
    const { specs, presets } = this.catalog;
    return [...[...specs.values()].filter((spec) => !spec.abstract).map((spec) => spec.name), ...presets.keys()];
  }

  private compute(expression: Expression, scope: Scope, preference: Preference): Value {
    switch (expression.kind) {
      case "missing":
        throw ALREADY_REPORTED;
      case "every":
        throw new Mistake(
          "bad-index",
          expression,
          "[*] picks every element of an array of components, and nothing else",
        );
      case "name":
        return this.lookUp(expression, scope, preference);
      case "number":
        return this.number(expression);
      case "string":
        return { kind: "text", text: expression.text, folder: expression.source.folder };
      case "flag":
        return { kind: "flag", on: expression.on };
      case "none":
        return { kind: "none" };
      case "list":
        return { kind: "list", items: expression.items.map((item) => this.value(item, scope, preference)) };
      case "member":
        return this.member(expression, scope);
      case "index":
        return this.element(expression, scope, preference);
      case "call":
        return this.call(expression, scope);
      case "configured": {
        const type = this.type(expression.target, scope);
        if (type.layers.length >= LIMITS.nesting) throw tooDeep(expression);
        return { ...type, layers: [...type.layers, { block: expression.block, scope }] };
      }
      case "unary":
        if (expression.operator === "not") return { kind: "flag", on: !this.condition(expression.operand, scope) };
        return applyOperator("*", this.known(expression.operand, scope), quantity(-1), expression);
      case "binary":
        return this.binary(expression, scope);
      case "range":
        return this.range(expression, scope);
      case "conditional":
        return this.value(
          this.condition(expression.condition, scope) ? expression.whenTrue : expression.whenFalse,
          scope,
          preference,
        );
    }
  }

  private lookUp(name: Name, scope: Scope, preference: Preference): Value {
    const variable = scope.variable(name.name);
    const holder = scope.holderOf(name.name);
    const builtIn = this.builtInType(name.name);
    // In `type Cache = Cache { ... }`, the second name is the built-in one.
    if (builtIn && (variable ? variable.isWorking : preference === "type" || !holder)) return builtIn;
    if (holder && (preference === "instance" || !variable))
      return { kind: "instance", holder, steps: [{ name, at: name }] };
    return variable?.get(this.problems) ?? { kind: "word", name, scope };
  }

  private number(expression: ExpressionOf<"number">): Value {
    const { count, unit: name } = expression;
    if (name === "" && Number.isFinite(count)) return quantity(count);
    const unit = findUnit(name);
    const digits = textOf(expression)
      .slice(0, textOf(expression).length - name.length)
      .trim();
    if (name !== "" && unit === undefined) {
      const alike = (text: string): boolean =>
        [name, `${name}B`, `${name}iB`].some((typed) => typed.toLowerCase() === text.toLowerCase());
      const usual = UNITS.filter((known) => known.spelling === undefined).map((known) => known.name);
      const found = UNITS.find((known) => alike(known.name));
      const guess = found?.spelling ?? found?.name ?? nearest(name, usual);
      const advice = guess === undefined ? "" : `; did you mean ${digits}${guess}?`;
      throw new Mistake("unknown-unit", expression, `${name} is no unit${advice}`, guess ? [digits + guess] : []);
    }
    const amount = unit ? amountOf(count, unit) : count;
    if (!Number.isFinite(amount)) throw new Mistake("bad-value", expression, "this is no finite number");
    if (unit?.looksDecimal) {
      const inThousands = formatCount(count * 1000 ** Math.round(Math.log2(unit.factor) / 10));
      const bytes = `${formatCount(amount)} bytes${unit.dimension === "size" ? "" : " a second"}`;
      const message = `${digits}${name} is read as ${digits}${unit.spelling}, as in gem5: ${bytes}, not ${inThousands}`;
      this.problems.add(new Mistake("decimal-prefix", expression, message, [digits + unit.spelling]));
    }
    return quantity(amount, unit?.dimension);
  }

  private binary(expression: ExpressionOf<"binary">, scope: Scope): Value {
    const { operator, left, right } = expression;
    if (operator === "and") return { kind: "flag", on: this.condition(left, scope) && this.condition(right, scope) };
    if (operator === "or") return { kind: "flag", on: this.condition(left, scope) || this.condition(right, scope) };
    const [a, b] = [this.value(left, scope), this.value(right, scope)];
    // A bare word is in place only beside a param that holds one, as in `policy == open`.
    const isSlip = (value: Value, written: Expression, other: Value): boolean =>
      value.kind === "word" &&
      (value.name === written
        ? !/[=!]=/.test(operator) || other.kind === "quantity" || other.kind === "type"
        : !/[=!]=|\+/.test(operator));
    if (isSlip(a, left, b)) this.known(left, scope);
    if (isSlip(b, right, a)) this.known(right, scope);
    const result = applyOperator(operator, a, b, expression);
    if (result.kind === "list") this.spend(expression, result.items.length);
    return result;
  }

  private range(expression: ExpressionOf<"range">, scope: Scope): Value {
    const bound = (end: Expression, what: string): number => asWhole(this.known(end, scope), what, end);
    const start = bound(expression.start, "a range's start");
    const end = Math.min(UNBOUNDED, expression.end ? bound(expression.end, "a range's end") : UNBOUNDED);
    if (end < start) {
      const fix =
        expression.end && `${textOf(expression.start)}..${textOf(expression.start)} + ${textOf(expression.end)}`;
      throw new Mistake(
        "bad-value",
        expression,
        "this range ends before it starts; its second value is an end, not a size",
        fix ? [fix] : [],
      );
    }
    return { kind: "range", range: { start, end } };
  }

  private member({ target, member }: ExpressionOf<"member">, scope: Scope): Value {
    const value = this.known(target, scope, "instance");
    if (member.name === "") throw ALREADY_REPORTED;
    if (value.kind !== "instance")
      throw new Mistake("wrong-value", member, `${describe(value)}, which has no ${member.name}`);
    if (value.steps.length >= LIMITS.nesting) throw tooDeep(member);
    return { kind: "instance", holder: value.holder, steps: [...value.steps, { name: member, at: member }] };
  }

  private element(expression: ExpressionOf<"index">, scope: Scope, preference: Preference): Value {
    const value = this.known(expression.target, scope, preference);
    if (value.kind === "instance") return { ...value, steps: this.indexed(value.steps, expression, scope) };
    if (value.kind !== "list") throw new Mistake("bad-index", expression, `${describe(value)}, which has no elements`);
    const index = asWhole(this.known(expression.index, scope), "an index", expression.index);
    if (index < value.items.length) return value.items[index];
    const message = `${textOf(expression.target)} has ${value.items.length} items, numbered from 0, so there is no item ${index}`;
    throw new Mistake("bad-index", expression, message);
  }

  private indexed(steps: readonly Step[], expression: ExpressionOf<"index">, scope: Scope): Step[] {
    const { name, index: earlier } = steps.at(-1)!;
    if (earlier !== undefined) throw new Mistake("bad-index", expression, `${name.name} takes only one index`);
    const value = expression.index.kind === "every" ? undefined : this.known(expression.index, scope);
    const index =
      value === undefined
        ? "every"
        : value.kind === "range"
          ? value.range
          : asWhole(value, "an index", expression.index);
    return [...steps.slice(0, -1), { name, index, at: expression }];
  }

  private call(expression: ExpressionOf<"call">, scope: Scope): Value {
    const { target, args } = expression;
    const name = target.kind === "name" ? target.name : "";
    const builtIn = FUNCTIONS.get(name);
    const own = scope.variable(name);
    if (builtIn && (own === undefined || own.isWorking || own.get(this.problems).kind !== "type")) {
      const given = this.arguments(name, builtIn.parameters, args, (arg) => this.known(arg, scope));
      const lacking = builtIn.parameters.slice(0, builtIn.required).find((parameter) => !given.has(parameter));
      if (lacking) throw new Mistake("arguments", expression, `${name} needs its argument ${lacking}`);
      return builtIn.call(Object.fromEntries(given), expression);
    }
    if (target.kind === "name" && /^[a-z]/.test(name) && !own && !this.lacksImports) {
      throw unknown("unknown-name", target, `no function or module is named ${name}`, [
        ...FUNCTIONS.keys(),
        ...scope.names("variables"),
      ]);
    }
    const type = this.type(target, scope);
    if (type.module === undefined) {
      const fix = `${textOf(target)} { ${args.map(textOf).join(", ")} }`;
      const message = `${showValue(type)} is no module, so its settings go in braces`;
      throw new Mistake("arguments", expression, message, args.every((arg) => arg.name) ? [fix] : []);
    }
    const parameters = type.module.parameters.map((parameter) => parameter.name.name);
    const given = this.arguments(type.name, parameters, args, (arg) => this.value(arg, scope));
    return { ...type, args: new Map([...(type.args ?? []), ...given]) };
  }

  private arguments(
    callee: string,
    parameters: readonly string[],
    args: Argument[],
    evaluate: (value: Expression) => Value,
  ): Map<string, Value> {
    const given = new Map<string, Value>();
    args.forEach((arg, position) => {
      const name = arg.name?.name ?? parameters[position];
      if (arg.name && !parameters.includes(name))
        throw unknown("arguments", arg.name, `${callee} has no argument ${name}`, parameters, "it has");
      if (name === undefined)
        throw new Mistake("arguments", arg, `${callee}(${parameters.join(", ")}) takes no more arguments`);
      if (given.has(name)) throw new Mistake("arguments", arg, `${name} is given twice`);
      given.set(name, evaluate(arg.value));
    });
    return given;
  }
}
