import { relative } from "node:path";
import ts from "typescript";

/** Something that has no compiled form. The smallest piece around it that can be is left to JavaScript. */
export class Unsupported extends Error {
  constructor(
    readonly node: ts.Node,
    what: string,
  ) {
    super(what);
  }
}

export type Named = ts.Identifier | ts.StringLiteral;

/** The simulator's source, with its types. */
export class Source {
  readonly checker: ts.TypeChecker;
  readonly files: readonly ts.SourceFile[];
  readonly classes: ts.ClassDeclaration[] = [];
  readonly arrows: ts.ArrowFunction[] = [];
  /** Every `new` and `super(...)`. */
  readonly constructions: (ts.NewExpression | ts.CallExpression)[] = [];
  private readonly names = new Map<string, Named[]>();

  constructor(
    private readonly root: string,
    paths: readonly string[],
  ) {
    const program = ts.createProgram(paths, {
      strict: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.Preserve,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      lib: ["lib.es2023.d.ts"],
      types: [],
    });
    this.checker = program.getTypeChecker();
    this.files = paths.map((path) => program.getSourceFile(path)!);
    const visit = (node: ts.Node): void => {
      this.index(node);
      ts.forEachChild(node, visit);
    };
    this.files.forEach(visit);
  }

  /** Every place where a name is written, whatever it means there. */
  mentionsOf(name: string): readonly Named[] {
    return this.names.get(name) ?? [];
  }

  declarationOf(name: ts.Node): ts.Declaration | undefined {
    const { checker } = this;
    let symbol = ts.isShorthandPropertyAssignment(name.parent)
      ? checker.getShorthandAssignmentValueSymbol(name.parent)
      : checker.getSymbolAtLocation(name);
    if (symbol !== undefined && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol);
    return symbol?.valueDeclaration ?? symbol?.declarations?.[0];
  }

  /** What a plain name or `namespace.name` stands for. */
  variableOf(node: ts.Node): ts.Declaration | undefined {
    if (ts.isIdentifier(node)) return this.declarationOf(node);
    if (!ts.isPropertyAccessExpression(node) || !ts.isIdentifier(node.expression)) return undefined;
    const owner = this.declarationOf(node.expression);
    return owner !== undefined && ts.isSourceFile(owner) ? this.declarationOf(node.name) : undefined;
  }

  typeOf(node: ts.Node): ts.Type {
    return this.checker.getTypeAtLocation(node);
  }

  placeOf(node: ts.Node): string {
    const file = node.getSourceFile();
    return `${relative(this.root, file.fileName)}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
  }

  private index(node: ts.Node): void {
    if (ts.isIdentifier(node) || ts.isStringLiteral(node)) {
      const mentions = this.names.get(node.text);
      if (mentions === undefined) this.names.set(node.text, [node]);
      else mentions.push(node);
    } else if (ts.isClassDeclaration(node) && ts.isSourceFile(node.parent)) {
      this.classes.push(node);
    } else if (ts.isArrowFunction(node)) {
      this.arrows.push(node);
    } else if (ts.isNewExpression(node) || (ts.isCallExpression(node) && isSuper(node.expression))) {
      this.constructions.push(node);
    }
  }
}

export const isSuper = (node: ts.Node): boolean => node.kind === ts.SyntaxKind.SuperKeyword;
export const isThis = (node: ts.Node): boolean => node.kind === ts.SyntaxKind.ThisKeyword;
export const isBuiltIn = (node: ts.Node): boolean => node.getSourceFile().isDeclarationFile;

export function hasModifier(declaration: ts.Declaration, flag: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(declaration) & flag) !== 0;
}

export function hasTag(node: ts.Node, tag: "interpreted" | "settled"): boolean {
  return ts.getJSDocTags(node).some(({ tagName }) => tagName.text === tag);
}

export function nameOf(declaration: ts.Declaration): string {
  const name = ts.getNameOfDeclaration(declaration);
  return name !== undefined && (ts.isIdentifier(name) || ts.isStringLiteral(name)) ? name.text : "";
}

function isWrapper(node: ts.Node): node is ts.ParenthesizedExpression | ts.NonNullExpression | ts.AsExpression {
  return ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node) || ts.isAsExpression(node);
}

/** Without brackets, casts and `!`. */
export function bare(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? bare(node.expression) : node;
}

/** The inverse of `bare`. */
export function wrapped(node: ts.Node): ts.Node {
  return isWrapper(node.parent) ? wrapped(node.parent) : node;
}

export function isModuleLevel(declaration: ts.Node): boolean {
  return ts.findAncestor(declaration.parent, (node) => ts.isFunctionLike(node) || ts.isClassLike(node)) === undefined;
}

export function contains(outer: ts.Node, inner: ts.Node): boolean {
  return outer.getSourceFile() === inner.getSourceFile() && outer.pos <= inner.pos && inner.end <= outer.end;
}

/** `a.name` or `a["name"]`. */
export function accessOf(node: ts.Node): { owner: ts.Expression; name: string } | undefined {
  if (ts.isPropertyAccessExpression(node)) return { owner: node.expression, name: node.name.text };
  if (ts.isElementAccessExpression(node) && ts.isStringLiteral(node.argumentExpression))
    return { owner: node.expression, name: node.argumentExpression.text };
  return undefined;
}

/** The variable or property that a mention of its name stands for, as an expression. */
export function expressionOf(mention: Named): ts.Node {
  const { parent } = mention;
  return accessOf(parent) !== undefined && accessOf(parent)!.owner !== mention ? parent : mention;
}

export function isAssignment(operator: ts.SyntaxKind): boolean {
  return operator >= ts.SyntaxKind.FirstAssignment && operator <= ts.SyntaxKind.LastAssignment;
}

export function isStep(node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return false;
  return node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
}

/** The assignment, `++` or destructuring pattern that writes to an expression, if one does. */
export function writeTo(target: ts.Node): ts.Node | undefined {
  const outer = wrapped(target);
  const { parent } = outer;
  if (ts.isBinaryExpression(parent))
    return parent.left === outer && isAssignment(parent.operatorToken.kind) ? parent : undefined;
  if (isStep(parent)) return parent;
  const isValue =
    ts.isShorthandPropertyAssignment(parent) || (ts.isPropertyAssignment(parent) && parent.name !== outer);
  const pattern = ts.isArrayLiteralExpression(parent) ? parent : isValue ? parent.parent : undefined;
  return pattern !== undefined && writeTo(pattern) !== undefined ? pattern : undefined;
}
