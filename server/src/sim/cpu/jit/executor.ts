import { NOT_TRANSLATED } from "./block";
import type { CountSink, DecodedBlock } from "./block";
import { DecodedCode } from "./decoded-code";
import { Interpreter } from "./interpreter";
import { Profile } from "./profile";
import { Tlb } from "./tlb";
import type { PageTable } from "./tlb";
import { Translations } from "./translations";
import type { CoreWorkspace } from "./workspace";

/** Runs the program in a workspace, by translated code where there is some and by the interpreter elsewhere. */
export class Executor {
  /** What the latest `run` did. */
  steps = 0;
  instructions = 0;
  private readonly tlb: Tlb;
  private readonly code: DecodedCode;
  private readonly interpreter: Interpreter;
  private readonly translations: Translations;
  /** What the TLB's entries were made from. */
  private pages: PageTable | null = null;
  private pagesEpoch = 0;
  private memoryEpoch = 0;
  /**
   * A limit or a side exit can stop a region anywhere. For this many blocks the interpreter is only finding its way
   * back into translated code, and its path is not worth translations of its own.
   */
  private readonly detour: number;
  private detourLeft = 0;

  constructor(
    readonly workspace: CoreWorkspace,
    hotAfter: number,
    /** Takes the counts of code that is thrown away. */
    private readonly keep: CountSink,
  ) {
    const profile = new Profile();
    this.detour = hotAfter >> 2;
    this.tlb = new Tlb(workspace);
    this.code = new DecodedCode(workspace.memory);
    this.interpreter = new Interpreter(workspace, this.tlb, this.code, profile);
    this.translations = new Translations(workspace, this.code, profile, hotAfter);
  }

  run(pages: PageTable, maxSteps: number, maxInstructions: number): void {
    const { code, translations } = this;
    const { state } = this.workspace;
    this.steps = this.instructions = 0;
    this.followMappings(pages);
    let previous: DecodedBlock | null = null;
    let mustInterpret = false;
    for (;;) {
      if (code.stale || translations.isFull) {
        this.forgetCode();
        previous = null;
      }
      const block: DecodedBlock = previous ? code.after(previous, state.pc, pages) : code.at(state.pc, pages);
      const { length } = block.instructions;
      if (length === 0) return;
      this.followMemory();
      const stepsLeft = maxSteps - this.steps;
      const instructionsLeft = maxInstructions - this.instructions;
      if (this.detourLeft > 0) this.detourLeft--;
      else if (block.region === NOT_TRANSLATED) translations.warmUp(block);
      if (!mustInterpret && block.region !== NOT_TRANSLATED) {
        // No instruction takes less than a step, so this keeps within both limits.
        mustInterpret = translations.run(block, Math.min(stepsLeft, instructionsLeft));
        this.detourLeft = mustInterpret ? this.detour : 0;
        this.steps += translations.steps;
        this.instructions += translations.instructions;
        previous = null;
        continue;
      }
      let count = Math.min(length, instructionsLeft);
      while (block.stepsBefore[count] > stepsLeft) count--;
      const done = this.interpreter.run(block, count, pages);
      this.steps += block.stepsBefore[done];
      this.instructions += done;
      if (done < length && !code.stale) return;
      mustInterpret = false;
      previous = block;
    }
  }

  collect(sink: CountSink): void {
    for (const block of this.code.blocks.values()) block.collect(sink);
    this.translations.collect(sink);
  }

  /** Drops all that was derived from memory and the page table. */
  reset(): void {
    this.forgetCode();
    this.pages = null;
  }

  private forgetCode(): void {
    this.collect(this.keep);
    this.translations.clear();
    this.code.clear();
  }

  private followMappings(pages: PageTable): void {
    if (pages === this.pages && pages.epoch === this.pagesEpoch) return;
    this.pages = pages;
    this.pagesEpoch = pages.epoch;
    this.tlb.flush();
    this.code.checkMappings(pages);
  }

  /** Besides a snapshot, decoding from a page that could be written directly also takes that right back. */
  private followMemory(): void {
    const { epoch } = this.workspace.memory;
    if (epoch !== this.memoryEpoch) this.tlb.flush();
    this.memoryEpoch = epoch;
  }
}
