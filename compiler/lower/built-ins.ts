/** The parts of JavaScript's library that hot paths use. */
import ts from "typescript";
import { Writer } from "../../server/src/sim/compiled/code/routine";
import { Header } from "../../server/src/sim/compiled/manifest";
import type { NumberKind, Slot } from "../../server/src/sim/compiled/manifest";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { access, block, br, branch, brIf, f64, get, i32, load, loop, op, set, store, tee, trapIf, word } from "../code";
import type { Code } from "../code";
import { FLAG, WORD } from "../source/slots";
import { accessOf, bare, Unsupported } from "../source/source";
import { numberAs } from "./arithmetic";
import { BOUNDARY, callOut } from "./callouts";
import { valueAs, valueOf } from "./expressions";
import { addressOfItem, itemOf, lengthOf } from "./places";
import { keep, newVariable } from "./scope";
import type { Scope, Value, Variable } from "./scope";

const DOUBLE: Slot = { kind: "f64" };

export function callBuiltIn(scope: Scope, node: ts.CallExpression, isUsed: boolean): Value {
  const found = mathematics(scope, node, node.expression.getText());
  if (found !== undefined) return found;
  const target = accessOf(bare(node.expression));
  if (target === undefined) throw new Unsupported(node, `calling ${node.expression.getText()}`);
  const array = keep(node, valueOf(scope, target.owner));
  const { slot } = array;
  const [first] = node.arguments;
  const isSimple = !isUsed && node.arguments.length === 1;
  let value: Value | undefined;
  if (slot.kind === "array" && target.name === "pop") value = pop(array, slot.element, isUsed);
  if (slot.kind === "array" && target.name === "push" && isSimple) value = push(scope, first, array, slot.element);
  if (slot.kind === "view" && target.name === "fill" && !isUsed) value = fill(scope, node, array);
  if (value === undefined) throw new Unsupported(node, `calling ${target.name}`);
  return { code: [array.code, value.code], slot: value.slot };
}

function mathematics(scope: Scope, node: ts.CallExpression, name: string): Value | undefined {
  const all = (kind: NumberKind): Code[] => node.arguments.map((argument) => numberAs(scope, argument, kind));
  const short = name.slice(name.indexOf(".") + 1);
  const value = { type: ValueType.F64 };
  switch (name) {
    case "Math.imul":
      return { code: [all("i32"), op("i32.mul")], slot: WORD };
    case "Math.clz32":
      return { code: [all("i32"), op("i32.clz")], slot: WORD };
    case "Math.fround":
      return { code: [all("f64"), op("f32.demote_f64", "f64.promote_f32")], slot: DOUBLE };
    case "Math.sqrt":
    case "Math.abs":
      return { code: [all("f64"), op(`f64.${short}`)], slot: DOUBLE };
    case "Math.floor":
    case "Math.ceil":
    case "Math.trunc": {
      const kind = scope.kinds.of(node);
      return { code: [all(kind), kind === "f64" ? op(`f64.${short}`) : []], slot: { kind } };
    }
    case "Math.min":
    case "Math.max": {
      const kind = scope.kinds.of(node);
      return { code: all(kind).reduce((best, next) => extreme(kind, short, best, next)), slot: { kind } };
    }
    case "Number.isNaN":
      return { code: [all("f64"), tee(value), get(value), op("f64.ne")], slot: FLAG };
    case "Number.isFinite":
      return { code: [all("f64"), op("f64.abs"), f64(Infinity), op("f64.lt")], slot: FLAG };
    case "Number":
      return { code: valueAs(scope, node.arguments[0], FLAG), slot: WORD };
    default:
      return undefined;
  }
}

function extreme(kind: NumberKind, which: string, first: Code, second: Code): Code {
  if (kind === "f64") return [first, second, op(`f64.${which}`)];
  const [a, b] = [newVariable({ kind }).local, newVariable({ kind }).local];
  return [
    first,
    set(a),
    second,
    set(b),
    get(a),
    get(b),
    get(a),
    get(b),
    op(`${kind}.${which === "min" ? "lt_s" : "gt_s"}`, "select"),
  ];
}

function push(scope: Scope, item: ts.Expression, array: Variable, element: Slot): Value {
  const value = keep(item, { code: valueAs(scope, item, element), slot: element });
  const length = { type: ValueType.I32 };
  const isFull = [
    get(array.local),
    lengthOf(array.slot),
    tee(length),
    get(array.local),
    word(Header.ArrayCapacity, Writer.Anybody),
    op("i32.eq"),
  ];
  const grow = [get(array.local), callOut(item, "", [WORD], null, ([address]) => `${BOUNDARY}.makeRoom(${address})`)];
  const put = [addressOfItem(array.local, get(length), element), get(value.local), store(element, 0)];
  const count = [get(array.local), get(length), i32(1), op("i32.add"), access("i32.store", Header.ArrayLength)];
  return { code: [value.code, isFull, branch(null, grow), put, count], slot: null };
}

function pop(array: Variable, element: Slot, isUsed: boolean): Value {
  const last = { type: ValueType.I32 };
  const length = [get(array.local), lengthOf(array.slot)];
  const shorten = [get(array.local), length, i32(1), op("i32.sub"), tee(last), access("i32.store", Header.ArrayLength)];
  if (!isUsed) return { code: [length, branch(null, shorten)], slot: null };
  const take = [shorten, addressOfItem(array.local, get(last), element), load(element, 0)];
  const code = element.kind === "object" ? branch(ValueType.I32, take, i32(0)) : [op("i32.eqz"), trapIf, take];
  return { code: [length, code], slot: element };
}

/** Its bounds must lie within the array, and count from the start. */
function fill(scope: Scope, node: ts.CallExpression, array: Variable): Value {
  const [index, end] = [{ type: ValueType.I32 }, { type: ValueType.I32 }];
  const item = itemOf(node, array, index);
  const [given, from, to] = node.arguments as readonly (ts.Expression | undefined)[];
  const kind = item.takes as NumberKind;
  const value = keep(node, { code: numberAs(scope, given!, kind), slot: { kind } });
  const bounds = [
    [from ? numberAs(scope, from, "index") : i32(0), set(index)],
    [to ? numberAs(scope, to, "index") : [get(array.local), lengthOf(array.slot)], set(end)],
  ];
  const [done, again] = [{}, {}];
  const next = [get(index), i32(1), op("i32.add"), set(index), br(again)];
  const write = [item.guard!.exists, op("i32.eqz"), trapIf, item.write(get(value.local))];
  const body = loop(again, get(index), get(end), op("i32.ge_s"), brIf(done), write, next);
  return { code: [value.code, bounds, block(done, null, body)], slot: null };
}
