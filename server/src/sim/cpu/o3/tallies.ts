import type { Distribution } from "../../stats/distributions";

/** Samples of a distribution of small whole numbers, counted by value and handed over only when statistics are read. */
export class Tallies {
  readonly counts: Float64Array;

  constructor(
    private readonly distribution: Distribution,
    largest: number,
    bucketWidth = 1,
    /** Where the last bucket ends, if larger values are overflows. */
    top = largest,
  ) {
    this.counts = new Float64Array(largest + 1);
    distribution.setBuckets(0, top, bucketWidth);
  }

  flush(): void {
    this.counts.forEach((times, value) => times > 0 && this.distribution.sample(value, times));
    this.counts.fill(0);
  }
}
