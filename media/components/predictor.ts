import { ConditionalPredictor, conditionalPredictorSpec, defineComponent, param, stat } from "uncore";
import type { Branch } from "uncore";

const spec = defineComponent("MyBP", {
  extends: conditionalPredictorSpec,
  brief: "A two-bit counter for each branch.",
  doc: "This text, and the parameters and statistics below, appear in hovers and in the reference.",
  params: { index_bits: param.count("The table has 2 to this power counters.", { default: 10, max: 24, main: true }) },
  stats: { guessedTaken: stat.counter("Count", "Branches guessed taken, on wrong paths too.") },
});

export class MyBP extends ConditionalPredictor<typeof spec> {
  static readonly spec = spec;

  // Keep all state in fields, so that the debugger can step back.
  private readonly counters = new Uint8Array(2 ** this.params.index_bits);

  predict(branch: Branch): boolean {
    const isTaken = this.counters[this.slotOf(branch)] >= 2;
    if (isTaken) this.stats.guessedTaken.value++;
    return isTaken;
  }

  /** A branch has committed. To keep a history as well, override `advance` and `rewind`. */
  train(branch: Branch): void {
    if (!branch.isConditional) return;
    const slot = this.slotOf(branch);
    this.counters[slot] = Math.max(0, Math.min(3, this.counters[slot] + (branch.taken ? 1 : -1)));
  }

  private slotOf(branch: Branch): number {
    return this.indexOf(branch) & (this.counters.length - 1);
  }
}
