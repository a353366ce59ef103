import type { SweepProgress } from "../../protocol/sweeps";
import type { PointOutcome } from "./folder";

/** An estimate from less work than this, in points, is mostly start-up. */
const LEAST_EVIDENCE = 0.2;

/** Counts a sweep's runs as they go, and tells the listener. */
export class Tally {
  private readonly began = performance.now();
  private readonly underWay = new Map<string, number>();
  private ended = 0;
  private failed = 0;

  constructor(
    private readonly total: number,
    private readonly toRun: number,
    private readonly listener: (progress: SweepProgress) => void,
  ) {
    this.report();
  }

  advance(key: string, fraction: number): void {
    // A thread's last progress and its result come by different routes, in either order.
    if (!this.underWay.has(key)) return;
    this.underWay.set(key, fraction);
    this.report();
  }

  begin(key: string): void {
    this.underWay.set(key, 0);
  }

  end(key: string, status: PointOutcome["status"]): void {
    this.underWay.delete(key);
    this.ended++;
    if (status === "failed") this.failed++;
    this.report();
  }

  private report(): void {
    const { total, toRun, ended, failed } = this;
    const work = [...this.underWay.values()].reduce((sum, fraction) => sum + fraction, ended);
    const seconds = (performance.now() - this.began) / 1000;
    const secondsLeft = work < LEAST_EVIDENCE ? undefined : (seconds * (toRun - work)) / work;
    this.listener({ stage: "running", done: total - toRun + ended, total, failed, secondsLeft });
  }
}
