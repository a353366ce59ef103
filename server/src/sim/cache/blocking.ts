import { SimEvent } from "../kernel/events";
import type { BaseCache } from "./base-cache";

/** In the order of `BLOCK_CAUSES`. */
export const enum BlockCause {
  NoMshrs,
  NoWriteBuffers,
  NoTargets,
}

export const BLOCK_CAUSES = ["no_mshrs", "no_wbuffers", "no_targets"] as const;

/** While any cause holds, a cache refuses every request, hits included. */
export class Blocking {
  /** One bit for each cause. */
  causes = 0;
  owesRetry = false;
  private sinceCycle = 0;
  private readonly retry = new SimEvent(() => this.sendRetry());

  constructor(private readonly cache: BaseCache) {}

  /** Whether a request may come in. A refusal is remembered. */
  admits(): boolean {
    if (this.causes === 0 && !this.owesRetry) return true;
    this.owesRetry = true;
    return false;
  }

  begin(cause: BlockCause): void {
    const cache = this.cache;
    const wasOpen = this.causes === 0;
    this.causes |= 1 << cause;
    if (!wasOpen) return;
    cache.stats.blockedCauses.values[cause]++;
    this.sinceCycle = cache.clock.cycle;
    cache.events.cancel(this.retry);
    if (cache.sim.observers.length > 0) cache.sim.notify("blocked", cache, NaN, null);
  }

  end(cause: BlockCause): void {
    if ((this.causes & (1 << cause)) === 0) return;
    this.causes &= ~(1 << cause);
    if (this.causes !== 0) return;
    const cache = this.cache;
    cache.stats.blockedCycles.values[cause] += cache.clock.cycle - this.sinceCycle;
    if (this.owesRetry) cache.events.schedule(this.retry, cache.events.now + 1);
  }

  describe(): string {
    return BLOCK_CAUSES.filter((_, cause) => this.causes & (1 << cause)).join(", ") || "no";
  }

  private sendRetry(): void {
    this.owesRetry = false;
    this.cache.cpuSide.sendRetry();
  }
}
