import { defineComponent } from "../../declare/spec";
import type { ComponentSpec } from "../../declare/spec";
import { partExample } from "../example";
import { replacementPolicySpec, ScoringPolicy } from "./policy";
import type { Candidates } from "./policy";

const fifoSpec = defineComponent("FIFORP", {
  extends: replacementPolicySpec,
  brief: "Evicts the line that has been in the cache longest.",
  doc: "Hits change nothing, so the hardware is only a pointer for each set. A much used line leaves in its turn too.",
  synonyms: ["first in first out", "round robin"],
  example: partExample("replacement_policy", "FIFORP"),
});

export class FIFORP extends ScoringPolicy {
  static readonly spec: ComponentSpec = fifoSpec;

  private arrivals = 0;

  inserted(entry: number): void {
    this.scores[entry] = ++this.arrivals;
  }

  used(_entry: number): void {}
}

export class SecondChanceRP extends FIFORP {
  static override readonly spec = defineComponent("SecondChanceRP", {
    extends: fifoSpec,
    brief: "FIFO that spares, once, a line that was used since it joined the queue.",
    doc: "A hit sets a bit. A line that reaches the front with its bit set loses the bit and goes to the back.",
    synonyms: ["clock"],
    example: partExample("replacement_policy", "SecondChanceRP"),
  });

  private wasUsed = new Uint8Array(0);

  override attach(sets: number, ways: number): void {
    super.attach(sets, ways);
    this.wasUsed = new Uint8Array(sets * ways);
  }

  override inserted(entry: number): void {
    super.inserted(entry);
    this.wasUsed[entry] = 0;
  }

  override used(entry: number): void {
    this.wasUsed[entry] = 1;
  }

  override victim(candidates: Candidates): number {
    for (;;) {
      const front = candidates.lowest(this.scores);
      if (this.wasUsed[front] === 0) return front;
      this.inserted(front);
    }
  }
}
