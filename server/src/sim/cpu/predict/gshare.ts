import { defineComponent } from "../../declare/spec";
import type { Branch } from "./branch";
import { conditionalPredictorSpec } from "./conditional-predictor";
import { branchUnitExample } from "./example";
import { FIRST_FREE_NOTE, GlobalHistoryPredictor } from "./global-history";
import { counterBits, CounterTable, powerOfTwoRule, storageFact, tableSize } from "./tables";

const spec = defineComponent("GshareBP", {
  extends: conditionalPredictorSpec,
  brief: "One table of counters, indexed by the PC exclusive-or the global history.",
  doc: `Each pairing of a branch with the directions of the branches before it gets a counter, so it learns patterns and
    correlations as long as the index is wide. Unrelated pairings can share a counter and fight over it; a larger table
    both lengthens the history and thins out those conflicts.`,
  params: {
    global_predictor_size: tableSize("Counters. The history is as long as their index.", 512),
    global_counter_bits: counterBits("direction"),
  },
  rules: [powerOfTwoRule(["global_predictor_size"])],
  facts: ({ params }) => [
    { label: "History", value: `${Math.log2(params.global_predictor_size)} branches` },
    storageFact(params.global_predictor_size * params.global_counter_bits),
  ],
  differsFromGem5: ["gem5 25.1 accepts a GshareBP but never consults its table. This one predicts."],
  example: branchUnitExample("conditionalBranchPred = GshareBP { global_predictor_size = 16384 }"),
  seeAlso: ["BiModeBP", "LocalBP"],
});

const INDEX = FIRST_FREE_NOTE;

export class GshareBP extends GlobalHistoryPredictor<typeof spec> {
  static readonly spec = spec;

  override readonly noteCount = INDEX + 1;
  private readonly counters = new CounterTable(this.params.global_predictor_size, this.params.global_counter_bits);

  predict(branch: Branch): boolean {
    branch.notes[INDEX] = this.indexOf(branch) ^ this.history;
    return this.counters.isHigh(branch.notes[INDEX]);
  }

  train(branch: Branch): void {
    if (branch.isConditional) this.counters.move(branch.notes[INDEX], branch.taken);
  }
}
