import type { Counter } from "../../stats/values";
import { FetchStatus } from "./fetch";
import { Status } from "./intake";
import type { Pipeline } from "./pipeline";
import { SlotOutcome, SLOTS } from "./slots";
import type { Signals } from "./wires";

/** gem5 stops a core's clock, and its counts by state, once fetch waits and nothing has happened for so many cycles. */
const CYCLES_BEFORE_IDLE = 10;

const enum Queue {
  Ftq,
  Fetch,
  Rob,
  Iq,
  Lq,
  Sq,
}

/** Everything that is counted once a cycle. While the pipeline sleeps its state stands, so those cycles are counted in bulk. */
export class Accounting {
  /** Cycles count only while the thread runs on this model. */
  private isCounting = false;
  private stopsAfterCycle = false;
  /** The last cycle counted. A field that starts from NaN is stored as a double from the first use. */
  private counted = NaN;
  private quietCycles = 0;
  private readonly width: number;
  private readonly cycles: Counter;
  private readonly slots: Float64Array;
  private readonly entries: Float64Array;
  private readonly bacStates: Float64Array | null;
  private readonly fetchStates: Float64Array;
  private readonly decodeStates: Float64Array;
  private readonly renameStates: Float64Array;
  private readonly dispatchStates: Float64Array;
  private readonly commitStates: Float64Array;

  constructor(private readonly pipeline: Pipeline) {
    const { stats, params } = pipeline;
    this.width = params.renameWidth;
    this.cycles = stats.numCycles;
    this.slots = stats["topDown.detail"].values;
    this.entries = stats["occupancy.entryCycles"].values;
    this.bacStates = params.decoupledFrontEnd ? stats["bac.status"].values : null;
    this.fetchStates = stats["fetch.status"].values;
    this.decodeStates = stats["decode.status"].values;
    this.renameStates = stats["rename.status"].values;
    this.dispatchStates = stats["iew.dispatchStatus"].values;
    this.commitStates = stats["commit.status"].values;
  }

  start(firstCycle: number): void {
    this.stopsAfterCycle = false;
    if (this.isCounting) return;
    this.isCounting = true;
    this.counted = firstCycle - 1;
  }

  stop(isInCycle: boolean): void {
    this.stopsAfterCycle = isInCycle;
    if (isInCycle) return;
    this.sleptThrough(this.pipeline.core.clock.cycle - 1);
    this.isCounting = false;
  }

  /** A renamed op's slot counts as retiring unless a squash takes it back. */
  fillSlots(renamed: number): void {
    if (!this.isCounting) return;
    this.slots[SlotOutcome.Retiring] += renamed;
    this.slots[this.pipeline.rename.gap] += this.width - renamed;
  }

  squashed(renamedOps: number): void {
    // Some may have been renamed before the statistics were reset.
    const count = Math.min(renamedOps, this.slots[SlotOutcome.Retiring]);
    this.slots[SlotOutcome.Retiring] -= count;
    this.slots[SlotOutcome.WrongPath] += count;
  }

  endCycle(now: Signals, quietCycles: number): void {
    if (!this.isCounting) return;
    this.counted = this.pipeline.cycle;
    this.quietCycles = quietCycles;
    this.countCycles(1);
    this.countStates(1, now.committed);
    if (this.stopsAfterCycle) this.isCounting = false;
  }

  sleptThrough(cycle: number): void {
    const cycles = cycle - this.counted;
    if (!this.isCounting || cycles <= 0) return;
    const { fetch, rename, stats } = this.pipeline;
    const untilIdle = fetch.status === FetchStatus.Running ? Infinity : CYCLES_BEFORE_IDLE - this.quietCycles;
    const awake = Math.max(0, Math.min(cycles, untilIdle));
    if (untilIdle >= 0 && cycles > untilIdle) stats.timesIdled.value++;
    stats.idleCycles.value += cycles - awake;
    this.counted = cycle;
    this.quietCycles = Math.min(this.quietCycles + cycles, CYCLES_BEFORE_IDLE + 1);
    this.slots[rename.gap] += cycles * this.width;
    this.countCycles(cycles);
    this.countStates(awake, 0);
  }

  update(): void {
    const { pipeline, slots } = this;
    const { bac, fetch, stats } = pipeline;
    this.sleptThrough(pipeline.core.clock.cycle - 1);
    const groups = stats["topDown.slots"].values.fill(0);
    SLOTS.forEach(([, group], slot) => (groups[group] += slots[slot]));
    stats["occupancy.cycles"].value = stats["topDown.slots"].total / this.width;
    stats["fetchStats0.icacheStallCycles"].value = this.fetchStates[FetchStatus.IcacheWaitResponse];
    for (const tallies of [bac.targetSizes, bac.targetsPerCycle, bac.ftq.occupancy, fetch.targetsPerCycle])
      tallies.flush();
    for (const stage of [fetch, pipeline.issue, pipeline.commit]) stage.opsPerCycle.flush();
  }

  private countCycles(cycles: number): void {
    const { entries } = this;
    const { bac, fetch, commit, queue, loads, stores } = this.pipeline;
    this.cycles.value += cycles;
    entries[Queue.Ftq] += bac.ftq.length * cycles;
    entries[Queue.Fetch] += fetch.queued * cycles;
    entries[Queue.Rob] += commit.rob.length * cycles;
    entries[Queue.Iq] += (queue.capacity - queue.free) * cycles;
    entries[Queue.Lq] += loads.length * cycles;
    entries[Queue.Sq] += stores.length * cycles;
  }

  private countStates(cycles: number, committed: number): void {
    const { bac, fetch, decode, rename, dispatch, issue, commit } = this.pipeline;
    const { status } = dispatch.intake;
    if (this.bacStates !== null) this.bacStates[bac.status] += cycles;
    this.fetchStates[fetch.status] += cycles;
    this.decodeStates[decode.intake.status] += cycles;
    this.renameStates[rename.intake.status] += cycles;
    this.dispatchStates[status === Status.Idle ? Status.Running : status] += cycles;
    this.commitStates[commit.status] += cycles;
    if (rename.shortage !== null) rename.shortage.value += cycles;
    if (rename.intake.obstacle !== null) rename.intake.obstacle.value += cycles;
    if (dispatch.intake.obstacle !== null) dispatch.intake.obstacle.value += cycles;
    fetch.opsPerCycle.counts[fetch.count] += cycles;
    issue.opsPerCycle.counts[issue.count] += cycles;
    if (fetch.status === FetchStatus.Running) fetch.targetsPerCycle.counts[fetch.finishedTargets] += cycles;
    if (commit.hasTried) commit.opsPerCycle.counts[committed] += cycles;
  }
}
