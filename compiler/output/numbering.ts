import type { Signature } from "../../server/src/sim/compiled/code/tree";
import type { Callout, LoweredRoutine } from "../code";
import type { Reach } from "./reach";

/** The numbers by which trees and modules name things. */
export class Numbering {
  readonly routines: LoweredRoutine[];
  readonly callouts: Callout[];
  readonly signatures: Signature[] = [];

  constructor(
    reach: Reach,
    /** The address of the next counter. */
    public end: number,
  ) {
    this.routines = [...reach.routines];
    this.callouts = [...reach.callouts];
  }

  ofRoutine(routine: LoweredRoutine): number {
    return this.routines.indexOf(routine);
  }

  ofSignature({ params, result }: Signature): number {
    const known = this.signatures.findIndex((other) => other.result === result && `${other.params}` === `${params}`);
    return known >= 0 ? known : this.signatures.push({ params, result }) - 1;
  }

  newCounter(): number {
    return (this.end += 4) - 4;
  }
}
