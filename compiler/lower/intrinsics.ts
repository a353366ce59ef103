import { Header } from "../../server/src/sim/compiled/manifest";
import { ITEMS_AT_ONCE } from "../../server/src/sim/kernel/intrinsics";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { access, block, br, brIf, get, i32, i64, loop, op, set, tee, trapIf } from "../code";
import type { Code, Local } from "../code";
import { convertNumber } from "./convert";
import { lengthOf } from "./places";
import type { Variable } from "./scope";

const WORD_BYTES = 8;
const CHUNK_BYTES = 32;

/** The bodies of the kernel's intrinsics, by name. Each leaves its result on the stack. */
export const INTRINSICS = new Map<string, (args: Variable[]) => Code>([
  ["copyBytes", copyBytes],
  ["placesOf", placesOf],
  ["placeOfLeast", placeOfLeast],
  ["lowestPlace", ([places]) => [get(places.local), op("i32.ctz")]],
  ["wideRemainder", wideRemainder],
  ["asIndex", ([value]) => [get(value.local), convertNumber("f64", "index")]],
  ["least", (args) => inLanes("f64x2.pmin", args)],
  ["greatest", (args) => inLanes("f64x2.pmax", args)],
]);

/** V8 chooses between two doubles with a branch, but between two vectors without. */
function inLanes(name: string, args: Variable[]): Code {
  return [args.map(({ local }) => [get(local), op("f64x2.splat")]), op(name, "f64x2.extract_lane:0")];
}

function wideRemainder([high, low, divisor]: Variable[]): Code {
  const widened = ({ local }: Variable): Code => [get(local), op("i64.extend_i32_u")];
  return [widened(high), i64(32), op("i64.shl"), widened(low), op("i64.or"), get(divisor.local), op("i64.rem_u")];
}

/** Runs `round` with `index` from 0 up to `count`, as a loop that fitting can write out. */
function counted(index: Local, count: Code, ...round: Code[]): Code {
  const [done, again] = [{}, {}];
  const test = block({}, null, get(index), count, op("i32.ge_s"), brIf(done));
  const step = block({}, null, get(index), i32(1), op("i32.add"), set(index));
  const rounds = loop(again, test, block({}, null, round), step, br(again));
  return [i32(0), set(index), block(done, null, { ...rounds, index })];
}

/** Up to a word is merged in under a mask, whatever its size. Lines go by vectors, and odd sizes by bytes. */
function copyBytes([target, at, source, from, size]: Variable[]): Code {
  const [to, next, count, chunk, byte]: Local[] = Array.from({ length: 5 }, () => ({ type: ValueType.I32 }));
  const old = { type: ValueType.I64 };
  const [done, long, odd] = [{}, {}, {}];
  const locate = (array: Variable, start: Variable, place: Local): Code => [
    [get(start.local), get(size.local), op("i64.add")],
    [get(array.local), lengthOf(array.slot), op("i64.extend_i32_u", "i64.gt_u"), trapIf],
    [get(array.local), get(start.local), op("i32.wrap_i64", "i32.add"), set(place)],
  ];
  const item = (name: string, offset = 0): Code => access(name, Header.ViewItems + offset);
  const move = (step: Code, load: Code, store: Code): Code => [
    [get(to), step, op("i32.add"), get(next), step, op("i32.add"), load, store],
  ];
  const inWord = [
    [get(count), i32(1), op("i32.sub"), i32(WORD_BYTES), op("i32.ge_u"), brIf(long)],
    [get(to), get(to), item("i64.load"), tee(old), get(next), item("i64.load"), op("i64.xor")],
    [i64(-1), get(size.local), i64(-8), op("i64.mul", "i64.shr_u", "i64.and")],
    [get(old), op("i64.xor"), item("i64.store"), br(done)],
  ];
  const chunkStart = [get(chunk), i32(CHUNK_BYTES), op("i32.mul")];
  const vectors = [0, 16].map((offset) => move(chunkStart, item("v128.load", offset), item("v128.store", offset)));
  const inChunks = [
    [get(count), i32(CHUNK_BYTES - 1), op("i32.and"), brIf(odd)],
    [counted(chunk, [get(count), i32(Math.log2(CHUNK_BYTES)), op("i32.shr_u")], vectors), br(done)],
  ];
  const inBytes = counted(byte, get(count), move(get(byte), item("i32.load8_u"), item("i32.store8")));
  return [
    [locate(target, at, to), locate(source, from, next), get(size.local), op("i32.wrap_i64"), set(count)],
    block(done, null, block(odd, null, block(long, null, inWord), inChunks), inBytes),
  ];
}

function placeOfLeast([items, first, count]: Variable[]): Code {
  const [start, pair, pairAgain, places]: Local[] = Array.from({ length: 4 }, () => ({ type: ValueType.I32 }));
  const [lanes, least]: Local[] = Array.from({ length: 2 }, () => ({ type: ValueType.V128 }));
  const pairs = [get(count.local), i32(1), op("i32.shr_u")];
  const load = (index: Local): Code => [
    [get(start), get(index), i32(16), op("i32.mul", "i32.add"), access("v128.load", Header.ViewItems)],
  ];
  const lane = (place: number): Code => [get(lanes), op(`f64x2.extract_lane:${place}`, "f64x2.splat")];
  const mark = [load(pairAgain), get(least), op("f64x2.eq", "i64x2.bitmask"), get(pairAgain), i32(2)];
  return [
    mustHold(items, first, get(count.local)),
    [get(items.local), get(first.local), i32(3), op("i32.shl", "i32.add"), set(start)],
    [get(start), access("f64.load", Header.ViewItems), op("f64x2.splat"), set(lanes), i32(0), set(places)],
    counted(pair, pairs, get(lanes), load(pair), op("f64x2.pmin"), set(lanes)),
    [lane(0), lane(1), op("f64x2.pmin"), set(least)],
    counted(pairAgain, pairs, mark, op("i32.mul", "i32.shl"), get(places), op("i32.or"), set(places)),
    // After a first item of NaN, none is marked.
    [get(places), op("i32.ctz"), i32(31), op("i32.and")],
  ];
}

/** Stops the run unless an array has `count` items from `first` on. */
function mustHold(items: Variable, first: Variable, count: Code): Code {
  const widen = op("i64.extend_i32_u");
  const end = [get(first.local), widen, count, widen, op("i64.add")];
  return [end, get(items.local), lengthOf(items.slot), widen, op("i64.gt_u"), trapIf];
}

function placesOf([items, first, value]: Variable[]): Code {
  const start = { type: ValueType.I32 };
  const compare = (offset: number): Code => [
    [get(start), access("v128.load", Header.ViewItems + offset)],
    [get(value.local), op("i16x8.splat", "i16x8.eq")],
  ];
  return [
    mustHold(items, first, i32(ITEMS_AT_ONCE)),
    [get(items.local), get(first.local), i32(1), op("i32.shl", "i32.add"), set(start)],
    [compare(0), compare(16), op("i8x16.narrow_i16x8_s", "i8x16.bitmask")],
  ];
}
