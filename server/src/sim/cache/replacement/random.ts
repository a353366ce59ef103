import { defineComponent } from "../../declare/spec";
import { partExample } from "../example";
import { NO_ENTRY, ReplacementPolicy, replacementPolicySpec } from "./policy";
import type { Candidates } from "./policy";

export class RandomRP extends ReplacementPolicy {
  static readonly spec = defineComponent("RandomRP", {
    extends: replacementPolicySpec,
    brief: "Evicts any line, with equal chances.",
    doc: "It keeps no state and has no worst case, which makes it a fair baseline. The system's `seed` fixes its choices.",
    example: partExample("replacement_policy", "RandomRP"),
  });

  private readonly random = this.newRandom();

  attach(): void {}

  inserted(): void {}

  used(): void {}

  victim(candidates: Candidates): number {
    return candidates.entries[this.random.draw(0, candidates.count - 1)];
  }

  // Drawing even when a way is empty keeps the stream in step with gem5's.
  override choose(candidates: Candidates, firstEmpty: number): number {
    const drawn = this.victim(candidates);
    return firstEmpty === NO_ENTRY ? drawn : firstEmpty;
  }
}
