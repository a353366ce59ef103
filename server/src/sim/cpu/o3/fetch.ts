import { asIndex, least } from "../../kernel/intrinsics";
import type { Bac } from "./bac";
import { decode } from "../isa/decode";
import { BranchType, Kind, lengthOf } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import { DecodeCache } from "./decode-cache";
import { FetchBuffer } from "./fetch-buffer";
import type { FetchTargetQueue } from "./ftq";
import { statsUnder } from "./o3-stats";
import type { StatsUnder } from "./o3-stats";
import { Fault, FENCE, NONE, Part, Stage } from "./op";
import type { Op, Window } from "./op";
import type { Pipeline } from "./pipeline";
import { SlotOutcome } from "./slots";
import { Tallies } from "./tallies";
import type { Signals, Wires } from "./wires";

export const enum FetchStatus {
  Running,
  Squashing,
  TrapPending,
  IcacheWaitResponse,
  IcacheWaitRetry,
  FtqWait,
}

/** Stands in the pipeline for an instruction that could not be fetched. */
const UNFETCHED = decode(0);

/** Turns the bytes of one block at a time into ops, and queues them for decode. */
export class Fetch {
  status: FetchStatus = FetchStatus.TrapPending;
  // A field that starts from NaN is stored as a double from the first use.
  pc = NaN;
  /** Ops fetched, and targets finished, in this cycle. */
  count = 0;
  finishedTargets = 0;
  /** Ops in the fetch queue, which are the youngest in the window. */
  queued = 0;
  readonly buffer: FetchBuffer;
  readonly opsPerCycle: Tallies;
  readonly targetsPerCycle: Tallies;
  /** The first half of an instruction whose second is in the next block. */
  private firstHalf = NONE;
  /** The next op of an instruction that has several, or Whole between instructions. */
  private part: Part = Part.Whole;
  private fenced: Instruction = FENCE;
  /** It has sent an op that will trap, and waits for the squash. */
  private hasFaulted = false;
  /** What the cycles lost to the latest squash are charged to. */
  private squashCause: SlotOutcome = SlotOutcome.Recovery;
  private readonly decoded = new DecodeCache();
  private readonly window: Window;
  private readonly wires: Wires;
  private readonly bac: Bac;
  private readonly ftq: FetchTargetQueue | null;
  private readonly width: number;
  private readonly queueSize: number;
  private readonly decodeWidth: number;
  private readonly maxTargets: number;
  private readonly decodeDelay: number;
  private readonly commitDelay: number;
  private readonly stats: StatsUnder<"fetch">;
  private readonly counts: StatsUnder<"fetchStats0">;

  constructor(private readonly pipeline: Pipeline) {
    const { params } = pipeline;
    this.window = pipeline.window;
    this.wires = pipeline.wires;
    this.bac = pipeline.bac;
    this.ftq = params.decoupledFrontEnd ? pipeline.bac.ftq : null;
    this.width = params.fetchWidth;
    this.queueSize = params.fetchQueueSize;
    this.decodeWidth = params.decodeWidth;
    this.maxTargets = params.maxFTPerCycle;
    this.decodeDelay = params.decodeToFetchDelay;
    this.commitDelay = params.commitToFetchDelay;
    this.stats = statsUnder(pipeline.stats, "fetch");
    this.counts = statsUnder(pipeline.stats, "fetchStats0");
    this.buffer = new FetchBuffer(pipeline.core, params.fetchBufferSize, this.stats);
    this.opsPerCycle = new Tallies(this.stats.nisnDist, this.width);
    this.targetsPerCycle = new Tallies(this.stats.ftNumber, this.maxTargets);
  }

  /** The address of the bytes that it needs next. */
  get wanted(): number {
    return this.firstHalf === NONE ? this.pc : this.pc + 2;
  }

  cycle(now: Signals): void {
    this.count = 0;
    this.finishedTargets = 0;
    if (this.bac.heardSquash) {
      this.pc = this.bac.pc;
      this.buffer.abandon();
    }
    this.status = this.work();
    const isStopped = this.wires.ago(this.decodeDelay).decodeStops;
    now.fetched = isStopped ? 0 : Math.min(this.queued, this.decodeWidth);
    now.fetchGap = this.gap(isStopped);
    this.queued -= now.fetched;
  }

  /** Its ops have been dropped. It stands still until it hears so, in the same cycle as BAC. */
  squash(cause: SlotOutcome): void {
    this.queued = 0;
    this.firstHalf = NONE;
    this.part = Part.Whole;
    this.hasFaulted = false;
    this.squashCause = cause;
  }

  private work(): FetchStatus {
    const { bac, buffer, ftq } = this;
    if (bac.heardSquash || bac.squashIn > 0) return FetchStatus.Squashing;
    if (this.hasFaulted || this.wires.ago(this.commitDelay).trapPending) return FetchStatus.TrapPending;
    if (buffer.isWaiting) return buffer.isRefused ? FetchStatus.IcacheWaitRetry : FetchStatus.IcacheWaitResponse;
    if (ftq !== null && !ftq.isReady) return FetchStatus.FtqWait;
    if (ftq !== null && !ftq.at(0).holds(this.pc)) {
      this.resteer();
      return FetchStatus.FtqWait;
    }
    if (this.needsBlock()) {
      this.requestBlock();
      if (this.hasFaulted) return FetchStatus.TrapPending;
      return buffer.isRefused ? FetchStatus.IcacheWaitRetry : FetchStatus.IcacheWaitResponse;
    }
    this.fetchOps();
    if (this.needsBlock() && (ftq === null || ftq.isValid)) this.requestBlock();
    return FetchStatus.Running;
  }

  private gap(isStopped: boolean): SlotOutcome {
    const { status } = this;
    if (status === FetchStatus.Squashing) return this.squashCause;
    if (isStopped) return SlotOutcome.BackPressure;
    if (status === FetchStatus.Running) return SlotOutcome.FetchBandwidth;
    if (status === FetchStatus.TrapPending) return this.hasFaulted ? SlotOutcome.Recovery : SlotOutcome.Serializing;
    return status === FetchStatus.FtqWait ? SlotOutcome.Resteer : SlotOutcome.InstructionCache;
  }

  private needsBlock(): boolean {
    return this.part === Part.Whole && !this.buffer.holds(this.wanted);
  }

  /** How many more ops this cycle has room for. */
  private room(): number {
    return Math.min(this.width - this.count, this.queueSize - this.queued, this.window.mask - this.window.length);
  }

  private requestBlock(): void {
    if (this.buffer.isRefused) return;
    if (this.buffer.request(this.wanted, this.pc)) {
      this.pipeline.isBusy = true;
    } else if (this.room() > 0) {
      this.append(UNFETCHED, Part.Whole, this.pc).fault = Fault.FetchPage;
      this.hasFaulted = this.pipeline.isBusy = true;
    }
  }

  private fetchOps(): void {
    const { ftq } = this;
    for (let room = this.room(); room > 0; room = this.room()) {
      const op = this.part === Part.Whole ? this.fetchRun(room) : this.continueFenced();
      if (op === null) return;
      if (this.part !== Part.Whole) continue;
      this.pc = op.nextPc;
      if (ftq !== null) {
        const head = ftq.at(0);
        if ((op.pc === head.end || !head.holds(op.nextPc)) && !this.finishTarget(ftq)) return;
      }
      if (op.predictedTaken) return;
    }
  }

  /**
   * Fetches instructions until one needs attention, or is the last of the block, the fetch target or the room.
   * Returns the last op, or null if the block does not hold all of the first instruction.
   */
  private fetchRun(room: number): Op | null {
    const { decoded, ftq } = this;
    const { halves, size, start } = this.buffer;
    if (!this.buffer.holds(this.wanted)) return null;
    const low = start | 0;
    // Offsets count from the block's start, so a straddling instruction begins at -2.
    let offset = asIndex(this.pc - start);
    let word = offset < 0 ? this.firstHalf | (halves[0] << 16) : wordAt(halves, offset);
    if (offset + lengthOf(word) > size) {
      this.firstHalf = word;
      return null;
    }
    this.firstHalf = NONE;
    let last = size - 4;
    if (ftq !== null) last = ftq.at(0).holds(this.pc) ? asIndex(least(last, ftq.at(0).end - start)) : offset;
    for (let count = 1; ; count++) {
      const instruction = decoded.decode((low + offset) | 0, word);
      const next = offset + lengthOf(word);
      if (instruction.kind > Kind.Store && (instruction.acquire || instruction.release)) {
        this.counts.numInsts.value += count;
        this.pc = start + offset;
        return this.beginFenced(instruction);
      }
      const op = this.append(instruction, Part.Whole, start + offset);
      op.constant = decoded.constantOf(word);
      op.nextPc = start + next;
      const isBranch = instruction.branchType !== BranchType.NoBranch;
      if (isBranch || count === room || next > last) {
        if (isBranch) this.predict(op);
        this.counts.numInsts.value += count;
        return op;
      }
      offset = next;
      word = halves[offset >> 1] | (halves[(offset >> 1) + 1] << 16);
    }
  }

  private append(instruction: Instruction, part: Part, pc: number): Op {
    const { window } = this;
    const op = window.ops[window.tail];
    window.tail = (window.tail + 1) & window.mask;
    op.instruction = instruction;
    op.constant = 0;
    op.part = part;
    op.pc = pc;
    op.stage = Stage.FrontEnd;
    op.fault = Fault.None;
    op.predictedTaken = false;
    op.mispredicted = false;
    op.fflags = 0;
    op.deadAhead = 0;
    this.count++;
    this.queued++;
    return op;
  }

  private predict(op: Op): void {
    const branch = this.bac.branchFetched(op.pc, op.instruction);
    op.nextPc = branch.target;
    op.predictedTaken = branch.taken;
    this.counts.numBranches.value++;
    if (branch.taken) this.stats.predictedBranches.value++;
  }

  private beginFenced(instruction: Instruction): Op {
    this.fenced = instruction;
    this.part = instruction.release ? Part.LeadingFence : Part.BeforeFence;
    return this.continueFenced();
  }

  private continueFenced(): Op {
    const { fenced, part } = this;
    const isAccess = part === Part.BeforeFence;
    const isLast = part === Part.TrailingFence || (isAccess && !fenced.acquire);
    const op = this.append(isAccess ? fenced : FENCE, isAccess && isLast ? Part.Whole : part, this.pc);
    op.nextPc = this.pc + fenced.length;
    this.part = isLast ? Part.Whole : part + 1;
    return op;
  }

  /** Returns whether fetch may go on into the next target. */
  private finishTarget(ftq: FetchTargetQueue): boolean {
    if (ftq.finishHead()) return ++this.finishedTargets < this.maxTargets && ftq.length > 0;
    this.resteer();
    return false;
  }

  private resteer(): void {
    this.bac.resteer(this.pc);
    this.pipeline.isBusy = true;
  }
}

/** The four bytes at an offset, or the two that are left. */
function wordAt(halves: Uint16Array, offset: number): number {
  const index = offset >> 1;
  return index + 1 < halves.length ? halves[index] | (halves[index + 1] << 16) : halves[index];
}
