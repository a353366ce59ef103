import { formatCount, formatTime } from "../../declare/units";
import { Component } from "../../kernel/component";
import { Priority, SimEvent } from "../../kernel/events";
import type { Tick } from "../../kernel/events";
import type { MemoryMode, SystemParams } from "../../kernel/system";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import type { BaseCPU, InstructionAlarm } from "../base-cpu";
import type { CoreModel } from "../core-model";
import type { Marker, MarkerListener } from "../process/machine";
import { AtomicModel } from "../simple/atomic-model";
import { predictorOf } from "../simple/simple-cpus";
import { TimingModel } from "../simple/timing-model";
import { emptyCaches } from "./caches";
import { restoreCheckpoint, saveCheckpoint } from "./checkpoint";
import { phaseSpec } from "./phase-spec";

/** @interpreted */
export class Phase extends Component<typeof phaseSpec> implements InstructionAlarm, MarkerListener {
  static readonly spec = phaseSpec;

  private readonly name = this.sim.graph.shortName(this.node);
  private cores: BaseCPU[] = [];
  private phases: Phase[] = [];
  /** What each core runs as in this phase. */
  private models: CoreModel[] = [];
  private status: "waiting" | "running" | "ending" | "over" = "waiting";
  private cause = "";
  private began = { tick: 0 as Tick, instructions: 0 };
  private readonly timeLimit = new SimEvent(() => this.end(`after ${formatTime(this.params.time!)}`), Priority.Observe);
  private readonly handOverEvent = new SimEvent(() => this.handOver(), Priority.Observe);

  /** How near its own limit the last phase is. The others do not know how long the run will be. */
  get progress(): number | null {
    const { instructions, time } = this.params;
    if (this.next !== undefined || this.status !== "running" || (instructions === null && time === null)) return null;
    const left = Math.min(...this.cores.map((core) => core.nextStop - core.totalInstructions));
    return Math.max(
      instructions === null ? 0 : 1 - left / instructions,
      (this.events.now - this.began.tick) / (time ?? Infinity),
    );
  }

  override init(): void {
    const all = <T extends Component>(type: string): T[] =>
      this.sim.graph.ofType(type).map(({ path }) => this.part<T>(path));
    this.cores = all("BaseCPU");
    this.phases = all("Phase");
    const twin = this.phases.find((phase) => phase.params.mode === this.params.mode)!;
    this.models = twin === this ? this.cores.map((core) => this.modelFor(core)) : twin.models;
  }

  override prepare(): void {
    if (this !== this.phases[0]) return;
    const { restore } = this.params;
    if (restore !== null) restoreCheckpoint(this.sim, this.cores, restore, this.memoryMode !== "atomic_noncaching");
    this.takeOver();
    this.begin();
  }

  instructionsReached(): void {
    this.end(`after ${formatCount(this.params.instructions!)} instructions`);
  }

  marked(marker: Marker): boolean {
    if (marker !== this.params.until) return false;
    this.end(`at m5_${marker}`);
    return true;
  }

  drained(): void {
    const { save } = this.params;
    if (save !== null) saveCheckpoint(this.sim, this.cores, save);
    if (this.next === undefined) for (const core of this.cores) core.isParked = true;
    else if (this.next.params.mode !== this.params.mode) this.next.takeOver();
    this.handOver();
  }

  override finish(): void {
    const { next, params } = this;
    if (this.status !== "running" || this.sim.exitReason === null) return;
    if (next !== undefined) this.sim.host.warn(`the run ended in phase ${this.name}, before ${next.name} began`);
    if (params.save !== null)
      this.sim.host.warn(`the run ended before phase ${this.name} did, so no checkpoint was saved`);
  }

  override updateStats(): void {
    if (this.status === "waiting" || this.status === "over") return;
    this.stats.numInsts.value = this.instructionsSoFar - this.began.instructions;
    this.stats.numTicks.value = this.events.now - this.began.tick;
  }

  override inspect(): View[] {
    return [valueView("status", this.status)];
  }

  private get next(): Phase | undefined {
    return this.phases[this.phases.indexOf(this) + 1];
  }

  private get instructionsSoFar(): number {
    return this.cores.reduce((sum, core) => sum + core.totalInstructions, 0);
  }

  private get memoryMode(): MemoryMode {
    const declared = (this.sim.graph.root.params as SystemParams).mem_mode ?? "timing";
    return ({ fast_forward: "atomic_noncaching", warm: "atomic", timing: "timing", detailed: declared } as const)[
      this.params.mode
    ];
  }

  private modelFor(core: BaseCPU): CoreModel {
    const { mode } = this.params;
    if (mode === "detailed") return core.ownModel;
    const bypassesSystem = mode === "fast_forward";
    const options = { width: 1, stallsForFetches: false, stallsForData: false, bypassesSystem };
    const predictor = bypassesSystem ? null : predictorOf(core);
    const model = mode === "timing" ? new TimingModel(core, predictor) : new AtomicModel(core, predictor, options);
    model.init(this.memoryMode);
    return model;
  }

  /** The system is drained, or has not started. */
  private takeOver(): void {
    const { sim, memoryMode } = this;
    if (memoryMode === "atomic_noncaching") emptyCaches(sim);
    sim.memoryMode = memoryMode;
    this.cores.forEach((core, index) => core.switchTo(this.models[index]));
  }

  private begin(): void {
    const { instructions, time } = this.params;
    this.status = "running";
    this.began = { tick: this.events.now, instructions: this.instructionsSoFar };
    if (time !== null) this.events.schedule(this.timeLimit, this.events.now + time);
    for (const core of this.cores) {
      core.setAlarm(this, instructions ?? Infinity);
      core.thread.process.machine.markerListener = this;
    }
  }

  /** A drain empties pipelines and queues, so it is left out where the same timed model simply carries on. */
  private end(cause: string): void {
    if (this.status !== "running") return;
    const { mode, save } = this.params;
    this.status = "ending";
    this.cause = cause;
    this.events.cancel(this.timeLimit);
    const carriesOn = this.memoryMode === "timing" && (this.next?.params.mode ?? mode) === mode && save === null;
    if (carriesOn) this.events.schedule(this.handOverEvent, this.events.now);
    else this.sim.drain(this);
  }

  private handOver(): void {
    const { sim, next } = this;
    this.updateStats();
    this.status = "over";
    if (next === undefined) return sim.exit(`phase ${this.name} ended ${this.cause}`);
    if (this.params.dump_stats) sim.dumpStats(`phase ${this.name}`);
    if (next.params.reset_stats) sim.resetStats();
    next.begin();
  }
}
