import { defineComponent } from "../../declare/spec";
import type { Branch } from "./branch";
import { conditionalPredictorSpec } from "./conditional-predictor";
import { branchUnitExample } from "./example";
import { FIRST_FREE_NOTE, GlobalHistoryPredictor } from "./global-history";
import { counterBits, CounterTable, powerOfTwoRule, storageFact, tableSize } from "./tables";

const spec = defineComponent("TournamentBP", {
  extends: conditionalPredictorSpec,
  brief: "A local-history predictor and a global one, with a chooser that learns which to trust.",
  doc: `The local side remembers each branch's own last directions and looks that pattern up in a table of counters, which
    suits loops. The global side looks up the directions of all recent branches, which suits branches that depend on each
    other. Whenever the two disagree, a chooser moves towards the one that was right. The Alpha 21264 worked this way.`,
  synonyms: ["hybrid predictor", "Alpha 21264"],
  params: {
    localPredictorSize: tableSize("Counters on the local side. A local history is as long as their index.", 2048),
    localCtrBits: counterBits("local"),
    localHistoryTableSize: tableSize("Local histories, picked by the PC.", 2048),
    globalPredictorSize: tableSize("Counters on the global side, picked by the global history.", 8192),
    globalCtrBits: counterBits("global"),
    choicePredictorSize: tableSize("Counters in the chooser, picked by the global history.", 8192),
    choiceCtrBits: counterBits("chooser"),
  },
  rules: [
    powerOfTwoRule(["localPredictorSize", "localHistoryTableSize", "globalPredictorSize", "choicePredictorSize"]),
  ],
  facts: ({ params }) => [
    storageFact(
      params.localPredictorSize * params.localCtrBits +
        params.localHistoryTableSize * Math.log2(params.localPredictorSize) +
        params.globalPredictorSize * params.globalCtrBits +
        params.choicePredictorSize * params.choiceCtrBits,
    ),
  ],
  differsFromGem5: ["It works with the decoupled front end, where gem5 aborts."],
  example: branchUnitExample("conditionalBranchPred = TournamentBP { globalPredictorSize = 16384 }"),
  seeAlso: ["LocalBP", "BiModeBP", "TAGE"],
});

const LOCAL_BEFORE = FIRST_FREE_NOTE;
const LOCAL_INDEX = LOCAL_BEFORE + 1;
const GLOBAL_INDEX = LOCAL_BEFORE + 2;
const LOCAL_GUESS = LOCAL_BEFORE + 3;
const GLOBAL_GUESS = LOCAL_BEFORE + 4;

export class TournamentBP extends GlobalHistoryPredictor<typeof spec> {
  static readonly spec = spec;

  override readonly noteCount = GLOBAL_GUESS + 1;
  private readonly localHistories = new Int32Array(this.params.localHistoryTableSize);
  private readonly local = new CounterTable(this.params.localPredictorSize, this.params.localCtrBits);
  private readonly global = new CounterTable(this.params.globalPredictorSize, this.params.globalCtrBits);
  private readonly chooser = new CounterTable(this.params.choicePredictorSize, this.params.choiceCtrBits);

  predict(branch: Branch): boolean {
    const { notes } = branch;
    notes[LOCAL_INDEX] = this.localHistories[this.rowOf(branch)];
    notes[GLOBAL_INDEX] = this.history;
    notes[LOCAL_GUESS] = this.local.isHigh(notes[LOCAL_INDEX]) ? 1 : 0;
    notes[GLOBAL_GUESS] = this.global.isHigh(this.history) ? 1 : 0;
    return notes[this.chooser.isHigh(this.history) ? GLOBAL_GUESS : LOCAL_GUESS] === 1;
  }

  override advance(branch: Branch): void {
    super.advance(branch);
    if (!branch.isConditional) return;
    const row = this.rowOf(branch);
    branch.notes[LOCAL_BEFORE] = this.localHistories[row];
    this.localHistories[row] = (this.localHistories[row] << 1) | (branch.taken ? 1 : 0);
  }

  override rewind(branch: Branch): void {
    super.rewind(branch);
    if (branch.isConditional) this.localHistories[this.rowOf(branch)] = branch.notes[LOCAL_BEFORE];
  }

  train(branch: Branch): void {
    const { notes, taken } = branch;
    if (!branch.isConditional) return this.global.move(this.historyBefore(branch), taken);
    if (notes[LOCAL_GUESS] !== notes[GLOBAL_GUESS]) {
      this.chooser.move(notes[GLOBAL_INDEX], (notes[GLOBAL_GUESS] === 1) === taken);
    }
    this.global.move(notes[GLOBAL_INDEX], taken);
    this.local.move(notes[LOCAL_INDEX], taken);
  }

  private rowOf(branch: Branch): number {
    return this.indexOf(branch) & (this.localHistories.length - 1);
  }
}
