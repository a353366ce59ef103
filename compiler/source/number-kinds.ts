import ts from "typescript";
import type { NumberKind } from "../../server/src/sim/compiled/manifest";
import { calleesOf, functionNamed } from "./callees";
import { constantOf, isModuleConstant } from "./constants";
import type { Member, Members } from "./members";
import { Inflows, UNKNOWN } from "./inflows";
import type { Inflow } from "./inflows";
import { accessOf, bare, isStep } from "./source";
import type { Source } from "./source";

const { SyntaxKind } = ts;
const ORDER: readonly NumberKind[] = ["i32", "i64", "f64"];
const WHOLE_PARAMS = new Set(["param.count", "param.cycles", "param.size"]);
const WORD_RESULTS = new Set(["Math.imul", "Math.clz32"]);
const KEEPS_KIND = new Set(["Math.min", "Math.max", "Math.floor", "Math.ceil", "Math.trunc"]);
/** A larger factor is there to build a number that may pass 2^53, where doubles round. */
const LARGEST_WHOLE_FACTOR = 2 ** 16;

const COMPOUND: Partial<Record<ts.SyntaxKind, ts.SyntaxKind>> = {
  [SyntaxKind.PlusEqualsToken]: SyntaxKind.PlusToken,
  [SyntaxKind.MinusEqualsToken]: SyntaxKind.MinusToken,
  [SyntaxKind.AsteriskEqualsToken]: SyntaxKind.AsteriskToken,
  [SyntaxKind.SlashEqualsToken]: SyntaxKind.SlashToken,
  [SyntaxKind.PercentEqualsToken]: SyntaxKind.PercentToken,
  [SyntaxKind.AmpersandEqualsToken]: SyntaxKind.AmpersandToken,
  [SyntaxKind.BarEqualsToken]: SyntaxKind.BarToken,
  [SyntaxKind.CaretEqualsToken]: SyntaxKind.CaretToken,
  [SyntaxKind.LessThanLessThanEqualsToken]: SyntaxKind.LessThanLessThanToken,
  [SyntaxKind.GreaterThanGreaterThanEqualsToken]: SyntaxKind.GreaterThanGreaterThanToken,
  [SyntaxKind.GreaterThanGreaterThanGreaterThanEqualsToken]: SyntaxKind.GreaterThanGreaterThanGreaterThanToken,
};

/** `+` for both `+` and `+=`. */
export function operatorOf({ operatorToken: { kind } }: ts.BinaryExpression): ts.SyntaxKind {
  return COMPOUND[kind] ?? kind;
}

export function widest(...kinds: NumberKind[]): NumberKind {
  return ORDER[Math.max(0, ...kinds.map((kind) => ORDER.indexOf(kind)))];
}

export function kindOfValue(value: number): NumberKind {
  if (Object.is(value, -0) || !Number.isSafeInteger(value)) return "f64";
  return (value | 0) === value ? "i32" : "i64";
}

export function kindOfItems(viewType: string | undefined): NumberKind {
  if (viewType === "Uint32Array") return "i64";
  return viewType !== undefined && /^(Int|Uint)\d+Array$/.test(viewType) ? "i32" : "f64";
}

/**
 * Works out which numbers are always 32-bit words, and which are whole. A variable, field, parameter or result has the
 * widest kind that any code in the simulator puts into it, whether that code is compiled or not.
 */
export class NumberKinds {
  private readonly kinds = new Map<ts.Node, NumberKind>();
  private readonly unsettled = new Map<ts.Node, Inflow[]>();
  private readonly inflows: Inflows;
  private isSolving = false;

  constructor(
    private readonly source: Source,
    private readonly members: Members,
  ) {
    this.inflows = new Inflows(source, members);
  }

  /** A function stands for its result. */
  ofDeclaration(declaration: ts.Declaration): NumberKind {
    if (!this.kinds.has(declaration)) {
      const declared = this.declaredKind(declaration);
      this.kinds.set(declaration, declared ?? "i32");
      if (declared === undefined) this.unsettled.set(declaration, this.inflows.of(declaration));
      if (!this.isSolving) this.solve();
    }
    return this.kinds.get(declaration)!;
  }

  ofMember(member: Member, type: ts.Type): NumberKind {
    if (member.is === "field") return this.ofDeclaration(member.field);
    if (member.is === "method") return this.ofResults(member.targets);
    if (member.is === "built-in") return member.name === "length" || member.name === "size" ? "i32" : "f64";
    if (isEnum(type)) return "i32";
    if (member.is !== "record" || member.declaration === undefined) return "f64";
    const { declaration } = member;
    if (!ts.isPropertyAssignment(declaration)) return this.declaredKind(declaration) ?? "f64";
    return this.declaresWholeParam(declaration.initializer) ? "i64" : "f64";
  }

  ofResults(callees: readonly ts.Declaration[]): NumberKind {
    return callees.length === 0 ? "f64" : widest(...callees.map((callee) => this.ofDeclaration(callee)));
  }

  of(expression: ts.Expression): NumberKind {
    const { source } = this;
    const node = bare(expression);
    const constant = constantOf(source, node);
    if (constant !== undefined) return kindOfValue(constant);
    if (ts.isConditionalExpression(node)) return widest(this.of(node.whenTrue), this.of(node.whenFalse));
    if (ts.isBinaryExpression(node)) return this.ofBinary(node);
    if (isStep(node)) return widest("i64", this.of(node.operand));
    if (ts.isPrefixUnaryExpression(node))
      return node.operator === SyntaxKind.TildeToken ? "i32" : widest("i64", this.of(node.operand));
    if (ts.isCallExpression(node)) return this.ofCall(node);
    if (node.kind === SyntaxKind.NullKeyword || (ts.isIdentifier(node) && node.text === "undefined")) return "i32";
    const variable = source.variableOf(node);
    if (variable !== undefined) return this.ofDeclaration(variable);
    if (accessOf(node) !== undefined) return this.ofMember(this.members.at(node), source.typeOf(node));
    return ts.isElementAccessExpression(node) ? this.ofItems(node.expression) : "f64";
  }

  private ofItems(array: ts.Expression): NumberKind {
    const type = this.source.checker.getNonNullableType(this.source.typeOf(array));
    const item = type.getNumberIndexType();
    return item !== undefined && isEnum(item) ? "i32" : kindOfItems(type.getSymbol()?.name);
  }

  private ofBinary(node: ts.BinaryExpression): NumberKind {
    const both = (): NumberKind => widest(this.of(node.left), this.of(node.right));
    switch (operatorOf(node)) {
      case SyntaxKind.AmpersandToken:
      case SyntaxKind.BarToken:
      case SyntaxKind.CaretToken:
      case SyntaxKind.LessThanLessThanToken:
      case SyntaxKind.GreaterThanGreaterThanToken:
        return "i32";
      case SyntaxKind.GreaterThanGreaterThanGreaterThanToken:
        return ((constantOf(this.source, node.right) ?? 0) & 31) === 0 ? "i64" : "i32";
      case SyntaxKind.PlusToken:
      case SyntaxKind.MinusToken:
        return widest("i64", both());
      case SyntaxKind.AsteriskToken:
        return this.isWideProduct(node) ? "f64" : widest("i64", both());
      case SyntaxKind.PercentToken:
      case SyntaxKind.BarBarToken:
      case SyntaxKind.QuestionQuestionToken:
      case SyntaxKind.QuestionQuestionEqualsToken:
        return both();
      case SyntaxKind.EqualsToken:
        return this.of(node.right);
      default:
        return "f64";
    }
  }

  /** Other products of whole numbers are checked when they run. */
  private isWideProduct(node: ts.BinaryExpression): boolean {
    const isWide = (factor: ts.Expression): boolean =>
      Math.abs(constantOf(this.source, factor) ?? 0) > LARGEST_WHOLE_FACTOR ||
      (ts.isBinaryExpression(factor) && operatorOf(factor) === SyntaxKind.GreaterThanGreaterThanGreaterThanToken);
    return isWide(bare(node.left)) || isWide(bare(node.right));
  }

  private ofCall(call: ts.CallExpression): NumberKind {
    const name = call.expression.getText();
    if (WORD_RESULTS.has(name) || name.endsWith(".indexOf")) return "i32";
    if (name === "Math.abs") return widest("i64", this.of(call.arguments[0]));
    if (KEEPS_KIND.has(name)) return widest(...call.arguments.map((argument) => this.of(argument)));
    if (name === "Number")
      return this.source.typeOf(call.arguments[0]).flags & ts.TypeFlags.BooleanLike ? "i32" : "f64";
    const callees = calleesOf(this.source, this.members, call);
    return callees.length === 0 && isEnum(this.source.typeOf(call)) ? "i32" : this.ofResults(callees);
  }

  private solve(): void {
    this.isSolving = true;
    for (let hasChanged = true; hasChanged;) {
      hasChanged = false;
      for (const [declaration, inflows] of this.unsettled) {
        const before = this.kinds.get(declaration)!;
        let kind = before;
        for (const inflow of inflows) if (kind !== "f64") kind = widest(kind, this.ofInflow(inflow));
        this.kinds.set(declaration, kind);
        hasChanged ||= kind !== before;
      }
    }
    this.unsettled.clear();
    this.isSolving = false;
  }

  private ofInflow(inflow: Inflow): NumberKind {
    if (inflow === UNKNOWN) return "f64";
    if ("value" in inflow) return this.of(inflow.value);
    if ("itemOf" in inflow) return this.ofItems(inflow.itemOf);
    return "member" in inflow ? this.ofMember(inflow.member, inflow.type) : this.ofDeclaration(inflow.declaration);
  }

  private declaredKind(declaration: ts.Declaration): NumberKind | undefined {
    const { checker } = this.source;
    const written = (declaration as ts.HasType).type?.getText() ?? "";
    if (/^(Tick|Real)\b/.test(written)) return "f64";
    if (/^Int32\b/.test(written)) return "i32";
    if (/^Int\b/.test(written)) return "i64";
    const type = ts.isFunctionLike(declaration)
      ? checker.getSignatureFromDeclaration(declaration)!.getReturnType()
      : this.source.typeOf(declaration);
    return isEnum(type) ? "i32" : undefined;
  }

  /** Whether it is `param.count(...)` or the like, perhaps through a helper. */
  private declaresWholeParam(node: ts.Expression): boolean {
    const variable = this.source.variableOf(node);
    if (variable !== undefined) return isModuleConstant(variable) && this.declaresWholeParam(variable.initializer);
    if (!ts.isCallExpression(node)) return false;
    const helper = functionNamed(this.source, node.expression);
    if (helper === undefined) return WHOLE_PARAMS.has(node.expression.getText());
    return this.inflows
      .of(helper)
      .every((result) => result !== UNKNOWN && "value" in result && this.declaresWholeParam(result.value));
  }
}

export function isEnum(type: ts.Type): boolean {
  return type.isUnion() ? type.types.every(isEnum) : (type.flags & ts.TypeFlags.EnumLike) !== 0;
}
