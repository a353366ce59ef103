import { defineComponent } from "../../declare/spec";
import { partExample } from "../example";
import { replacementPolicySpec, ScoringPolicy } from "./policy";

export class LFURP extends ScoringPolicy {
  static readonly spec = defineComponent("LFURP", {
    extends: replacementPolicySpec,
    brief: "Evicts the line with the fewest uses.",
    doc: "Counts never decay, so lines that were once popular outstay their use when the program moves on.",
    synonyms: ["least frequently used"],
    example: partExample("replacement_policy", "LFURP"),
  });

  inserted(entry: number): void {
    this.scores[entry] = 1;
  }

  used(entry: number): void {
    this.scores[entry]++;
  }
}
