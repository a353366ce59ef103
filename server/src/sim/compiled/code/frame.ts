import type { Usage } from "./profile";
import type { Block, Routine } from "./routine";
import type { Region, Value } from "./values";

export type Locals = (Value | null)[];

/** A region that jumps to a block, and what the locals hold then. */
export interface Arrival {
  readonly region: Region;
  readonly locals: Locals;
}

/** A block that ends with a call. */
export interface Caller {
  readonly frame: Frame;
  readonly at: number;
  readonly block: Block;
  readonly locals: Locals;
}

/** One routine whose body is being copied. */
export class Frame {
  readonly routine: Routine;
  /** The `share` of the routine that the whole function is a version of. */
  readonly shareOfFunction: number;
  /** For each block, what has gone to it since it was last copied. */
  readonly arrivals: (Arrival[] | null)[];
  readonly constants: (Value | null)[];
  /** Whether the present block lies in a loop of many rounds, such as that over events. */
  isInLongLoop = false;

  constructor(
    readonly usage: Usage,
    /** Of all the routine's calls, about how many are this copy's. */
    readonly share: number,
    readonly caller: Caller | null,
  ) {
    this.routine = usage.routine;
    this.shareOfFunction = caller === null ? share : caller.frame.shareOfFunction;
    this.constants = new Array(this.routine.constants.length).fill(null);
    this.arrivals = new Array(this.routine.blocks.length).fill(null);
  }

  /** Whether the general code takes over at a block. */
  isExit(block: number): boolean {
    return this.usage.isCold(block) && this.routine.blocks[block].isResumable;
  }

  isWithin(usage: Usage): boolean {
    return this.usage === usage || (this.caller !== null && this.caller.frame.isWithin(usage));
  }
}
