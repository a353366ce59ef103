import { defineComponent, param, replacementPolicySpec, ScoringPolicy, stat } from "uncore";

const spec = defineComponent("SegmentedLRURP", {
  extends: replacementPolicySpec,
  brief: "LRU that protects lines which have had a hit.",
  doc: `A new line is on probation, and a hit promotes it. Lines on probation leave first, so data that is used once
    cannot flush a set. When too many lines are protected, the least recently used goes back on probation.`,
  params: { protected_ways: param.count("The most lines of a set that are protected.", { default: 6, main: true }) },
  stats: { demotions: stat.counter("Count", "Protected lines that went back on probation.") },
});

/** Later than any tick. A line's score is the tick of its last use, plus this while it is protected. */
const PROTECTED = 2 ** 52;

export class SegmentedLRURP extends ScoringPolicy<typeof spec> {
  static readonly spec = spec;
  private ways = 0;

  override attach(sets: number, ways: number): void {
    super.attach(sets, ways);
    this.ways = ways;
  }

  inserted(entry: number): void {
    this.scores[entry] = this.events.now;
  }

  used(entry: number): void {
    const { scores, ways } = this;
    scores[entry] = PROTECTED + this.events.now;
    const first = entry - (entry % ways);
    let count = 0;
    let oldest = entry;
    for (let other = first; other < first + ways; other++) {
      if (scores[other] < PROTECTED) continue;
      count++;
      if (scores[other] < scores[oldest]) oldest = other;
    }
    if (count <= this.params.protected_ways) return;
    scores[oldest] = this.events.now;
    this.stats.demotions.value++;
  }
}
