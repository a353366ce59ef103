/** A place in a user's file. Lines and columns count from 1. */
export interface FilePlace {
  file: string;
  line?: number;
  column?: number;
}

/** A fault in something that the user supplied, or in the machine around us. Shown without a stack trace. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly place?: FilePlace,
  ) {
    super(message);
  }
}

export type FailureKind = "deadlock" | "unserved-address" | "data-mismatch" | "program" | "limit" | "configuration";

/** The simulated system cannot go on. Shown at the component's place in the description. */
export class SimulationError extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
    /** Path of the component at fault. */
    readonly component?: string,
  ) {
    super(message);
  }
}

/** States something that must hold if the simulator is right. Bad input gets one of the errors above instead. */
export function invariant(holds: boolean, claim: string): asserts holds {
  if (!holds) throw new Error(`broken invariant: ${claim}`);
}
