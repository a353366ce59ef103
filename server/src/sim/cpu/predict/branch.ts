import { formatAddress } from "../../declare/units";
import { BRANCH_TYPE_NAMES, BranchType } from "../isa/instruction";

export const NO_TARGET = -1;

/** Numbered as in gem5's statistics. */
export const enum TargetProvider {
  NoTarget,
  Btb,
  Ras,
  Indirect,
}

export const enum StackUse {
  None,
  Pushed,
  Popped,
}

/** One prediction, from when it is made until it is committed or undone. Records are pooled and reused. */
export class Branch {
  // Fields that start from NaN are stored as doubles from the first use.
  pc = NaN;
  type: BranchType = BranchType.NoBranch;
  isCall = false;
  length = 0;
  /** The predicted direction and next address; after a correction, the real ones. */
  taken = false;
  target = NaN;
  /** What the direction predictor said, before the lack of a target could overrule it. */
  directionGuess = false;
  provider: TargetProvider = TargetProvider.NoTarget;
  hitBtb = false;
  /** It stands in for a branch that the decoupled front end did not see, so no predictor was asked. */
  unseen = false;
  corrected = false;
  /** Whether its direction has entered the histories. */
  inHistory = false;
  stackUse: StackUse = StackUse.None;
  poppedAddress = NaN;
  askedIndirect = false;
  /** The indirect predictor's history before this branch. */
  indirectHistory = 0;
  /** The direction predictor's own: whatever it needs to train on this branch, or to undo it. */
  readonly notes: Int32Array;

  constructor(noteCount: number) {
    this.notes = new Int32Array(noteCount);
  }

  get isConditional(): boolean {
    return this.type === BranchType.DirectCond;
  }

  /** Returns are not counted, since the return address stack serves them. */
  get isIndirect(): boolean {
    return this.type === BranchType.CallIndirect || this.type === BranchType.IndirectUncond;
  }

  toString(): string {
    const outcome = this.taken ? `taken to ${formatAddress(this.target)}` : "not taken";
    const remark = this.corrected ? ", corrected" : this.unseen ? ", unseen" : "";
    return `${BRANCH_TYPE_NAMES[this.type]} at ${formatAddress(this.pc)}, ${outcome}${remark}`;
  }
}
