/** Variables, fields and array items: what can be read and assigned. */
import ts from "typescript";
import { Writer } from "../../server/src/sim/compiled/code/routine";
import { Header, sizeOfSlot, VIEW_TYPES } from "../../server/src/sim/compiled/manifest";
import type { Slot, ViewType } from "../../server/src/sim/compiled/manifest";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { access, branch, get, i32, load, op, set, store, tee, trapIf, word } from "../code";
import type { Code, Local, Placed } from "../code";
import { isModuleConstant } from "../source/constants";
import type { Member } from "../source/members";
import { kindOfItems } from "../source/number-kinds";
import { isNumber, OBJECT, slotOfType, WORD } from "../source/slots";
import { accessOf, bare, Unsupported } from "../source/source";
import { numberAs } from "./arithmetic";
import { BOUNDARY, callOut } from "./callouts";
import { callMethod } from "./calls";
import { convertNumber } from "./convert";
import type { Wanted } from "./convert";
import { valueAs, valueOf } from "./expressions";
import { keep, newVariable, required, slotOfDeclaration } from "./scope";
import type { Scope, Value, Variable } from "./scope";

export interface Assignable {
  slot: Slot;
  /** Works out where it is. It comes first, and once. */
  locate: Code;
  read: Code;
  /** How a number must be given to `write`, if not as `slot` says. */
  takes?: Wanted;
  write(value: Code): Code;
  /** For an item of a typed array, whose writes JavaScript drops if it does not exist. This `read` does not check. */
  guard?: { exists: Code; read: Code };
}

export function placeOf(scope: Scope, expression: ts.Expression): Assignable {
  const node = bare(expression);
  const variable = ts.isIdentifier(node) && scope.variables.get(scope.source.declarationOf(node)!);
  if (variable) return placeOfVariable(variable);
  const named = accessOf(node);
  if (named !== undefined) {
    const member = scope.members.at(node);
    if (member.is === "built-in" && named.name === "length") return lengthToCut(scope, named.owner);
    if (member.is !== "field") throw new Unsupported(node, `assigning ${named.name}`);
    const owner = keep(node, { code: valueAs(scope, named.owner, OBJECT), slot: OBJECT });
    const placed = placedField(scope, member);
    const write = (value: Code): Code => [get(owner.local), value, store(placed.slot, placed)];
    return { slot: placed.slot, locate: owner.code, read: [get(owner.local), load(placed.slot, placed)], write };
  }
  if (!ts.isElementAccessExpression(node)) throw new Unsupported(node, "assigning this");
  const array = keep(node, valueOf(scope, node.expression));
  const index = newVariable({ kind: "i32" });
  const item = itemOf(node, array, index.local);
  return { ...item, locate: [array.code, numberAs(scope, node.argumentExpression, "index"), set(index.local)] };
}

/** Only for making an array shorter. */
function lengthToCut(scope: Scope, node: ts.Expression): Assignable {
  const array = keep(node, valueOf(scope, node));
  const length = { type: ValueType.I32 };
  const read = [get(array.local), lengthOf(array.slot)];
  const write = (value: Code): Code => [
    [value, tee(length), read, op("i32.gt_u"), trapIf],
    [get(array.local), get(length), store(WORD, Header.ArrayLength)],
  ];
  return { slot: WORD, locate: array.code, read, write };
}

export function placeOfVariable({ local, slot }: Variable): Assignable {
  return { slot, locate: [], read: get(local), write: (value) => [value, set(local)] };
}

export function itemOf(node: ts.Node, array: Variable, index: Local): Assignable {
  const { slot } = array;
  if (slot.kind !== "view" && slot.kind !== "array") throw new Unsupported(node, "indexing an object");
  const exists = [get(index), get(array.local), lengthOf(slot), op("i32.lt_u")];
  const mustExist = [exists, op("i32.eqz"), trapIf];
  if (slot.kind === "view") {
    const address = [get(array.local), get(index), i32(shiftOf(slot.type)), op("i32.shl", "i32.add")];
    const [loadItem, storeItem] = itemAccesses(slot.type, array.local);
    const kind = kindOfItems(slot.type);
    const write = (value: Code): Code => [address, value, storeItem];
    const takes = kind === "f64" ? kind : "i32";
    const guard = { exists, read: [address, loadItem] };
    return { slot: { kind }, locate: [], read: [mustExist, guard.read], takes, write, guard };
  }
  const { element } = slot;
  const address = addressOfItem(array.local, get(index), element);
  const item = [address, { ...load(element, 0, Writer.LiveArray), array: array.local }];
  const read = element.kind === "object" ? [exists, branch(ValueType.I32, item, i32(0))] : [mustExist, item];
  const lengthen = callOut(
    node,
    "",
    [WORD, WORD],
    null,
    ([items, at]) => `${BOUNDARY}.array(${items}).length = ${at} + 1`,
  );
  const mayLengthen = [exists, op("i32.eqz"), branch(null, [get(array.local), get(index), lengthen])];
  return { slot: element, locate: [], read, write: (value) => [mayLengthen, address, value, store(element, 0)] };
}

export function addressOfItem(array: Local, index: Code, element: Slot): Code {
  return [
    get(array),
    word(Header.ArrayItems, Writer.LiveArray),
    index,
    i32(sizeOfSlot(element)),
    op("i32.mul", "i32.add"),
  ];
}

/** Takes the array from the stack. */
export function lengthOf(slot: Slot): Code {
  if (slot.kind !== "view") return word(Header.ArrayLength, Writer.LiveArray);
  return word(Header.ViewLengths + 4 * shiftOf(slot.type), Writer.Nobody);
}

/** `owner.name`, also where a pattern takes it apart. `type` is the result's. */
export function readMember(scope: Scope, node: ts.Node, owner: Value, member: Member, type: ts.Type): Value {
  const ownerSlot = required(node, owner.slot);
  if (member.is === "built-in" && member.name === "length" && ownerSlot.kind !== "object")
    return { code: [owner.code, lengthOf(ownerSlot)], slot: { kind: "i32" } };
  if (ownerSlot.kind !== "object") throw new Unsupported(node, `a property of a ${ownerSlot.kind}`);
  if (member.is === "field") {
    const placed = placedField(scope, member);
    return { code: [owner.code, load(placed.slot, placed)], slot: placed.slot };
  }
  const found = slotOfType(scope.source, node, type, () => scope.kinds.ofMember(member, type));
  const slot = required(node, found);
  if (member.is === "method" && member.isGetter) return callMethod(scope, node, owner, member, [], slot);
  if (member.is !== "record" || slot.kind === "view" || slot.kind === "array")
    throw new Unsupported(node, `the property ${member.name}`);
  const stored: Slot = isNumber(slot) ? { kind: "f64" } : slot.kind === "object" ? OBJECT : slot;
  const code = [owner.code, load(stored, { is: "record", name: member.name, slot: stored })];
  return { code: isNumber(slot) ? [code, convertNumber("f64", slot.kind)] : code, slot };
}

/** A module's constant. Compiled code has its own copy of an array, so only a cache of pure results may change. */
export function readConstant(scope: Scope, node: ts.Node, variable: ts.Declaration): Value {
  if (!isModuleConstant(variable)) throw new Unsupported(node, "a variable of a module or an outer function");
  const slot = slotOfDeclaration(scope, variable);
  return { code: [i32(0), load(slot, { is: "constant", variable, slot })], slot };
}

function placedField(scope: Scope, { field }: Member & { is: "field" }): Placed & { slot: Slot } {
  const slot = slotOfDeclaration(scope, field);
  if (slot.kind === "object" && slot.absent === "either") throw new Unsupported(field, "both null and undefined");
  return { is: "field", field, slot };
}

function shiftOf(type: ViewType): number {
  return Math.log2(VIEW_TYPES[type].BYTES_PER_ELEMENT);
}

function itemAccesses(type: ViewType, array: Local): [load: Code, store: Code] {
  const at = (name: string): Code => ({ ...access(name, Header.ViewItems), array });
  if (type === "Float64Array") return [at("f64.load"), at("f64.store")];
  if (type === "Float32Array")
    return [
      [at("f32.load"), op("f64.promote_f32")],
      [op("f32.demote_f64"), at("f32.store")],
    ];
  const bits = 8 << shiftOf(type);
  if (bits === 32) return [at(type === "Int32Array" ? "i32.load" : "i64.load32_u"), at("i32.store")];
  return [at(`i32.load${bits}_${type.startsWith("Int") ? "s" : "u"}`), at(`i32.store${bits}`)];
}
