/** What the compiler and the engine that runs its output agree on. */
import type { Signature } from "./code/routine";

/** What the build puts beside the bundles. The routines are one line of JSON each, so that only those needed are parsed. */
export const FILES = { general: "simulator.wasm", manifest: "simulator.json", routines: "simulator.jsonl" };

export type NumberKind = "i32" | "i64" | "f64";

export const VIEW_TYPES = {
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
};

export type ViewType = keyof typeof VIEW_TYPES;

/** How a value is held. Null and undefined are both address 0, and `absent` says which one JavaScript sees. */
export type Slot =
  | { kind: NumberKind | "flag" | "closure" }
  | { kind: "object"; absent: "null" | "undefined" | "either" }
  | { kind: "view"; type: ViewType }
  | { kind: "array"; element: Slot; isLive: boolean };

export const ANY_OBJECT: Slot = { kind: "object", absent: "null" };

export function sizeOfSlot({ kind }: Slot): number {
  return kind === "flag" ? 1 : kind === "i64" || kind === "f64" ? 8 : 4;
}

/** Offsets within what an address points at. */
export const enum Header {
  /** Of an object: its class's table of methods. */
  Methods = 0,
  /** Of anything: its number in the list of JavaScript values. */
  Handle = 4,
  Fields = 8,

  ArrayLength = Fields,
  ArrayCapacity = Fields + 4,
  ArrayItems = Fields + 8,
  ArraySize = Fields + 16,

  /** A buffer's length in elements of 1, 2, 4 and 8 bytes, since views of several types may share it. */
  ViewLengths = Fields,
  ViewItems = Fields + 16,

  /** The number of a closure's WebAssembly type plus 1, or 0 if it was not compiled. */
  ClosureSignature = Methods,
  /** Its routine's place in the table. */
  ClosureCode = Fields,
  /** The address of its group's counters, or 0 if it has no group yet. */
  ClosureContext = Fields + 4,
  ClosureGroup = Fields + 8,
  /** How often the general code has called it. */
  ClosureCalls = Fields + 12,
  ClosureCaptures = Fields + 16,
}

/** Offsets within the place through which fitted code hands over to the general code. */
export const enum Resumption {
  /** Where the next general routine that is called must start. It clears this. */
  Block = 0,
  /** The address of the counters that it is to use. */
  Context = 4,
  /** The address of the innermost routine that fitted code has left. */
  Exit = 8,
  StackTop = 12,
  /** What the general code made of the rest of a routine. */
  Result = 16,
  /** Eight bytes for each of the routine's locals. */
  Locals = 24,
}

/** Offsets within the record of a routine that fitted code has left in the middle. */
export const enum Unfinished {
  Routine = 0,
  Signature = 4,
  Block = 8,
  Context = 12,
  /** The address for the result of the routine that it was calling. */
  ResultLocal = 16,
  /** The record of its caller, or 0. */
  Outer = 20,
  /** Of an innermost one: the address of a count of exits. */
  Counter = 24,
  /** For each local that is needed: the cell that has its value, its own address, and what to add. A cell of 0 ends them. */
  Sources = 28,
}

/** Offsets within one of an unfinished routine's sources. */
export const enum LocalSource {
  Cell = 0,
  Local = 4,
  Addend = 8,
  Size = 12,
}

/** Zeros lie here: a closure that was not compiled, and the methods of an object of no known class. */
export const BLANK = 64;

export interface FieldLayout {
  name: string;
  offset: number;
  slot: Slot;
  isMutable: boolean;
  /** Whether compiled code assigns it. */
  isStored: boolean;
  /** Not `readonly`, but given its last value before the run. */
  isSettled: boolean;
}

export interface ClassLayout {
  size: number;
  /** Those that compiled code uses, without the inherited ones. */
  fields: FieldLayout[];
  /** Its methods that are called with no look-up, since no built-in class overrides them. */
  sealed: string[];
}

/** A method that is looked up. A table's entry is the place of the defining class in `definers` plus 1, or else 0. */
export interface Selector {
  name: string;
  definers: number[];
}

export interface ClosureLayout {
  routine: number;
  /** Which declared type of function it was written for. */
  family: number;
  size: number;
  captures: { offset: number; slot: Slot }[];
  params: Slot[];
  result: Slot | null;
}

export interface Manifest {
  classes: ClassLayout[];
  /** Plain objects, such as parameters and statistics, share one layout by name. */
  recordFields: FieldLayout[];
  selectors: Selector[];
  closures: ClosureLayout[];
  constants: { address: number; slot: Slot }[];
  strings: { address: number; text: string }[];
  signatures: Signature[];
  /** The last is that of the engine's own, which gives a closure its context. */
  calloutSignatures: number[];
  familySignatures: number[];
  /** Places in the table, which starts with the routines. Routine 0 is `EventQueue.run`. The callouts follow `resume`. */
  resume: number;
  resumeSignature: number;
  fixedEntries: number;
  /** The bytes that all the routines' counters take. */
  contextSize: number;
  /** Addresses: of the count of all general routines' calls, of the `Resumption`, and of the stack for its values. */
  callCounter: number;
  resumption: number;
  stack: number;
  /** The first address that is free. */
  staticEnd: number;
}

/** What generated code uses to pass values between the two sides. */
export interface Boundary {
  object(address: number): unknown;
  view(address: number, type: ViewType): ArrayBufferView | null;
  array(address: number): readonly unknown[] | null;
  addressOf(value: unknown): number;
  whole(value: number, what: string): number;
  makeRoom(array: number): void;
}

/** What only a source file's own scope can name, by number. */
export interface FileLinks {
  classes: Record<number, abstract new (...args: never[]) => object>;
  constants: Record<number, unknown>;
  callouts: Record<number, (...args: number[]) => number | void>;
}
