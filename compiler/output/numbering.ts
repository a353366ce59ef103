import type ts from "typescript";
import type { Signature } from "../../server/src/sim/compiled/code/routine";
import type { Callout, LoweredRoutine } from "../code";
import { isLeaf } from "./leaves";
import type { Reach } from "./reach";

/** The numbers by which routines and modules name things. */
export class Numbering {
  readonly routines: LoweredRoutine[];
  readonly callouts: Callout[];
  readonly signatures: Signature[] = [];
  readonly familySignatures: number[] = [];
  private readonly declarations: ts.Node[] = [];

  contextSize = 0;

  constructor(reach: Reach) {
    const entries = new Set(reach.closures.map(({ routine }) => routine));
    this.routines = [...reach.routines].filter((routine, at) => at === 0 || entries.has(routine) || !isLeaf(routine));
    this.callouts = [...reach.callouts];
  }

  ofRoutine(routine: LoweredRoutine): number {
    return this.routines.indexOf(routine);
  }

  ofSignature({ params, result }: Signature): number {
    const known = this.signatures.findIndex((other) => other.result === result && `${other.params}` === `${params}`);
    return known >= 0 ? known : this.signatures.push({ params, result }) - 1;
  }

  /** The closures that are written for one declared type of function are a family. */
  ofFamily(declaration: ts.Node, signature: Signature): number {
    if (!this.declarations.includes(declaration)) {
      this.declarations.push(declaration);
      this.familySignatures.push(this.ofSignature(signature));
    }
    return this.declarations.indexOf(declaration);
  }

  newCounters(count: number): number {
    return (this.contextSize += 4 * count) - 4 * count;
  }
}
