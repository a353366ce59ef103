import { SAVE } from "../../kernel/snapshot";
import type { SavedState, SelfSaving } from "../../kernel/snapshot";
import type { PhysicalMemory } from "../../memory/physical-memory";
import type { Instruction } from "../isa/instruction";
import type { ArchState } from "../isa/registers";
import type { CountSink } from "./block";
import { Executor } from "./executor";
import type { PageTable } from "./tlb";
import { Offset, CoreWorkspace } from "./workspace";

/** Translating an instruction costs about as much as interpreting it this many times. */
const HOT_AFTER = 64;
/** Keeps the counts of one run within 32 bits. */
const MAX_STEPS_IN_A_RUN = 2 ** 31;

/**
 * Runs a core's instructions straight on physical memory, translating hot code to WebAssembly.
 * What it does and where it stops never depend on what happens to be translated.
 */
export class FastPath implements SelfSaving {
  /** What the latest `run` did. A step is one fetch of an aligned word. */
  steps = 0;
  instructions = 0;
  /** Accesses that crossed a line boundary. */
  splitLoads = 0;
  splitStores = 0;
  private executor: Executor | null = null;
  /** Counts that the executor has given up and the core has not yet collected. */
  private counts = new Map<Instruction, number>();
  private readonly keep: CountSink = (instruction, times) =>
    this.counts.set(instruction, (this.counts.get(instruction) ?? 0) + times);

  constructor(
    private readonly memory: PhysicalMemory,
    private readonly lineBytes: number,
    /** How often a block runs before it is translated. */
    private readonly hotAfter = HOT_AFTER,
  ) {}

  /**
   * Runs until the next instruction would pass a limit or needs the core: one that traps, touches an unmapped page,
   * reads a counter or is atomic. Stores do not cancel other cores' reservations.
   */
  run(state: ArchState, pages: PageTable, maxSteps: number, maxInstructions: number): void {
    const executor = (this.executor ??= new Executor(
      new CoreWorkspace(this.memory, this.lineBytes),
      this.hotAfter,
      this.keep,
    ));
    const { workspace } = executor;
    workspace.state.copyFrom(state);
    executor.run(pages, Math.min(Math.floor(maxSteps), MAX_STEPS_IN_A_RUN), maxInstructions);
    state.copyFrom(workspace.state);
    this.steps = executor.steps;
    this.instructions = executor.instructions;
    this.splitLoads = workspace.take(Offset.SplitLoads) >>> 0;
    this.splitStores = workspace.take(Offset.SplitStores) >>> 0;
  }

  /** Hands over how often each instruction has run since the last time. The cost grows with the code touched. */
  collect(sink: CountSink): void {
    this.executor?.collect(sink);
    for (const [instruction, times] of this.counts) sink(instruction, times);
    this.counts.clear();
  }

  [SAVE](): SavedState {
    this.executor?.collect(this.keep);
    const counts = new Map(this.counts);
    const restore = (): void => {
      this.executor?.reset();
      this.counts = new Map(counts);
    };
    return { bytes: 48 * counts.size, restore };
  }
}
