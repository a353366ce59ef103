import { decode } from "../isa/decode";
import { Kind } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";

/** No op, entry or place. */
export const NONE = -1;

/** The op that `.rl` puts in front of an atomic instruction and `.aq` behind it. */
export const FENCE = decode(0x0ff0000f);

/** Where an op stands within its instruction. */
export const enum Part {
  Whole,
  LeadingFence,
  /** The access, with a fence still to follow. */
  BeforeFence,
  TrailingFence,
}

export const enum Stage {
  /** Fetched, decoded or renamed: the stages' own positions tell which. */
  FrontEnd,
  /** In an instruction queue, waiting for operands, a store or a fence. */
  Waiting,
  /** In an instruction queue until commit releases it. */
  Held,
  Ready,
  Issued,
  /** A load that must issue again: the cache refused it, or a store that it partly overlaps has not left. */
  Parked,
  /** Waiting for the data cache. */
  Memory,
  /** Waiting for its turn to write back. */
  Finishing,
  Done,
  Squashed,
}

/** Why an op cannot simply commit. */
export const enum Fault {
  None,
  /** A system call or an m5 instruction, or an `ebreak` or illegal one. */
  Trap,
  Rounding,
  Misaligned,
  FetchPage,
  DataPage,
  /** A load whose value another core may have overtaken. */
  Replay,
}

/** An op in flight. One object serves each position of the window for the whole run. */
export class Op {
  instruction: Instruction = FENCE;
  /** Unless it is 0, the immediate operand, which `instruction` then lacks. See `DecodeCache`. */
  constant = 0;
  // Fields that start from NaN are stored as doubles from the first use.
  pc = NaN;
  /** Where fetch went next, until decode or execute knows better. */
  nextPc = NaN;
  part: Part = Part.Whole;
  stage: Stage = Stage.Squashed;
  fault: Fault = Fault.None;
  predictedTaken = false;
  mispredicted = false;
  /** Physical registers: the result, the one that it replaces, and the sources. */
  d = 0;
  replaced = 0;
  a = 0;
  b = 0;
  c = 0;
  /** The wake-up list of the store or fence that it must follow; 0 if none. */
  follows = 0;
  /** How many wake-ups it still needs. */
  awaited = 0;
  queue = 0;
  /** Its entry in the load or the store queue. */
  entry = 0;
  storeSet = NONE;
  /** Its place in the schedule of execution or of write-back, so that a squash can strike it out. */
  place = 0;
  doneTurn = 0;
  fflags = 0;
  /** Squashed ops that still fill the reorder buffer just ahead of it. */
  deadAhead = 0;

  constructor(readonly position: number) {}
}

/**
 * Every op between fetch and commit, in program order, in a ring. Stages keep positions in it rather than queues of
 * their own, and a squash just moves the tail back.
 */
export class Window {
  readonly ops: readonly Op[];
  readonly mask: number;
  head = 0;
  tail = 0;

  constructor(capacity: number) {
    this.ops = Array.from({ length: ringSize(Math.max(32, capacity)) }, (_, position) => new Op(position));
    this.mask = this.ops.length - 1;
  }

  get length(): number {
    return this.age(this.tail);
  }

  /** How many ops are older than the one at a position. */
  age(position: number): number {
    return (position - this.head) & this.mask;
  }

  /** The op that has so many older ones. */
  at(age: number): Op {
    return this.ops[(this.head + age) & this.mask];
  }
}

/** The smallest power of two above `count`, so that a ring of that size is never ambiguous between full and empty. */
export function ringSize(count: number): number {
  return 1 << (32 - Math.clz32(count));
}

export function usesLoadQueue(kind: Kind): boolean {
  return ((1 << kind) & ((1 << Kind.Load) | (1 << Kind.LoadReserved))) !== 0;
}

export function usesStoreQueue(kind: Kind): boolean {
  return ((1 << kind) & ((1 << Kind.Store) | (1 << Kind.StoreConditional) | (1 << Kind.Atomic))) !== 0;
}
