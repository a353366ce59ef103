/** What a fitted function is made of: values that are each worked out once, in regions of straight code. */
import { ValueType } from "../../wasm/opcodes";
import type { Known } from "./knowledge";
import { Verb } from "./operations";
import type { Operation } from "./operations";
import { End } from "./routine";
import { NO_WRITES } from "./writes";
import type { Write } from "./writes";

/** Those before `Store` have no effect but their value. */
export const enum Is {
  Constant,
  Parameter,
  /** One of several values, by the way that led to its region. */
  Merge,
  Operation,
  Load,
  Store,
  /** Stops the run if its operand is not 0. */
  Check,
  Call,
  /** The last operand is the place in the table. */
  CallIndirect,
}

export const enum Likelihood {
  Rare,
  Usual,
  Unknown,
}

/** What a whole number can be. One that a test has shown holds only where its region dominates, and else `wider` does. */
export class Range {
  readonly isNonZero: boolean;

  constructor(
    readonly low: number,
    readonly high: number,
    isNonZero = false,
    readonly region: Region | null = null,
    readonly wider: Range | null = null,
    /** Of a word: the bits that are known to be clear, and set. */
    readonly zeros = 0,
    readonly ones = 0,
  ) {
    this.isNonZero = isNonZero || low > 0 || high < 0;
  }
}

// A field that has held only numbers, not all of them small, is boxed anew by each read in unoptimised code.
const NO_NUMBER = undefined as never;
new Range(NO_NUMBER, NO_NUMBER);

export const ANY_NUMBER = new Range(-Infinity, Infinity);
export const ANY_WORD = new Range(1 << 31, ~(1 << 31));
export const NO_VALUES: readonly Value[] = [];
export const NO_REGIONS: readonly Region[] = [];
export const UNUSED = -1;

export class Value {
  known: Known | undefined = undefined;
  range: Range;
  /** `Other` unless it is the result of an operation. */
  readonly verb: Verb;
  /** Such as the address of a component's part, or of an item of an array that is a constant. */
  readonly isSumWithConstant: boolean;
  /** The latest of the operations and accesses that are listed under this one, and the one before it in such a list. */
  derived: Value | null = null;
  sibling: Value | null = null;
  /** Where it is put for the general code, or 0. */
  cell = 0;
  /** The time of its last use, and its local. Both are worked out when the function is whole. */
  lastUse = UNUSED;
  local = UNUSED;

  constructor(
    readonly is: Is,
    readonly type: ValueType | null,
    readonly operation: Operation | null,
    readonly operands: readonly Value[],
    /** A constant's value, an access's offset, a callee or its signature. */
    readonly number: number,
    readonly region: Region,
    /** Rises through the function's code. */
    readonly time: number,
  ) {
    this.range = type === ValueType.I32 ? ANY_WORD : ANY_NUMBER;
    this.verb = is === Is.Operation ? operation!.verb : Verb.Other;
    this.isSumWithConstant = this.verb === Verb.Add && type === ValueType.I32 && operands[1].is === Is.Constant;
  }
}

export class Region {
  readonly steps: Value[] = [];
  end: End = End.Jump;
  operand: Value | null = null;
  next: readonly Region[] = NO_REGIONS;
  /** Of a branch: that it goes to the first of the two. */
  likelihood: Likelihood = Likelihood.Unknown;
  /** Its values that depend on the way here, and what it gives to those of the region that it jumps to. */
  merges: readonly Value[] = NO_VALUES;
  handsOn: readonly Value[] = NO_VALUES;
  /** Its place in the function's code, and the time of its end. */
  place = UNUSED;
  endsAt = 0;
  /** The first region of the innermost loop that it lies in. */
  loop: Region | null = null;
  /** If it starts a loop: the loop around that, and its last region. */
  outerLoop: Region | null = null;
  last: Region | null = null;
  readonly depth: number;
  /** Up to where it has been written. */
  writes: Write;

  /** Every way here leads through `dominator`. */
  constructor(readonly dominator: Region | null) {
    this.depth = dominator === null ? 0 : dominator.depth + 1;
    this.writes = dominator === null ? NO_WRITES : dominator.writes;
  }
}

new Value(Is.Constant, null, null, NO_VALUES, NO_NUMBER, new Region(null), 0);
