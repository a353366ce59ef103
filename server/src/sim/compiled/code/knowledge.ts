import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import type { Heap } from "../state/heap";
import { HeapArray } from "../state/heap-array";
import { Writer } from "./tree";
import type { Load } from "./tree";

/** The numbers or addresses that something can be. Unless that is sure, they are only what it is now. */
export interface Known {
  values: readonly number[];
  isSure: boolean;
  /** If it has no values: it is surely from 0 up to this, as a masked index is. */
  most?: number;
}

const MOST_VALUES = 160;
const NO_VALUES: readonly number[] = [];

export const exactly = (value: number): Known => ({ values: [value], isSure: true });

export function constantOf(known: Known | undefined): number | undefined {
  return known?.isSure && known.values.length === 1 ? known.values[0] : undefined;
}

export function oneOf(values: readonly number[], isSure: boolean): Known | undefined {
  if (values.length === 1) return { values, isSure };
  // A set would take -0 for 0.
  const distinct = values.some((value) => Object.is(value, -0)) ? [] : [...new Set(values)];
  return distinct.length === 0 || distinct.length > MOST_VALUES ? undefined : { values: distinct, isSure };
}

export function either(a: Known | undefined, b: Known | undefined): Known | undefined {
  if (a === undefined || b === undefined || a.values.length === 0 || b.values.length === 0) return undefined;
  return oneOf([...a.values, ...b.values], a.isSure && b.isSure);
}

/** For an address that is about to be used. */
export function withoutNull(known: Known | undefined): Known | undefined {
  if (known === undefined || !known.values.includes(0)) return known;
  return oneOf(
    known.values.filter((value) => value !== 0),
    known.isSure,
  );
}

type Fold = (a: number, b: number) => number;

const FOLDS = new Map<string, { type: ValueType; apply: Fold }>();

function addFolds(types: string, result: ValueType, folds: Record<string, Fold>): void {
  for (const type of types.split(" "))
    for (const [name, apply] of Object.entries(folds)) FOLDS.set(`${type}.${name}`, { type: result, apply });
}

const same = (a: number): number => a;
const ORDER: Record<string, Fold> = {
  lt: (a, b) => +(a < b),
  le: (a, b) => +(a <= b),
  gt: (a, b) => +(a > b),
  ge: (a, b) => +(a >= b),
};
const ARITHMETIC: Record<string, Fold> = { add: (a, b) => a + b, sub: (a, b) => a - b, mul: (a, b) => a * b };

addFolds("i32 i64 f64", ValueType.I32, { eq: (a, b) => +(a === b), ne: (a, b) => +(a !== b), eqz: (a) => +(a === 0) });
addFolds("f64", ValueType.I32, ORDER);
addFolds("i32 i64", ValueType.I32, Object.fromEntries(Object.entries(ORDER).map(([name, is]) => [`${name}_s`, is])));
addFolds("i32", ValueType.I32, {
  ...ARITHMETIC,
  mul: Math.imul,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << b,
  shr_s: (a, b) => a >> b,
  shr_u: (a, b) => a >>> b,
  lt_u: (a, b) => +(a >>> 0 < b >>> 0),
  ge_u: (a, b) => +(a >>> 0 >= b >>> 0),
  wrap_i64: same,
});
addFolds("i64", ValueType.I64, {
  ...ARITHMETIC,
  extend_i32_s: same,
  extend_i32_u: (a) => a >>> 0,
});
addFolds("f64", ValueType.F64, {
  ...ARITHMETIC,
  div: (a, b) => a / b,
  ceil: Math.ceil,
  floor: Math.floor,
  trunc: Math.trunc,
  abs: Math.abs,
  convert_i32_s: same,
  convert_i64_s: same,
});

/** Of an operation that can be folded. */
export function typeOfResult(name: string): ValueType {
  return FOLDS.get(name)!.type;
}

/** What is known of an operation's result. */
export function fold(name: string, a: Known | undefined, b: Known | undefined): Known | undefined {
  if (a === undefined || b === undefined || !a.isSure || !b.isSure) return foldRange(name, a, constantOf(b));
  const found = FOLDS.get(name);
  const firsts = a.values;
  const seconds = b.values;
  if (found === undefined || (firsts.length > 1 && seconds.length > 1)) return undefined;
  const { type, apply } = found;
  const results: number[] = [];
  for (let index = 0; index < firsts.length * seconds.length; index++) {
    const result = apply(firsts[index % firsts.length], seconds[index % seconds.length]);
    if (type === ValueType.I64 && !Number.isSafeInteger(result)) return undefined;
    results.push(type === ValueType.I32 ? result | 0 : type === ValueType.I64 ? result + 0 : result);
  }
  return oneOf(results, true);
}

/** Follows an index from its mask to its bounds check. */
function foldRange(name: string, a: Known | undefined, b: number | undefined): Known | undefined {
  if (b === undefined) return undefined;
  if (name === "i32.and") return b >= 0 ? { values: NO_VALUES, isSure: false, most: b } : undefined;
  if (a?.most === undefined) return undefined;
  if (name === "i32.lt_u") return a.most < b ? exactly(1) : undefined;
  return name === "i64.extend_i32_s" || name === "i32.wrap_i64" ? a : undefined;
}

/** What a load gives, by what the heap holds now. `array` is what is known of the array whose item it reads. */
export function read(heap: Heap, load: Load, base: Known | undefined, array: Known | undefined): Known | undefined {
  const { writer, name, offset } = load;
  const holders = load.array === undefined ? base : array;
  if (writer === Writer.Anybody || holders === undefined) return undefined;
  let isSure = holders.isSure && writer !== Writer.JavaScript;
  if (writer === Writer.LiveArray) {
    const arrays = holders.values.map((address) => heap.valueAt(address));
    if (!arrays.every((held) => held instanceof HeapArray && !held.isLive)) return undefined;
  }
  let places = base?.values;
  if (load.array !== undefined && !base?.isSure) places = placesOfItems(heap, holders.values, name);
  else isSure &&= base!.isSure;
  const values = places?.map((place) => readAs(heap, name, place + offset));
  // An address that was read as the wrong class's may point anywhere.
  return values?.every((value) => value !== undefined) ? oneOf(values, isSure) : undefined;
}

function placesOfItems(heap: Heap, arrays: readonly number[], name: string): number[] | undefined {
  const lengths = arrays.map((array) => heap.word(array + Header.ArrayLength));
  if (name !== "i32.load" || lengths.reduce((sum, length) => sum + length) > MOST_VALUES) return undefined;
  return arrays.flatMap((array, at) =>
    Array.from({ length: lengths[at] }, (_, index) => heap.word(array + Header.ArrayItems) + 4 * index),
  );
}

function readAs(heap: Heap, name: string, address: number): number | undefined {
  return name === "i32.load8_u" ? heap.bytes[address] : heap.readNumber(address, name.slice(0, 3) as "i32");
}

/** How far the values that were read lie from the addresses that they were read through, if that is the same for all. */
export function distanceOf(base: Known | undefined, read: Known | undefined): number | undefined {
  if (!base?.isSure || !read?.isSure || base.values.length !== read.values.length) return undefined;
  const distance = read.values[0] - base.values[0];
  return read.values.every((value, at) => value - base.values[at] === distance) ? distance : undefined;
}
