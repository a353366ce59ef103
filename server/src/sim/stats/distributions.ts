import type { Real } from "../kernel/numbers";
import type { Bucket, DistributionRecord } from "./records";

type Summary = Pick<DistributionRecord, "samples" | "mean" | "stdev" | "buckets" | "gmean" | "outliers">;

const SCALE = 2 ** 800;

function moments(samples: number, sum: number, squares: number): Pick<Summary, "samples" | "mean" | "stdev"> {
  const variance = Math.max(0, samples * squares - sum * sum) / (samples * (samples - 1));
  return { samples, mean: sum / samples, stdev: samples > 1 ? Math.sqrt(variance) : NaN };
}

/** Counts samples of 0 or more in a fixed number of buckets, whose width doubles whenever one does not fit. */
export class Histogram {
  private counts: Float64Array;
  private width = 1;
  /** Exact, since the width is a power of two. */
  private perWidth = 1;
  private samples = 0;
  private sum = 0;
  private squares = 0;
  // For the geometric mean: the product of the samples is `product * SCALE ** scalings`.
  private scalings = 0;
  private product = 1;

  constructor(buckets: number) {
    this.counts = new Float64Array(buckets);
  }

  /** For a bucket count that is a parameter. Call it before any sample. */
  setBuckets(buckets: number): void {
    this.counts = new Float64Array(Math.max(2, buckets));
  }

  sample(value: Real): void {
    const counts = this.counts;
    let place = value * this.perWidth;
    if (place >= counts.length) place = value * this.widenFor(value);
    counts[Math.floor(place)]++;
    this.samples++;
    this.sum += value;
    this.squares += value * value;
    if ((this.product *= value) > SCALE) {
      this.product /= SCALE;
      this.scalings++;
    }
  }

  summary(): Summary {
    const { width, samples } = this;
    return {
      ...moments(samples, this.sum, this.squares),
      gmean: Math.exp((this.scalings * Math.log(SCALE) + Math.log(this.product)) / samples),
      buckets: Array.from(this.counts, (count, index) => ({
        low: index * width,
        high: (index + 1) * width - 1,
        count,
      })),
    };
  }

  reset(): void {
    this.counts.fill(0);
    this.width = this.perWidth = this.product = 1;
    this.samples = this.sum = this.squares = this.scalings = 0;
  }

  /** Returns the new `perWidth`. */
  private widenFor(value: number): Real {
    const counts = this.counts;
    for (; value >= this.width * counts.length; this.width *= 2) {
      for (let index = 0; index < counts.length; index++) {
        counts[index] = 2 * index < counts.length ? counts[2 * index] + (counts[2 * index + 1] ?? 0) : 0;
      }
    }
    return (this.perWidth = 1 / this.width);
  }
}

/** Counts samples in fixed buckets, and those that fall outside them. */
export class Distribution {
  private counts = new Float64Array(0);
  private low = 0;
  private high = -1;
  private width = 1;
  private samples = 0;
  private sum = 0;
  private squares = 0;
  private underflows = 0;
  private overflows = 0;
  private min = Infinity;
  private max = -Infinity;

  /** Buckets of `width` from `low` to `high`, both included. */
  setBuckets(low: number, high: number, width: number): void {
    this.low = low;
    this.high = high;
    this.width = width;
    this.counts = new Float64Array(Math.ceil((high - low + 1) / width));
  }

  sample(value: Real, times: Real = 1): void {
    if (value < this.low) this.underflows += times;
    else if (value > this.high) this.overflows += times;
    else this.counts[Math.floor((value - this.low) / this.width)] += times;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    this.samples += times;
    this.sum += value * times;
    this.squares += value * value * times;
  }

  summary(): Summary {
    const { samples, underflows, overflows } = this;
    const buckets = Array.from(this.counts, (count, index): Bucket => {
      const low = this.low + index * this.width;
      return { low, high: Math.min(low + this.width - 1, this.high), count };
    });
    const outliers = { underflows, overflows, min: samples > 0 ? this.min : 0, max: samples > 0 ? this.max : 0 };
    return {
      ...moments(samples, this.sum, this.squares),
      buckets,
      outliers: buckets.length > 0 ? outliers : undefined,
    };
  }

  reset(): void {
    this.counts.fill(0);
    this.samples = this.sum = this.squares = this.underflows = this.overflows = 0;
    this.min = Infinity;
    this.max = -Infinity;
  }
}
