/** The compiler's output: functions as blocks of steps, which can be fitted to one system before they are encoded. */
import { ValueType } from "../../wasm/opcodes";

export interface Signature {
  params: ValueType[];
  result: ValueType | null;
}

/** Who can change what a load reads. */
export const enum Writer {
  Nobody,
  /** Nobody, if it is the length, the storage or an item of an array that is not live. */
  LiveArray,
  /** Only JavaScript, which seldom does. */
  JavaScript,
  Anybody,
}

/** The number of a local, or the complement of a constant's. */
export type Operand = number;

export const NO_LOCAL = -1;

export const enum Does {
  Copy,
  Operate,
  /** Takes an address, and then the array if it reads an item of one. */
  Load,
  /** Of a double to an integer. */
  Convert,
  /** Takes an address and a value, and then the array if it writes an item of one. */
  Store,
  /** Stops the run if its operand is not 0. */
  Check,
  Callout,
}

export const enum Conversion {
  /** To 64 bits, of a whole number. */
  Whole,
  /** To 32 bits, as JavaScript's bit operators do with any number. */
  LowBits,
  /** To 32 bits, of a number that is whole and small. */
  Index,
}

/** All have one shape, as do blocks. Fitting is over before V8 has optimised much, and unoptimised code is quick only on one. */
export interface Step {
  does: Does;
  /** As in WebAssembly's text format. */
  name: string;
  operands: Operand[];
  /** The local that gets the result. */
  to: number;
  /** An offset from the address, or which conversion or callout. */
  number: number;
  writer: Writer;
  /** Accesses to different areas never overlap. Each field is one. */
  area: number;
}

export const enum End {
  Jump,
  /** To the first successor if its operand is not 0, and else to the second. */
  Branch,
  /** A branch whose ways do nothing. Its test nearly always holds, and what follows may be fitted to that. */
  Suppose,
  /** To the successor with its operand's number. The block has no steps. */
  Switch,
  /** A jump. Its operand was read from a field that seldom changes, so what follows may be fitted to its present value. */
  Guess,
  Call,
  /** The first operand is the closure. The second successor is for one that was not compiled. The block has no steps. */
  CallClosure,
  Return,
  Trap,
}

/** Whether a block may be copied at each way to it, so that these need not meet there. */
export const enum Passage {
  None,
  /** It only passes values on. */
  Free,
  /** It is a short test, which may be settled on some of the ways. */
  Test,
}

/** Blocks come in the source's order. Only the last of a loop jumps back, and only its first is entered from outside. */
export interface Block {
  steps: Step[];
  end: End;
  operands: Operand[];
  /** If there are several, nothing else leads to them. */
  next: number[];
  /** The routine that it calls, or the closure's family. */
  callee: number;
  /** The local that gets that call's result. */
  to: number;
  /** The locals that are read before they are set, from here on. */
  live: number[];
  /** Whether the general code can take over from fitted code here. */
  isResumable: boolean;
  passage: Passage;
  loop: Loop | null;
}

export interface Loop {
  last: number;
  /** The live locals that it sets. */
  changed: number[];
  /** The local that goes up by 1 from 0, if there is one. */
  index: number;
}

export interface Routine {
  name: string;
  signature: number;
  /** The parameters come first. */
  locals: ValueType[];
  /** JSON has no NaN, infinities or -0, so these are text. */
  constants: { type: ValueType; value: string }[];
  blocks: Block[];
  /** The offset, in a context, of the words in which the general code counts how often it enters each block. */
  counters: number;
  /** The parameters that hold addresses. */
  references: number[];
}

/** The type of what an operation or a load gives, but for `select`. */
export function typeOfResult(name: string): ValueType {
  if (/^\w\d\d\.(eqz?|ne|[lg][te](_[su])?)$|bitmask/.test(name)) return ValueType.I32;
  if (name.startsWith("f64x2.extract")) return ValueType.F64;
  const scalars = { "i32.": ValueType.I32, "i64.": ValueType.I64, "f32.": ValueType.F32, "f64.": ValueType.F64 };
  return scalars[name.slice(0, 4) as "i32."] ?? ValueType.V128;
}
