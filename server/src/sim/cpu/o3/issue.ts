import { Kind, OP_CLASS_NAMES } from "../isa/instruction";
import type { Execute } from "./execute";
import type { UnitGroup } from "./functional-units";
import type { InstructionQueue } from "./instruction-queue";
import type { Op, Window } from "./op";
import type { Pipeline } from "./pipeline";
import type { StoreSets } from "./store-sets";
import { Tallies } from "./tallies";

const CLASS_COUNT = OP_CLASS_NAMES.length;

/** Starts the oldest ready ops that have a free unit. */
export class Issue {
  /** Ops issued in this cycle. */
  count = 0;
  readonly opsPerCycle: Tallies;
  private readonly window: Window;
  private readonly queue: InstructionQueue;
  /** For each instruction queue, and within it for each op class. */
  private readonly groups: readonly UnitGroup[];
  private readonly execute: Execute;
  private readonly storeSets: StoreSets;
  private readonly width: number;
  private readonly issuedByClass: Float64Array;
  private readonly busyByClass: Float64Array;

  constructor(private readonly pipeline: Pipeline) {
    const { stats } = pipeline;
    this.window = pipeline.window;
    this.queue = pipeline.queue;
    this.groups = pipeline.queue.units.flatMap((unit) => unit.pool.groups);
    this.execute = pipeline.execute;
    this.storeSets = pipeline.storeSets;
    this.width = pipeline.params.issueWidth;
    this.issuedByClass = stats.issuedInstType_0.values;
    this.busyByClass = stats.statFuBusy.values;
    this.opsPerCycle = new Tallies(stats.numIssuedDist, this.width);
  }

  cycle(): void {
    const { groups, width } = this;
    const { ready } = this.queue;
    const { ops, head } = this.window;
    const { cycle } = this.pipeline;
    let word = head >> 5;
    let bits = ready[word] & (-1 << head);
    let busyClasses = 0;
    let count = 0;
    for (let unseen = this.queue.readyCount; unseen > 0 && count < width; unseen--) {
      while (bits === 0) bits = ready[(word = (word + 1) & (ready.length - 1))];
      const lowest = bits & -bits;
      bits ^= lowest;
      const op = ops[(word << 5) + 31 - Math.clz32(lowest)];
      const { opClass } = op.instruction;
      if ((busyClasses & (1 << opClass)) !== 0) continue;
      const group = groups[op.queue * CLASS_COUNT + opClass];
      if (!group.claim(cycle)) {
        busyClasses |= 1 << opClass;
        this.busyByClass[opClass]++;
        continue;
      }
      this.issuedByClass[opClass]++;
      this.start(op, group.latency);
      count++;
    }
    this.count = count;
  }

  private start(op: Op, latency: number): void {
    const { kind, size } = op.instruction;
    this.queue.takeReady(op);
    // A memory op keeps its entry until it writes back, since it may have to issue again.
    if (size === 0) this.queue.release(op);
    else if (kind === Kind.Store || kind === Kind.StoreConditional) this.storeSets.forget(op);
    this.execute.schedule(op, latency);
  }
}
