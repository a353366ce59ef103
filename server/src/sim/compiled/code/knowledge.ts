import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import type { Heap } from "../state/heap";
import { HeapArray } from "../state/heap-array";
import type { Operation } from "./operations";
import { Writer } from "./routine";
import type { Step } from "./routine";

/** The numbers or addresses that something can be. Unless that is sure, they are only what it is now. */
export interface Known {
  values: readonly number[];
  isSure: boolean;
}

const MOST_VALUES = 160;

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
  if (a === undefined || b === undefined) return undefined;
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

/** What is known of an operation's result. */
export function fold(
  { fold: apply, type }: Operation,
  a: Known | undefined,
  b: Known | undefined,
  isUnary: boolean,
): Known | undefined {
  if (apply === undefined || a === undefined || b === undefined || !a.isSure || !b.isSure) return undefined;
  const firsts = a.values;
  const seconds = b.values;
  if (!isUnary && firsts.length > 1 && seconds.length > 1) return undefined;
  const results: number[] = [];
  for (let index = 0; index < Math.max(firsts.length, seconds.length); index++) {
    const result = apply(firsts[index % firsts.length], seconds[index % seconds.length]);
    if (type === ValueType.I64 && !Number.isSafeInteger(result)) return undefined;
    results.push(type === ValueType.I32 ? result | 0 : type === ValueType.I64 ? result + 0 : result);
  }
  return oneOf(results, true);
}

/** What a load gives, by what the heap holds now. `array` is what is known of the array whose item it reads. */
export function read(heap: Heap, load: Step, base: Known | undefined, array: Known | undefined): Known | undefined {
  const { writer, name, number: offset } = load;
  const isItem = load.operands.length > 1;
  const holders = isItem ? array : base;
  if (writer === Writer.Anybody || holders === undefined) return undefined;
  let isSure = holders.isSure && writer !== Writer.JavaScript;
  if (writer === Writer.LiveArray) {
    const arrays = holders.values.map((address) => heap.valueAt(address));
    if (!arrays.every((held) => held instanceof HeapArray && !held.isLive)) return undefined;
  }
  let places = base?.values;
  if (isItem && !base?.isSure) places = placesOfItems(heap, holders.values, name);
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
  if (name === "i32.load") return heap.word(address);
  return name === "i32.load8_u" ? heap.bytes[address] : heap.readNumber(address, name === "f64.load" ? "f64" : "i64");
}

/** How far the values that were read lie from the addresses that they were read through, if that is the same for all. */
export function distanceOf(base: Known | undefined, read: Known | undefined): number | undefined {
  if (!base?.isSure || !read?.isSure || base.values.length !== read.values.length) return undefined;
  const distance = read.values[0] - base.values[0];
  return read.values.every((value, at) => value - base.values[at] === distance) ? distance : undefined;
}
