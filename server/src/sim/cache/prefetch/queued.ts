import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import type { ComponentSpec, ParamsOf } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatExactTime, KiB } from "../../declare/units";
import type { Tick } from "../../kernel/events";
import { Fifo } from "../../kernel/fifo";
import type { Real } from "../../kernel/numbers";
import { listView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { Trait } from "../../ports/commands";
import { packetView, RequestFlag } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import { BasePrefetcher, prefetcherSpec } from "./prefetcher";

const on = { default: true };
const off = { default: false };

export const queuedPrefetcherSpec = defineComponent("QueuedPrefetcher", {
  extends: prefetcherSpec,
  abstract: true,
  brief: "A prefetcher that learns from the cache's requests and queues the lines it proposes.",
  doc: `Misses trigger it, and so does the first hit on a prefetched line. A proposal outside the trigger's page is
    dropped, since the next physical page need not be the program's next page.`,
  operations: { predict: "Given a trigger, calls `propose` with each address that is worth fetching." },
  params: {
    on_miss: param.flag("Only misses trigger, even with `prefetch_on_access`.", off),
    on_read: param.flag("Reads trigger.", on),
    on_write: param.flag("Writes trigger.", on),
    on_data: param.flag("Data accesses trigger.", on),
    on_inst: param.flag("Instruction fetches trigger.", on),
    prefetch_on_access: param.flag("Every hit triggers. Needs `prefetch_on_pf_hit` off.", off),
    prefetch_on_pf_hit: param.flag("A hit triggers exactly when the line was prefetched.", on),
    page_bytes: param.size("Proposals stay within a page of this size.", { default: 4 * KiB }),
    queue_size: param.count("Waiting prefetches. A new one pushes out the oldest.", { default: 32, max: 65536 }),
    queue_squash: param.flag("A trigger removes its own line from the queue.", on),
    queue_filter: param.flag("A line that is already queued is not queued again.", on),
    cache_snoop: param.flag("A line that is present or on its way is not queued.", off),
    tag_prefetch: param.flag("A prefetch carries its trigger's PC, so that prefetchers below can learn from it.", on),
    throttle_control_percentage: param.percent("Share of the proposals that must be earned by accuracy.", {
      default: 0,
    }),
  },
  stats: {
    pfIdentified: stat.counter("Count", "Proposals within the trigger's page."),
    pfBufferHit: stat.counter("Count", "Proposals dropped as already queued."),
    pfInCache: stat.counter("Count", "Proposals dropped by `cache_snoop`."),
    pfRemovedDemand: stat.counter("Count", "Queued prefetches overtaken by a request for their line."),
    pfRemovedFull: stat.counter("Count", "Queued prefetches pushed out by newer ones."),
    pfSpanPage: stat.counter("Count", "Proposals dropped as outside the page."),
    pfUsefulSpanPage: stat.counter("Count", "Of those, the ones whose trigger found a prefetched line."),
  },
  rules: [
    {
      code: "prefetch-on-access-ignored",
      severity: "hint",
      doc: "As in gem5, `prefetch_on_pf_hit` overrides `prefetch_on_access`.",
      check({ params, report }) {
        if (!params.prefetch_on_access || !params.prefetch_on_pf_hit) return;
        report("prefetch_on_access has no effect while prefetch_on_pf_hit is true", {
          param: "prefetch_on_access",
          fixes: [{ param: "prefetch_on_pf_hit", value: "false" }],
        });
      },
    },
  ],
});

type QueuedSpec = typeof queuedPrefetcherSpec;

export abstract class QueuedPrefetcher<Spec extends ComponentSpec = QueuedSpec> extends BasePrefetcher<
  Spec & QueuedSpec
> {
  private readonly settings: ParamsOf<QueuedSpec> = this.params;
  private readonly queue = new Fifo<Packet>();
  private readonly proposals: number[] = [];
  private proposalCount = 0;
  // Throttling goes by the whole run, whatever happens to the statistics.
  private issued = 0;
  private useful = 0;

  /** Looks at a trigger, and calls `propose` for each address worth fetching. */
  protected abstract predict(trigger: Packet, isMiss: boolean): void;

  protected propose(address: Real): void {
    this.proposals[this.proposalCount++] = address;
  }

  get nextReady(): Tick {
    return this.queue.length === 0 ? Infinity : this.queue.at(0).due;
  }

  take(): Packet | null {
    if (this.queue.length === 0) return null;
    this.issued++;
    return this.queue.shift();
  }

  protected override observe(packet: Packet, isMiss: boolean, wasPrefetched: boolean): void {
    if (wasPrefetched) this.useful++;
    if (!this.triggers(packet, isMiss, wasPrefetched)) return;
    if (this.settings.queue_squash) this.squash(this.cache.tags.keyOf(packet));
    this.proposalCount = 0;
    this.predict(packet, isMiss);
    const { lineSize } = this.sim;
    const pageBytes = this.settings.page_bytes;
    const page = Math.floor(packet.address / pageBytes);
    let allowance = this.allowance(this.proposalCount);
    for (let index = 0; index < this.proposalCount && allowance > 0; index++) {
      const address = Math.floor(this.proposals[index] / lineSize) * lineSize;
      if (Math.floor(address / pageBytes) === page) {
        if (!this.cache.mayPrefetch(address)) continue;
        allowance--;
        this.enqueue(address, packet);
      } else {
        this.stats.pfSpanPage.value++;
        if (wasPrefetched) this.stats.pfUsefulSpanPage.value++;
      }
    }
  }

  override inspect(): View[] {
    const at = (index: number): View =>
      packetView(`due ${formatExactTime(this.queue.at(index).due)}`, this.queue.at(index));
    return [listView("queue", this.queue.length, at)];
  }

  private triggers(packet: Packet, isMiss: boolean, wasPrefetched: boolean): boolean {
    const params = this.settings;
    if (!isMiss && params.prefetch_on_pf_hit) return wasPrefetched;
    if (!isMiss && (!params.prefetch_on_access || params.on_miss)) return false;
    if (packet.isUncacheable || (packet.is(Trait.Invalidates) && !packet.is(Trait.Read))) return false;
    if ((packet.flags & RequestFlag.InstructionFetch) !== 0) return params.on_inst;
    return params.on_data && (packet.is(Trait.Read) ? params.on_read : params.on_write);
  }

  private allowance(proposed: number): number {
    if (this.issued === 0) return proposed;
    const assured = Math.max(1, proposed - Math.floor((proposed * this.settings.throttle_control_percentage) / 100));
    return assured + Math.floor(((proposed - assured) * this.useful) / this.issued);
  }

  private squash(key: number): void {
    for (let index = this.find(key); index >= 0; index = this.find(key)) {
      this.sim.packets.release(this.queue.at(index));
      this.queue.removeAt(index);
      this.stats.pfRemovedDemand.value++;
    }
  }

  private find(key: number): number {
    for (let index = 0; index < this.queue.length; index++) {
      if (this.cache.tags.keyOf(this.queue.at(index)) === key) return index;
    }
    return -1;
  }

  private enqueue(address: number, trigger: Packet): void {
    const { stats, settings: params } = this;
    const key = this.cache.tags.keyAt(address, trigger.isSecure);
    stats.pfIdentified.value++;
    if (params.queue_filter && this.find(key) >= 0) {
      stats.pfBufferHit.value++;
      return;
    }
    if (params.cache_snoop && this.cache.holdsOrAwaits(key)) {
      stats.pfInCache.value++;
      return;
    }
    if (this.queue.length === params.queue_size) {
      stats.pfRemovedFull.value++;
      this.sim.packets.release(this.queue.shift());
    }
    const prefetch = this.newPrefetch(address);
    prefetch.flags = trigger.flags & RequestFlag.Secure;
    prefetch.owner = trigger.owner;
    if (params.tag_prefetch) prefetch.pc = trigger.pc;
    prefetch.due = this.events.now + params.latency * this.clock.period;
    this.queue.push(prefetch);
  }
}
