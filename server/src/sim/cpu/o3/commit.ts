import { asIndex, least } from "../../kernel/intrinsics";
import { TWO_32 } from "../../kernel/numbers";
import type { BaseCPU } from "../base-cpu";
import { BranchType, Kind } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import { DISCARD, FIRST_FLOAT_REGISTER } from "../isa/registers";
import { BranchFinding } from "./bac";
import { wholeInstruction } from "./decode-cache";
import { statsUnder } from "./o3-stats";
import type { StatsUnder } from "./o3-stats";
import { Fault, FENCE, NONE, Part, Stage, usesLoadQueue } from "./op";
import type { Op, Window } from "./op";
import type { Pipeline } from "./pipeline";
import type { Registers } from "./registers";
import { ReorderBuffer } from "./reorder-buffer";
import { Tallies } from "./tallies";
import { TURN_MASK } from "./wires";
import type { Signals, Wires } from "./wires";

export const enum CommitStatus {
  Running,
  RobSquashing,
  TrapPending,
}

/** Completes ops in order, takes traps, orders squashes, and hands the registers to the thread and back. */
export class Commit {
  status: CommitStatus = CommitStatus.Running;
  /** Whether it looked for ops to commit in this cycle. */
  hasTried = false;
  /** The thread, not the pipeline, has the registers: during a trap, and while the core is stopped or drained. */
  threadHoldsState = true;
  /** The cycle in which the pipeline takes them back. */
  restartAt = Infinity;
  /** It is to drop everything and hand over at the next boundary between instructions. */
  isLeaving = false;
  readonly rob: ReorderBuffer;
  readonly opsPerCycle: Tallies;
  /** The next instruction to commit. A field that starts from NaN is stored as a double from the first use. */
  private pc = NaN;
  /** The op at the head has been released, so its effects may already be seen. */
  private hasReleased = false;
  /** An instruction whose access has committed and whose fence has not. */
  private unfinished: Instruction | null = null;
  /** Like any store, a store-conditional counts as unanswered in the cycle of its commit. */
  private committedConditional = false;
  private squashCyclesLeft = 0;
  private readonly core: BaseCPU;
  private readonly window: Window;
  private readonly wires: Wires;
  private readonly registers: Registers;
  private readonly width: number;
  private readonly squashWidth: number;
  private readonly robSize: number;
  private readonly iewDelay: number;
  private readonly renameDelay: number;
  private readonly stats: StatsUnder<"commit">;

  constructor(private readonly pipeline: Pipeline) {
    const { params } = pipeline;
    this.core = pipeline.core;
    this.window = pipeline.window;
    this.wires = pipeline.wires;
    this.registers = pipeline.registers;
    this.width = params.commitWidth;
    this.squashWidth = params.squashWidth ?? Infinity;
    this.robSize = params.numROBEntries;
    this.iewDelay = params.iewToCommitDelay;
    this.renameDelay = params.renameToROBDelay;
    this.stats = statsUnder(pipeline.stats, "commit");
    this.rob = new ReorderBuffer(this.window);
    this.opsPerCycle = new Tallies(this.stats.numCommittedDist, this.width);
    for (const signals of this.wires.all) signals.freeRob = this.robSize;
  }

  cycle(now: Signals): void {
    const { rob } = this;
    now.committed = now.committedBranches = now.committedLoads = now.committedStores = 0;
    now.freedIntegers = now.freedFloats = 0;
    now.released = NONE;
    now.squashes = false;
    now.stillSquashing = this.squashCyclesLeft > 0;
    this.hasTried = this.committedConditional = false;
    rob.arrived += this.wires.ago(this.renameDelay).renamed;
    const { culprit } = this.wires.ago(this.iewDelay);
    if (this.isLeaving && !this.hasReleased && this.unfinished === null) {
      this.leave(now);
    } else if (this.threadHoldsState && !this.isLeaving) {
      if (this.pipeline.cycle >= this.restartAt) this.restart(now);
    } else if (culprit !== NONE) {
      this.squashFor(this.window.ops[culprit], now);
    } else if (now.stillSquashing) {
      this.squashCyclesLeft--;
      this.pipeline.isBusy = true;
    } else {
      this.hasTried = true;
      rob.admit();
      this.commitOps(now);
    }
    now.trapPending = this.threadHoldsState;
    now.freeRob = this.robSize - rob.length;
    now.isEmpty = rob.length + rob.arrived + this.pipeline.stores.outstanding === 0 && !this.committedConditional;
    if (this.threadHoldsState) this.status = CommitStatus.TrapPending;
    else this.status = now.stillSquashing ? CommitStatus.RobSquashing : CommitStatus.Running;
  }

  publishRegisters(): void {
    if (this.threadHoldsState) return;
    this.registers.copyTo(this.core.thread.state);
    this.core.thread.state.pc = this.pc;
  }

  takeRegisters(): void {
    this.registers.copyFrom(this.core.thread.state);
    this.pc = this.core.thread.state.pc;
    this.threadHoldsState = false;
    this.restartAt = Infinity;
  }

  private commitOps(now: Signals): void {
    const { rob, window, core } = this;
    const limit = asIndex(least(this.width, core.nextStop - core.totalInstructions));
    while (now.committed < limit) {
      if (rob.dead > 0) this.dropDead();
      if (rob.live === 0) return;
      const op = window.ops[window.head];
      if (op.stage !== Stage.Done) return this.releaseIfDue(op, now);
      if (((this.wires.turn - op.doneTurn) & TURN_MASK) <= this.iewDelay) return;
      if (op.fault !== Fault.None) return this.trapIfDue(op, now);
      if (core.probe.onInstruction !== null) this.announce(op);
      window.head = (window.head + 1) & window.mask;
      rob.live--;
      now.committed++;
      this.retire(op, now);
      if (this.isLeaving || this.threadHoldsState) return;
    }
  }

  private dropDead(): void {
    const count = this.rob.dropDead();
    this.stats.commitSquashedInsts.value += count;
    if (count > 0) this.pipeline.isBusy = true;
  }

  private announce(op: Op): void {
    if (op.part === Part.Whole || op.part === Part.BeforeFence)
      this.core.probe.onInstruction?.(op.pc, wholeInstruction(op));
  }

  private retire(op: Op, now: Signals): void {
    const { instruction } = op;
    const { rd, kind } = instruction;
    if (rd !== DISCARD) {
      this.registers.commit(op, rd);
      if (rd < FIRST_FLOAT_REGISTER) now.freedIntegers++;
      else now.freedFloats++;
    }
    if (op.fflags !== 0) this.registers.file.fflags |= op.fflags;
    if (kind !== Kind.Compute) this.retireSpecial(op, now);
    if (op.part === Part.Whole) {
      this.pc = op.nextPc;
      this.core.retire(instruction);
      if (kind === Kind.FenceI) this.refetch();
    } else if (op.part === Part.BeforeFence) {
      this.unfinished = instruction;
    } else if (op.part === Part.TrailingFence) {
      const whole = this.unfinished ?? FENCE;
      this.unfinished = null;
      this.pc = op.nextPc;
      this.core.retire(whole);
    }
  }

  private retireSpecial(op: Op, now: Signals): void {
    const { pipeline } = this;
    const { kind, branchType } = op.instruction;
    this.hasReleased = false;
    if (branchType !== BranchType.NoBranch) {
      now.committedBranches++;
      if (op.mispredicted) pipeline.branchProfile.count(op.pc);
    } else if (usesLoadQueue(kind)) {
      now.committedLoads++;
      pipeline.loads.commit(op);
    } else if (kind === Kind.Store) {
      now.committedStores++;
      pipeline.stores.outstanding++;
    } else if (kind === Kind.StoreConditional) {
      this.committedConditional = true;
    } else if (kind === Kind.Fence) {
      this.stats.membars.value++;
    }
  }

  /** Whether the op at the head has the core to itself. */
  private isAlone(now: Signals): boolean {
    return now.committed === 0 && this.pipeline.stores.outstanding === 0;
  }

  private releaseIfDue(op: Op, now: Signals): void {
    if (op.stage !== Stage.Held || this.hasReleased || !this.isAlone(now)) return;
    this.hasReleased = this.pipeline.isBusy = true;
    now.released = op.position;
    this.stats.commitNonSpecStalls.value++;
  }

  /** The younger ops go on running until the squash that ends the trap. */
  private trapIfDue(op: Op, now: Signals): void {
    if (!this.isAlone(now)) return;
    const { core, pipeline } = this;
    const { instruction, fault, pc } = op;
    const { epoch } = core.thread.space;
    this.hasReleased = false;
    if (this.threadHoldsState) return;
    if (fault === Fault.Trap) this.announce(op);
    this.handOver(pipeline.params.trapLatency + 1);
    if (fault === Fault.Trap) {
      core.trap(instruction);
    } else if (fault === Fault.Rounding) {
      core.refuse(instruction, pc);
    } else if (fault === Fault.FetchPage) {
      const { wanted } = pipeline.fetch;
      core.pageFault("fetch", wanted | 0, (wanted / TWO_32) | 0, pc);
    } else if (fault !== Fault.Replay) {
      const isLoad = usesLoadQueue(instruction.kind);
      const { low, high } = (isLoad ? pipeline.loads : pipeline.stores).entries[op.entry];
      if (fault === Fault.Misaligned) core.refuseMisaligned(low, high, pc);
      core.pageFault(isLoad ? "load" : "store", low, high, pc);
    }
    if (core.thread.space.epoch !== epoch) pipeline.fetch.buffer.forget();
  }

  private refetch(): void {
    this.pipeline.fetch.buffer.abandon();
    this.pipeline.fetch.buffer.forget();
    this.handOver(1);
  }

  private handOver(cycles: number): void {
    this.publishRegisters();
    this.threadHoldsState = this.pipeline.isBusy = true;
    if (!this.isLeaving) this.restartAt = this.pipeline.cycle + cycles;
  }

  private leave(now: Signals): void {
    this.handOver(Infinity);
    this.isLeaving = false;
    this.pipeline.bac.isHalted = true;
    this.squash(0, BranchFinding.Trap, this.pc, now);
  }

  private restart(now: Signals): void {
    this.takeRegisters();
    this.pipeline.bac.isHalted = false;
    this.squash(0, BranchFinding.Trap, this.pc, now);
  }

  private squashFor(op: Op, now: Signals): void {
    const { instruction, pc, nextPc } = op;
    const age = this.window.age(op.position);
    if (instruction.branchType === BranchType.NoBranch) return this.squash(age, BranchFinding.MemoryOrder, pc, now);
    const isTaken = instruction.kind === Kind.Jump || nextPc !== pc + instruction.length;
    this.stats.branchMispredicts.value++;
    this.squash(age + 1, isTaken ? BranchFinding.Taken : BranchFinding.NotTaken, nextPc, now);
  }

  private squash(survivors: number, finding: BranchFinding, pc: number, now: Signals): void {
    const dead = this.rob.squash(survivors);
    this.squashCyclesLeft = Math.max(0, Math.ceil(dead / this.squashWidth) - 1) | 0;
    now.squashes = true;
    this.pipeline.squashFromCommit(survivors, finding, pc);
  }
}
