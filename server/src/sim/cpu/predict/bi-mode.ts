import { defineComponent } from "../../declare/spec";
import type { Branch } from "./branch";
import { conditionalPredictorSpec } from "./conditional-predictor";
import { branchUnitExample } from "./example";
import { FIRST_FREE_NOTE, GlobalHistoryPredictor } from "./global-history";
import { counterBits, CounterTable, powerOfTwoRule, storageFact, tableSize } from "./tables";

const spec = defineComponent("BiModeBP", {
  extends: conditionalPredictorSpec,
  brief: "Two gshare tables, one for mostly taken branches and one for the rest.",
  doc: `A chooser, indexed by the PC, sends each branch to one of two tables that are indexed by the PC exclusive-or the
    global history. Branches that share a counter then tend to want the same answer, so conflicts do little harm. Only
    the chosen table learns.`,
  synonyms: ["bi-mode"],
  params: {
    globalPredictorSize: tableSize("Counters in each of the two direction tables.", 8192),
    globalCtrBits: counterBits("direction"),
    choicePredictorSize: tableSize("Counters in the chooser.", 8192),
    choiceCtrBits: counterBits("chooser"),
  },
  rules: [powerOfTwoRule(["globalPredictorSize", "choicePredictorSize"])],
  facts: ({ params }) => [
    storageFact(
      2 * params.globalPredictorSize * params.globalCtrBits + params.choicePredictorSize * params.choiceCtrBits,
    ),
  ],
  differsFromGem5: ["It works with the decoupled front end, where gem5 aborts."],
  example: branchUnitExample("conditionalBranchPred = BiModeBP"),
  seeAlso: ["GshareBP", "TournamentBP"],
});

const INDEX = FIRST_FREE_NOTE;
const CHOSE_TAKEN = INDEX + 1;
const GUESS = INDEX + 2;

export class BiModeBP extends GlobalHistoryPredictor<typeof spec> {
  static readonly spec = spec;

  override readonly noteCount = GUESS + 1;
  private readonly chooser = new CounterTable(this.params.choicePredictorSize, this.params.choiceCtrBits);
  private readonly mostlyTaken = new CounterTable(this.params.globalPredictorSize, this.params.globalCtrBits);
  private readonly mostlyNot = new CounterTable(this.params.globalPredictorSize, this.params.globalCtrBits);

  predict(branch: Branch): boolean {
    const index = this.indexOf(branch) ^ this.history;
    const choseTaken = this.chooser.isHigh(this.indexOf(branch));
    const guess = (choseTaken ? this.mostlyTaken : this.mostlyNot).isHigh(index);
    branch.notes[INDEX] = index;
    branch.notes[CHOSE_TAKEN] = choseTaken ? 1 : 0;
    branch.notes[GUESS] = guess ? 1 : 0;
    return guess;
  }

  train(branch: Branch): void {
    const { notes, taken, isConditional } = branch;
    // An unconditional branch counts as one for which the taken table was chosen, and was right.
    const index = isConditional ? notes[INDEX] : this.indexOf(branch) ^ this.historyBefore(branch);
    const choseTaken = !isConditional || notes[CHOSE_TAKEN] === 1;
    const guess = !isConditional || notes[GUESS] === 1;
    (choseTaken ? this.mostlyTaken : this.mostlyNot).move(index, taken);
    if (choseTaken === taken || guess !== taken) this.chooser.move(this.indexOf(branch), taken);
  }
}
