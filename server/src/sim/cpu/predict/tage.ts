import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import type { Branch } from "./branch";
import { ConditionalPredictor, conditionalPredictorSpec } from "./conditional-predictor";
import { branchUnitExample } from "./example";
import type { TageTables } from "./tage-tables";

const spec = defineComponent("TAGE", {
  extends: conditionalPredictorSpec,
  brief: "Tagged tables over ever longer histories: the longest one that recognises the situation predicts.",
  doc: `Every table is looked up with a hash of the PC and its own length of history, and the longest whose tag matches
    gives the answer. A misprediction makes an entry in a longer table, so each branch comes to use as much history as it
    needs and no more. New entries are distrusted until that proves wrong, and entries that have been useful are kept.
    It is the most accurate predictor here, and the kind that present-day cores use. Its sizes are set in \`tage\`.`,
  synonyms: ["tagged geometric history length"],
  params: { tage: param.object("The tables and histories.", "TAGEBase", { default: "TAGEBase", main: true }) },
  example: branchUnitExample("conditionalBranchPred = TAGE, instShiftAmt = 1"),
  seeAlso: ["TAGEBase", "TournamentBP"],
});

export class Tage extends ConditionalPredictor<typeof spec> {
  static readonly spec = spec;

  private readonly tables = this.part<TageTables>(this.params.tage);
  override readonly noteCount = this.tables.noteCount;

  predict(branch: Branch): boolean {
    return this.tables.predict(branch);
  }

  override advance(branch: Branch): void {
    this.tables.history.advance(branch);
  }

  override rewind(branch: Branch): void {
    this.tables.history.rewind(branch);
  }

  train(branch: Branch): void {
    this.tables.train(branch);
  }

  override trainUnseen(branch: Branch): void {
    this.tables.train(branch);
  }
}
