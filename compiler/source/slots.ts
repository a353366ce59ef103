import ts from "typescript";
import { VIEW_TYPES } from "../../server/src/sim/compiled/manifest";
import type { NumberKind, Slot, ViewType } from "../../server/src/sim/compiled/manifest";
import { isEnum } from "./number-kinds";
import { Unsupported } from "./source";
import type { Source } from "./source";

const { TypeFlags } = ts;

export const FLAG: Slot = { kind: "flag" };
export const WORD: Slot = { kind: "i32" };
export const OBJECT: Slot = { kind: "object", absent: "null" };

export function isNumber(slot: Slot | null): slot is { kind: NumberKind } {
  return slot?.kind === "i32" || slot?.kind === "i64" || slot?.kind === "f64";
}

/** Whether it is one of the simulator's classes, if it is anything. */
export function isInstance(source: Source, type: ts.Type): boolean {
  const present = source.checker.getApparentType(source.checker.getNonNullableType(type));
  if (present.isUnion()) return present.types.every((part) => isInstance(source, part));
  if (present.isIntersection()) return present.types.some((part) => isInstance(source, part));
  const declaration = present.getSymbol()?.valueDeclaration;
  return declaration !== undefined && ts.isClassDeclaration(declaration);
}

/** How values of a type are held, or null for `void` and `never`. `kind` is asked only about a number. */
export function slotOfType(source: Source, node: ts.Node, type: ts.Type, kind: () => NumberKind): Slot | null {
  const { checker } = source;
  const known = type.flags & TypeFlags.Instantiable ? checker.getBaseConstraintOfType(type) : type;
  // A container's items, or the parameters or statistics of a component of any type.
  if (known === undefined || (known !== type && known.flags & TypeFlags.Unknown)) return OBJECT;
  if (known.flags & (TypeFlags.Void | TypeFlags.Never)) return null;
  const parts = known.isUnion() ? known.types : [known];
  const has = (flags: ts.TypeFlags): boolean => parts.some((part) => part.flags & flags);
  const present = parts.filter((part) => !(part.flags & (TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void)));
  const all = (flags: ts.TypeFlags): boolean => present.every((part) => part.flags & flags);
  const isNullable = has(TypeFlags.Null | TypeFlags.Undefined);
  const absent = !has(TypeFlags.Undefined) ? "null" : has(TypeFlags.Null) ? "either" : "undefined";
  if (present.length === 0) return { kind: "object", absent };
  if (all(TypeFlags.BooleanLike) && !isNullable) return FLAG;
  if (all(TypeFlags.NumberLike) && !isNullable) return { kind: kind() };
  if (all(TypeFlags.StringLike)) return { kind: "object", absent };
  if (all(TypeFlags.Object | TypeFlags.NonPrimitive | TypeFlags.Intersection | TypeFlags.Instantiable)) {
    const special = present.map((part) => slotOfSpecial(source, node, part));
    if (special.every((slot) => slot === undefined)) return { kind: "object", absent };
    if (absent === "null" && special.every((slot) => slot?.kind === special[0]?.kind)) return special[0]!;
  }
  throw new Unsupported(node, `a value of type ${checker.typeToString(type).slice(0, 40)}`);
}

function slotOfSpecial(source: Source, node: ts.Node, type: ts.Type): Slot | undefined {
  const { checker } = source;
  const name = type.getSymbol()?.name ?? "";
  if (name in VIEW_TYPES) return { kind: "view", type: name as ViewType };
  if (checker.isTupleType(type) || name === "DataView") throw new Unsupported(node, "a tuple or a DataView");
  if (type.getCallSignatures().length > 0) return { kind: "closure" };
  if (!checker.isArrayType(type)) return undefined;
  const item = type.getNumberIndexType()!;
  const element = slotOfType(source, node, item, () => (isEnum(item) ? "i32" : "f64"));
  if (element === null || element.kind === "closure") throw new Unsupported(node, "an array of functions");
  return { kind: "array", element, isLive: name === "Array" };
}
