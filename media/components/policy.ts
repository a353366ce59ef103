import { defineComponent, param, ReplacementPolicy, replacementPolicySpec, stat } from "uncore";
import type { Candidates } from "uncore";

const spec = defineComponent("MyRP", {
  extends: replacementPolicySpec,
  brief: "Evicts the least recently used line, with a head start for lines that have had a hit.",
  doc: "This text, and the parameters and statistics below, appear in hovers and in the reference.",
  params: { bonus: param.time("How much newer a hit makes a line seem.", { default: 0, main: true }) },
  stats: { victims: stat.counter("Count", "Lines chosen to leave.") },
});

export class MyRP extends ReplacementPolicy<typeof spec> {
  static readonly spec = spec;

  // Keep all state in fields, so that the debugger can step back. An entry is set * ways + way.
  private lastUse = new Float64Array(0);

  attach(sets: number, ways: number): void {
    this.lastUse = new Float64Array(sets * ways);
  }

  inserted(entry: number): void {
    this.lastUse[entry] = this.events.now;
  }

  used(entry: number): void {
    this.lastUse[entry] = this.events.now + this.params.bonus;
  }

  victim(candidates: Candidates): number {
    this.stats.victims.value++;
    return candidates.lowest(this.lastUse);
  }

  /** Shown beside each line in the debugger. */
  override describeEntry(entry: number): string {
    return `used at tick ${this.lastUse[entry]}`;
  }
}
