import { Header } from "../../server/src/sim/compiled/manifest";
import { ITEMS_AT_ONCE } from "../../server/src/sim/kernel/intrinsics";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { access, block, br, brIf, get, i32, loop, op, set, trapIf } from "../code";
import type { Code, Local } from "../code";
import { lengthOf } from "./places";
import type { Variable } from "./scope";

/** The bodies of the kernel's intrinsics, by name. Each leaves its result on the stack. */
export const INTRINSICS = new Map<string, (args: Variable[]) => Code>([
  ["copyBytes", copyBytes],
  ["placesOf", placesOf],
  ["lowestPlace", ([places]) => [get(places.local), op("i32.ctz")]],
  ["least", (args) => inLanes("f64x2.pmin", args)],
  ["greatest", (args) => inLanes("f64x2.pmax", args)],
]);

/** V8 chooses between two doubles with a branch, but between two vectors without. */
function inLanes(name: string, args: Variable[]): Code {
  return [args.map(({ local }) => [get(local), op("f64x2.splat")]), op(name, "f64x2.extract_lane:0")];
}

function copyBytes([target, at, source, from, size]: Variable[]): Code {
  const [to, next, end]: Local[] = Array.from({ length: 3 }, () => ({ type: ValueType.I32 }));
  const locate = (array: Variable, start: Variable, place: Local): Code => [
    [
      get(start.local),
      get(size.local),
      op("i64.add"),
      get(array.local),
      lengthOf(array.slot),
      op("i64.extend_i32_u", "i64.gt_u"),
      trapIf,
    ],
    [get(array.local), get(start.local), op("i32.wrap_i64", "i32.add"), set(place)],
  ];
  const copy = (bytes: number, load: string, store: string): Code => {
    const [done, again] = [{}, {}];
    const advance = (place: Local): Code => [get(place), i32(bytes), op("i32.add"), set(place)];
    const isShort = [get(next), i32(bytes), op("i32.add"), get(end), op("i32.gt_u"), brIf(done)];
    const move = [get(to), get(next), access(load, Header.ViewItems), access(store, Header.ViewItems)];
    const round = [isShort, move, advance(to), advance(next)];
    return block(done, null, bytes === 4 ? round : loop(again, round, br(again)));
  };
  return [
    [locate(target, at, to), locate(source, from, next)],
    [get(next), get(size.local), op("i32.wrap_i64", "i32.add"), set(end)],
    [copy(8, "i64.load", "i64.store"), copy(4, "i32.load", "i32.store"), copy(1, "i32.load8_u", "i32.store8")],
  ];
}

function placesOf([items, first, value]: Variable[]): Code {
  const start = { type: ValueType.I32 };
  const isOutside = (index: Code): Code => [index, get(items.local), lengthOf(items.slot), op("i32.ge_u"), trapIf];
  const compare = (offset: number): Code => [
    [get(start), access("v128.load", Header.ViewItems + offset)],
    [get(value.local), op("i16x8.splat", "i16x8.eq")],
  ];
  return [
    [isOutside(get(first.local)), isOutside([get(first.local), i32(ITEMS_AT_ONCE - 1), op("i32.add")])],
    [get(items.local), get(first.local), i32(1), op("i32.shl", "i32.add"), set(start)],
    [compare(0), compare(16), op("i8x16.narrow_i16x8_s", "i8x16.bitmask")],
  ];
}
