import ts from "typescript";
import { accessOf, expressionOf, hasModifier, isBuiltIn, isSuper, nameOf, writeTo } from "./source";
import type { Source } from "./source";

export type Field = ts.PropertyDeclaration | ts.ParameterDeclaration;
export type Method = ts.MethodDeclaration | ts.GetAccessorDeclaration;
type Owner = ts.ClassDeclaration | ts.InterfaceDeclaration;

export interface MethodMember {
  is: "method";
  name: string;
  isGetter: boolean;
  /** Every built-in method that the call may reach. */
  targets: Method[];
  /** It can reach only the one, unless a user's class overrides that. */
  isSealed: boolean;
}

export type Member =
  | { is: "field"; field: Field }
  | MethodMember
  /** A property of a plain object that nothing assigns. */
  | { is: "record"; name: string; declaration: ts.Declaration | undefined }
  | { is: "built-in" | "other"; name: string };

export const classOf = (member: Field | Method): ts.ClassDeclaration => ts.findAncestor(member, ts.isClassDeclaration)!;

/** What `a.name` means, by the class hierarchy. */
export class Members {
  private readonly supertypes = new Map<Owner, Owner[]>();
  private readonly resolved = new Map<ts.Type, Map<string, Member>>();

  constructor(private readonly source: Source) {}

  baseOf(Class: ts.ClassDeclaration): ts.ClassDeclaration | undefined {
    const clause = Class.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
    const base = clause && this.source.declarationOf(clause.types[0].expression);
    return base !== undefined && ts.isClassDeclaration(base) ? base : undefined;
  }

  /** For a property access; `super.name` is always sealed. */
  at(node: ts.Node): Member {
    const { owner, name } = accessOf(node)!;
    const member = this.of(this.source.typeOf(owner), name);
    if (!isSuper(owner) || member.is !== "method") return member;
    const target = this.lookUp(this.baseOf(ts.findAncestor(node, ts.isClassDeclaration)!), name) as Method;
    return { ...member, targets: [target], isSealed: true };
  }

  of(type: ts.Type, name: string): Member {
    const known = this.resolved.get(type) ?? new Map<string, Member>();
    this.resolved.set(type, known);
    if (!known.has(name)) known.set(name, this.resolve(type, name));
    return known.get(name)!;
  }

  /** Every assignment to a field or to a record's property. */
  writesTo(declaration: ts.Declaration): ts.Node[] {
    return this.source.mentionsOf(nameOf(declaration)).flatMap((mention) => {
      const target = expressionOf(mention);
      const write = target === mention ? undefined : writeTo(target);
      const written = write && this.source.declarationOf(mention);
      return written !== undefined && this.firstDeclaration(written) === declaration ? [write!] : [];
    });
  }

  private resolve(type: ts.Type, name: string): Member {
    const { checker } = this.source;
    const apparent = checker.getApparentType(checker.getNonNullableType(type));
    const symbol = checker.getPropertyOfType(apparent, name);
    if (symbol === undefined || symbol.flags & ts.SymbolFlags.Optional) return { is: "other", name };
    const declarations = symbol.declarations ?? [];
    const declaration = declarations.find((one) => ts.isClassDeclaration(one.parent)) ?? declarations.at(0);
    if (declaration === undefined) return { is: "record", name, declaration };
    if (isBuiltIn(declaration)) return { is: "built-in", name };
    if (hasModifier(declaration, ts.ModifierFlags.Static)) return { is: "other", name };
    const declarer = ts.isParameter(declaration) ? declaration.parent.parent : declaration.parent;
    const owners = this.ownersOf(apparent).filter((owner) => this.derives(owner, declarer));
    const isOwned = ts.isClassDeclaration(declarer) || ts.isInterfaceDeclaration(declarer);
    const heirs = isOwned ? this.heirsOf(owners.length > 0 ? owners : [declarer]) : [];
    const found = [...new Set(heirs.flatMap((heir) => this.lookUp(heir, name) ?? []))];
    const targets = found.filter(isMethod).filter((method) => method.body !== undefined);
    if (found.every(isMethod) && (isMethod(declaration) || ts.isMethodSignature(declaration))) {
      const isSealed = targets.length === 1 && targets[0] === declaration;
      return { is: "method", name, isGetter: ts.isGetAccessor(declaration), targets, isSealed };
    }
    if (found.length > 0 && found.every(ts.isGetAccessor))
      return { is: "method", name, isGetter: true, targets, isSealed: false };
    const fields = new Set(found.map((one) => this.firstDeclaration(one)));
    const isInstance = this.ownersOf(apparent).some(ts.isClassDeclaration) || ts.isClassDeclaration(declarer);
    if (isInstance && fields.size === 1 && !found.some(isMethod))
      return { is: "field", field: [...fields][0] as Field };
    const isRecord = found.length === 0 && this.writesTo(declaration).length === 0;
    return isRecord ? { is: "record", name, declaration } : { is: "other", name };
  }

  /** A subclass may declare a field again, with a narrower type. */
  private firstDeclaration(declaration: ts.Declaration): ts.Declaration {
    if (!ts.isPropertyDeclaration(declaration) && !ts.isParameter(declaration)) return declaration;
    const Class = classOf(declaration) as ts.ClassDeclaration | undefined;
    const inherited = Class && this.lookUp(this.baseOf(Class), nameOf(declaration));
    return inherited === undefined ? declaration : this.firstDeclaration(inherited);
  }

  private lookUp(Class: ts.ClassDeclaration | undefined, name: string): Field | Method | undefined {
    if (Class === undefined) return undefined;
    const own = Class.members
      .flatMap((member): ts.Declaration[] => (ts.isConstructorDeclaration(member) ? fieldsOf(member) : [member]))
      .filter((member) => !ts.isSetAccessor(member) && !hasModifier(member, ts.ModifierFlags.Static))
      .findLast((member) => nameOf(member) === name);
    return (own as Field | Method | undefined) ?? this.lookUp(this.baseOf(Class), name);
  }

  private ownersOf(type: ts.Type): Owner[] {
    if (type.isUnionOrIntersection()) return type.types.flatMap((part) => this.ownersOf(part));
    const declarations = type.getSymbol()?.declarations ?? [];
    return declarations.filter((one) => ts.isClassDeclaration(one) || ts.isInterfaceDeclaration(one));
  }

  private heirsOf(owners: readonly Owner[]): ts.ClassDeclaration[] {
    return this.source.classes.filter((Class) => owners.some((owner) => this.derives(Class, owner)));
  }

  private derives(owner: Owner, ancestor: ts.Node): boolean {
    if (!this.supertypes.has(owner)) {
      const named = (owner.heritageClauses ?? []).flatMap((clause) => [...clause.types]);
      const declared = named.flatMap((type) => this.source.declarationOf(type.expression) ?? []);
      this.supertypes.set(
        owner,
        declared.filter((one) => ts.isClassDeclaration(one) || ts.isInterfaceDeclaration(one)),
      );
    }
    return owner === ancestor || this.supertypes.get(owner)!.some((above) => this.derives(above, ancestor));
  }
}

function isMethod(declaration: ts.Declaration): declaration is Method {
  return ts.isMethodDeclaration(declaration) || ts.isGetAccessor(declaration);
}

function fieldsOf(constructor: ts.ConstructorDeclaration): ts.ParameterDeclaration[] {
  return constructor.parameters.filter((parameter) => ts.isParameterPropertyDeclaration(parameter, constructor));
}
