import { defineComponent } from "../../declare/spec";
import type { Branch } from "./branch";
import { ConditionalPredictor, conditionalPredictorSpec } from "./conditional-predictor";
import { branchUnitExample } from "./example";
import { counterBits, CounterTable, powerOfTwoRule, storageFact, tableSize } from "./tables";

const spec = defineComponent("LocalBP", {
  extends: conditionalPredictorSpec,
  brief: "One saturating counter for each branch, and no history.",
  doc: `The branch's address picks a counter, which counts up when the branch is taken and down when it is not. The
    upper half means taken. It learns a branch's usual direction but no pattern, so it misses the end of every loop.
    It is the baseline that other predictors are measured against.`,
  synonyms: ["bimodal", "two-bit counter"],
  params: {
    localPredictorSize: tableSize("Size of the table in bits, not counters.", 2048),
    localCtrBits: counterBits("direction"),
  },
  rules: [powerOfTwoRule(["localPredictorSize"], "localCtrBits")],
  facts: ({ params }) => [
    { label: "Counters", value: String(params.localPredictorSize / params.localCtrBits) },
    storageFact(params.localPredictorSize),
  ],
  example: branchUnitExample("conditionalBranchPred = LocalBP { localPredictorSize = 8192 }"),
  seeAlso: ["GshareBP", "TournamentBP"],
});

export class LocalBP extends ConditionalPredictor<typeof spec> {
  static readonly spec = spec;

  private readonly counters = new CounterTable(
    this.params.localPredictorSize / this.params.localCtrBits,
    this.params.localCtrBits,
  );

  predict(branch: Branch): boolean {
    return this.counters.isHigh(this.indexOf(branch));
  }

  /** Unconditional branches train their counter too, as in gem5. */
  train(branch: Branch): void {
    this.counters.move(this.indexOf(branch), branch.taken);
  }

  override trainUnseen(branch: Branch): void {
    this.train(branch);
  }
}
