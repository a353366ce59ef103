import { BaseCPU } from "../base-cpu";
import type { CoreModel } from "../core-model";
import type { BranchPredictor } from "../predict/branch-predictor";
import { AtomicModel } from "./atomic-model";
import type { InOrderModel } from "./in-order-model";
import { atomicCpuSpec, nonCachingCpuSpec, timingCpuSpec } from "./simple-cpu-specs";
import type { simpleCpuSpec } from "./simple-cpu-specs";
import { TimingModel } from "./timing-model";

/** The predictor of any core that has one. */
export function predictorOf({ node, sim }: BaseCPU): BranchPredictor | null {
  const part = sim.graph.part(node, "branchPred");
  return part === undefined ? null : (sim.component(part.path) as BranchPredictor);
}

abstract class BaseSimpleCPU<Spec extends typeof simpleCpuSpec> extends BaseCPU<Spec> {
  abstract override readonly ownModel: CoreModel & InOrderModel;
  private readonly simple = this as unknown as BaseCPU<typeof simpleCpuSpec>;

  override startup(): void {
    super.startup();
    this.noteActivity();
  }

  override threadChanged(): void {
    super.threadChanged();
    this.noteActivity();
  }

  override updateStats(): void {
    super.updateStats();
    const { stats } = this.simple;
    stats["fetchStats0.numInsts"].value = stats["commitStats0.numInsts"].value + this.ownModel.abandonedAttempts;
    stats["executeStats0.numBranches"].value = stats["commitStats0.committedControl"].values[0];
  }

  override statsWereReset(): void {
    super.statsWereReset();
    this.ownModel.abandonedAttempts = 0;
  }

  private noteActivity(): void {
    this.simple.stats["exec_context.thread_0.notIdleFraction"].set(this.thread.status === "running" ? 1 : 0);
  }
}

export class AtomicSimpleCPU extends BaseSimpleCPU<typeof atomicCpuSpec> {
  static readonly spec = atomicCpuSpec;

  readonly ownModel: AtomicModel = new AtomicModel(this, predictorOf(this), {
    width: this.params.width,
    stallsForFetches: this.params.simulate_inst_stalls,
    stallsForData: this.params.simulate_data_stalls,
    bypassesSystem: false,
  });
}

export class NonCachingSimpleCPU extends AtomicSimpleCPU {
  static override readonly spec = nonCachingCpuSpec;
}

export class TimingSimpleCPU extends BaseSimpleCPU<typeof timingCpuSpec> {
  static readonly spec = timingCpuSpec;

  readonly ownModel: TimingModel = new TimingModel(this, predictorOf(this));
}
