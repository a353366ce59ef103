import { BasePrefetcher, prefetcherSpec } from "../../cache/prefetch/prefetcher";
import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import type { NodeContext } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatAddress, formatExactTime } from "../../declare/units";
import type { Tick } from "../../kernel/events";
import { Fifo } from "../../kernel/fifo";
import { listView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { RequestFlag } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import type { ResolvedNode } from "../../system/resolved";
import type { BaseCPU } from "../base-cpu";
import { coreExample } from "../predict/example";
import { UNMAPPED } from "../process/address-space";
import { translateCode } from "./fetch-buffer";
import type { FetchTarget, FtqWatcher } from "./ftq";
import type { O3CPU } from "./o3-cpu";
import { Tallies } from "./tallies";

/** With fewer prefetches in flight than this, the prefetcher cannot keep ahead of a wide fetch. */
const USEFUL_PREFETCHES = 4;

function cacheOf({ node, graph }: NodeContext<unknown>): ResolvedNode | undefined {
  let owner = graph.owner(node);
  while (owner !== undefined && graph.isA(owner, "BasePrefetcher")) owner = graph.owner(owner);
  return owner;
}

/** The out-of-order cores whose instruction fetches reach the prefetcher's cache. */
function coresAbove(context: NodeContext<unknown>): ResolvedNode[] {
  const { graph } = context;
  const cache = cacheOf(context);
  return graph.ofType("O3CPU").filter((core) =>
    graph.linksAt(core, "icache_port").some(({ to }) => {
      const next = graph.node(to.node);
      return next === cache || graph.allBelow(next).includes(cache!);
    }),
  );
}

const spec = defineComponent("FetchDirectedPrefetcher", {
  extends: prefetcherSpec,
  brief: "Prefetches the instructions that a decoupled front end expects to fetch.",
  doc: `It follows the fetch target queue of an \`O3CPU\` that has \`decoupledFrontEnd\`, and queues the lines of each target as
    it is made. So it prefetches along the predicted path, across branches and calls, as far ahead as that queue is long.
    It needs a BTB large enough to know the path, and MSHRs in its cache for the lines on their way.

    Queueing a line does not wake the cache, which looks only when a request arrives, a fill returns or it has just sent.`,
  synonyms: ["FDIP", "FDP", "fetch-directed instruction prefetching"],
  params: {
    cpu: param.reference("The core to follow. Unset, it is the one whose fetches reach this cache.", "O3CPU", {
      optional: true,
    }),
    pfq_size: param.count("Waiting prefetches. Lines that find the queue full are dropped.", {
      default: 64,
      max: 65536,
      main: true,
    }),
    cache_snoop: param.flag("A line that is present or on its way is not queued.", { default: true }),
    squash_prefetches: param.flag("A target that is finished or squashed withdraws the lines that it queued.", {
      default: true,
    }),
  },
  stats: {
    pfInPFQ: stat.counter("Count", "Lines of new targets that were already queued."),
    pfIdentified: stat.counter("Count", "All other lines of new targets."),
    translationFail: stat.counter("Count", "Those dropped because their page was not mapped."),
    translationSuccess: stat.formula("Count", "Those whose page was mapped.", "pfIdentified - translationFail"),
    pfInCache: stat.counter("Count", "Those dropped by `cache_snoop`."),
    pfqDrops: stat.counter("Count", "Those dropped because the queue was full."),
    pfqInserts: stat.counter("Count", "Those queued."),
    pfCandidatesAdded: stat.formula("Count", "The same count, under gem5's other name for it.", "pfqInserts"),
    pfSquashed: stat.counter("Count", "Queued lines withdrawn because their target left."),
    pfqPops: stat.formula("Count", "Queued lines that the cache took.", "pfIssued"),
    pfqSizeDistAtNotify: stat.distribution("Count", "The queue's length when a line was identified."),
  },
  derive(context) {
    const cores = coresAbove(context);
    if (cores.length === 1) context.graph.derive(context.node, "cpu", cores[0].path);
  },
  rules: [
    {
      code: "prefetcher-without-core",
      severity: "error",
      doc: "A fetch-directed prefetcher follows one out-of-order core.",
      check(context) {
        if (context.params.cpu !== null) return;
        const count = coresAbove(context).length;
        context.report(
          count === 0
            ? "no O3CPU fetches instructions through this cache, so there are no fetch targets to follow. Put it on the instruction cache of one"
            : `${count} cores fetch instructions through this cache. Set cpu to the one to follow`,
        );
      },
    },
    {
      code: "prefetcher-without-targets",
      severity: "warning",
      doc: "Only a decoupled front end makes fetch targets, and only a cache that its fetches reach can use their lines.",
      check(context) {
        const { node, graph, report } = context;
        const core = graph.part(node, "cpu");
        if (core === undefined) return;
        const name = graph.shortName(core);
        if (core.params.decoupledFrontEnd === false) {
          report(`it will prefetch nothing, since ${name} has decoupledFrontEnd false and makes no fetch targets`, {
            fixes: [{ node: core.path, param: "decoupledFrontEnd", value: "true" }],
          });
        } else if (!coresAbove(context).includes(core)) {
          report(`the instruction fetches of ${name} do not reach this cache, so its prefetches cannot help`, {
            param: "cpu",
          });
        } else if (core.params.numFTQEntries === 1) {
          report(
            `${name} has numFTQEntries 1, so the only target queued is the one being fetched, and it is too late to prefetch`,
            {
              fixes: [{ node: core.path, param: "numFTQEntries", value: "8" }],
            },
          );
        }
      },
    },
    {
      code: "few-prefetch-mshrs",
      severity: "hint",
      doc: "Prefetches may use all of a cache's MSHRs but one and its `demand_mshr_reserve`. A few do not hide a miss.",
      check(context) {
        const cache = cacheOf(context);
        const usable = Number(cache?.params.mshrs) - 1 - Number(cache?.params.demand_mshr_reserve);
        if (cache === undefined || !(usable > 0 && usable < USEFUL_PREFETCHES)) return;
        context.report(
          `its cache's ${String(cache.params.mshrs)} mshrs allow only ${usable} in flight, which loses much of the gain`,
          {
            fixes: [{ node: cache.path, param: "mshrs", value: "12" }],
          },
        );
      },
    },
  ],
  differsFromGem5: ["It compares whole addresses when it looks for a queued line, where gem5 compares 32 bits."],
  example: coreExample("decoupledFrontEnd = true, numFTQEntries = 16", "prefetcher = FetchDirectedPrefetcher"),
  seeAlso: ["O3CPU", "SimpleBTB", "Cache"],
});

class QueuedLine {
  // Fields that start from NaN are stored as doubles from the first use.
  virtual = NaN;
  physical = NaN;
  due: Tick = NaN;
  target: FetchTarget | null = null;
}

export class FetchDirectedPrefetcher extends BasePrefetcher<typeof spec> implements FtqWatcher {
  static readonly spec = spec;

  private core!: BaseCPU;
  private readonly capacity = this.params.pfq_size;
  private readonly snoopsCache = this.params.cache_snoop;
  private readonly withdraws = this.params.squash_prefetches;
  private readonly latency: Tick = this.params.latency * this.clock.period;
  private readonly queue = new Fifo<QueuedLine>();
  private readonly spare = new Fifo<QueuedLine>();
  private readonly lengths = new Tallies(this.stats.pfqSizeDistAtNotify, this.capacity, 4);

  override init(): void {
    this.core = this.part<BaseCPU>(this.params.cpu!);
    this.part<O3CPU>(this.params.cpu!).ownModel.bac.ftq.watchers.push(this);
  }

  get nextReady(): Tick {
    return this.queue.length === 0 ? Infinity : this.queue.at(0).due;
  }

  take(): Packet | null {
    if (this.queue.length === 0) return null;
    const line = this.queue.shift();
    const packet = this.newPrefetch(line.physical);
    packet.flags = RequestFlag.InstructionFetch;
    packet.owner = this.core.instRequestor.id;
    this.spare.push(line);
    return packet;
  }

  targetEntered(target: FetchTarget): void {
    const { lineSize } = this.sim;
    const offset = target.start & (lineSize - 1);
    // Counted in small numbers, since a wrong path can lead to addresses too large to step through.
    for (let distance = -offset, last = target.end - target.start; distance <= last; distance += lineSize) {
      const line = target.start + distance;
      if (this.isQueued(line)) this.stats.pfInPFQ.value++;
      else this.consider(line, target);
    }
  }

  /** Targets leave in the order that they came, so the lines of this one are at the front. */
  targetLeft(target: FetchTarget): void {
    const { queue } = this;
    while (queue.length > 0 && queue.at(0).target === target && this.withdraws) {
      this.spare.push(queue.shift());
      this.stats.pfSquashed.value++;
    }
  }

  override updateStats(): void {
    this.lengths.flush();
  }

  override inspect(): View[] {
    const row = (index: number): View => {
      const { virtual, physical, due } = this.queue.at(index);
      return { name: formatAddress(virtual), value: `due ${formatExactTime(due)}`, address: physical };
    };
    return [listView("queue", this.queue.length, row)];
  }

  private isQueued(virtual: number): boolean {
    for (let index = this.queue.length - 1; index >= 0; index--)
      if (this.queue.at(index).virtual === virtual) return true;
    return false;
  }

  private consider(virtual: number, target: FetchTarget): void {
    const { stats, cache, queue, spare } = this;
    const physical = translateCode(this.core, virtual);
    stats.pfIdentified.value++;
    this.lengths.counts[queue.length]++;
    if (physical === UNMAPPED) {
      stats.translationFail.value++;
    } else if (this.snoopsCache && cache.holdsOrAwaits(cache.tags.keyAt(physical, false))) {
      stats.pfInCache.value++;
    } else if (queue.length === this.capacity) {
      stats.pfqDrops.value++;
    } else {
      const line = spare.length > 0 ? spare.pop() : new QueuedLine();
      line.virtual = virtual;
      line.physical = physical;
      line.due = this.events.now + this.latency;
      line.target = target;
      queue.push(line);
      stats.pfqInserts.value++;
    }
  }
}
