import { defineComponent } from "../../declare/spec";
import type { ComponentSpec } from "../../declare/spec";
import { Component } from "../../kernel/component";
import type { Branch } from "./branch";
import { inheritedShift } from "./tables";

export const conditionalPredictorSpec = defineComponent("ConditionalPredictor", {
  category: "predictor",
  abstract: true,
  brief: "The base of everything that guesses whether a conditional branch is taken.",
  doc: `A direction predictor is the \`conditionalBranchPred\` of a \`BranchPredictor\`. Its histories take in each guess
    at once, so that the next guess can use it, and are put back when a squash drops the branch. Its tables learn only
    when a branch commits, so wrong paths leave no trace in them.`,
  synonyms: ["direction predictor"],
  params: { instShiftAmt: inheritedShift },
  operations: {
    predict: "Guesses the direction of a conditional branch.",
    advance: "Shifts the direction of any branch into the histories.",
    rewind: "Takes the newest branch back out of the histories.",
    train: "Teaches the tables the real direction of a committed branch.",
  },
  seeAlso: ["BranchPredictor", "LocalBP", "GshareBP", "TournamentBP", "BiModeBP", "TAGE"],
});

/**
 * The base of direction predictors, built-in or a user's own. `predict` and `train` are all that one without history needs.
 *
 * Many branches are in flight at once, so whatever a later call needs to know of an earlier one goes in `branch.notes`.
 * A correction is a `rewind` and then an `advance` with the real direction.
 */
export abstract class ConditionalPredictor<Spec extends ComponentSpec = ComponentSpec> extends Component<Spec> {
  /** How many 32-bit words of `branch.notes` it uses. */
  readonly noteCount: number = 0;
  private readonly shift = this.node.params.instShiftAmt as number;

  /** Whether a conditional branch will be taken. */
  abstract predict(branch: Branch): boolean;

  /** A branch of any type has committed, and `branch.taken` is its real direction. */
  abstract train(branch: Branch): void;

  /** Shifts `branch.taken` into the histories. Called for branches of every type. */
  advance(_branch: Branch): void {}

  /** Undoes the `advance` of this branch, which is the newest that has not been undone. */
  rewind(_branch: Branch): void {}

  /**
   * A branch that the decoupled front end did not see has committed. If it was taken, `predict` and `advance` were called
   * when it was corrected. If not, they never were, and its notes mean nothing.
   */
  trainUnseen(branch: Branch): void {
    if (branch.corrected) this.train(branch);
  }

  /** The bits of a branch's PC that index tables. */
  protected indexOf(branch: Branch): number {
    return (branch.pc >>> this.shift) | 0;
  }
}
