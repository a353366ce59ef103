import { TICKS_PER_SECOND } from "../../declare/units";
import type { ParamsOf } from "../../declare/spec";
import type { Tick } from "../../kernel/events";
import { TWO_32 } from "../../kernel/numbers";
import type { Distribution, Histogram } from "../../stats/distributions";
import type { Counter, Vector } from "../../stats/values";
import { MOST_ADDRESSES } from "./comm-monitor-spec";
import type { commMonitorSpec } from "./comm-monitor-spec";

type Params = ParamsOf<typeof commMonitorSpec>;

interface DirectionStats {
  sizes: Histogram;
  bandwidths: Histogram;
  totalBytes: Counter;
  latencies: Histogram;
  spacing: Distribution;
  outstanding: Histogram;
  transactions: Histogram;
  addresses: Vector;
}

/** Samples the time from each request to the next. */
export class Spacing {
  private last: Tick = 0;

  constructor(
    private readonly gaps: Distribution,
    private readonly params: Params,
  ) {
    gaps.setBuckets(1, params.itt_max_bin, Math.max(1, Math.floor(params.itt_max_bin / params.itt_bins)));
  }

  /** As in gem5, a request at tick 0 starts no gap. */
  note(now: Tick): void {
    if (this.last !== 0 && !this.params.disable_itt_dists) this.gaps.sample(now - this.last);
    this.last = now;
  }
}

/** What a monitor keeps about reads, or about writes. */
export class Direction {
  unanswered = 0;
  private requestsInPeriod = 0;
  private bytesInPeriod = 0;
  private readonly spacing: Spacing;
  private readonly addressCounts = new Map<number, number>();
  private addressSamples = 0;

  constructor(
    private readonly stats: DirectionStats,
    private readonly params: Params,
    private readonly addressMask: number,
  ) {
    stats.sizes.setBuckets(params.burst_length_bins);
    stats.bandwidths.setBuckets(params.bandwidth_bins);
    stats.latencies.setBuckets(params.latency_bins);
    stats.outstanding.setBuckets(params.outstanding_bins);
    stats.transactions.setBuckets(params.transaction_bins);
    this.spacing = new Spacing(stats.spacing, params);
  }

  countRequest(address: number, size: number, now: Tick): void {
    this.requestsInPeriod++;
    this.spacing.note(now);
    if (!this.params.disable_burst_length_hists) this.stats.sizes.sample(size);
    if (!this.params.disable_addr_dists) this.countAddress(address);
  }

  countInBulk(requests: number, size: number): void {
    this.requestsInPeriod += requests;
    this.countBytes(requests * size);
  }

  countBytes(size: number): void {
    if (this.params.disable_bandwidth_hists) return;
    this.bytesInPeriod += size;
    this.stats.totalBytes.value += size;
  }

  countLatency(latency: Tick): void {
    if (!this.params.disable_latency_hists) this.stats.latencies.sample(latency);
  }

  /** A period in which statistics were reset gives no sample. */
  endPeriod(isWhole: boolean): void {
    const { params, stats } = this;
    if (isWhole) {
      const seconds = params.sample_period / TICKS_PER_SECOND;
      if (!params.disable_transaction_hists) stats.transactions.sample(this.requestsInPeriod);
      if (!params.disable_bandwidth_hists) stats.bandwidths.sample(this.bytesInPeriod / seconds);
      if (!params.disable_outstanding_hists) stats.outstanding.sample(this.unanswered);
    }
    this.requestsInPeriod = this.bytesInPeriod = 0;
  }

  publishAddresses(): void {
    if (this.params.disable_addr_dists) return;
    const counts = [...this.addressCounts].sort(([a], [b]) => a - b);
    const vector = this.stats.addresses.resize(["samples", ...counts.map(([address]) => String(address))]);
    vector.values.set([this.addressSamples, ...counts.map(([, count]) => count)]);
  }

  forgetAddresses(): void {
    this.addressCounts.clear();
    this.addressSamples = 0;
  }

  private countAddress(address: number): void {
    const mask = this.addressMask;
    const masked = ((address / TWO_32) & (mask / TWO_32)) * TWO_32 + ((address & mask) >>> 0);
    const count = this.addressCounts.get(masked);
    this.addressSamples++;
    if (count !== undefined || this.addressCounts.size < MOST_ADDRESSES)
      this.addressCounts.set(masked, (count ?? 0) + 1);
  }
}
