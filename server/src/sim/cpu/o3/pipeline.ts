import type { HeldPacket } from "../../kernel/component";
import { invariant } from "../../kernel/errors";
import { Priority, SimEvent } from "../../kernel/events";
import type { Int } from "../../kernel/numbers";
import type { View } from "../../kernel/view";
import { Trait } from "../../ports/commands";
import type { Packet } from "../../ports/packet";
import type { BaseCPU } from "../base-cpu";
import type { CoreModel } from "../core-model";
import { BranchType, Kind } from "../isa/instruction";
import type { BranchPredictor } from "../predict/branch-predictor";
import { Accounting } from "./accounting";
import { Bac, BranchFinding } from "./bac";
import { BranchProfile } from "./branch-profile";
import { Commit } from "./commit";
import { DataPort } from "./data-port";
import { Decode } from "./decode";
import { Dispatch } from "./dispatch";
import { Execute } from "./execute";
import { Fetch } from "./fetch";
import { FetchTargetQueue } from "./ftq";
import type { IQUnit } from "./functional-units";
import { Iew } from "./iew";
import { InstructionQueue } from "./instruction-queue";
import { Issue } from "./issue";
import { LoadQueue } from "./load-queue";
import type { O3Params } from "./o3-params";
import { statsUnder } from "./o3-stats";
import type { O3Stats } from "./o3-stats";
import { NONE, Stage, usesLoadQueue, usesStoreQueue, Window } from "./op";
import type { Op } from "./op";
import { PipeTrace } from "./pipe-trace";
import { pipelineViews } from "./pipeline-views";
import { Registers } from "./registers";
import { Rename } from "./rename";
import { SlotOutcome } from "./slots";
import { StoreQueue } from "./store-queue";
import { StoreSets } from "./store-sets";
import { Wires } from "./wires";
import type { Signals } from "./wires";
import { WriteBack } from "./write-back";

/** The most cycles that a stage takes to act on news, beyond the delay with which it arrives. */
const REACTION_CYCLES = 2;

/**
 * The out-of-order core's model: runs the stages once a cycle, and sleeps while none of them can do anything.
 *
 * A squash removes its ops from every stage at once, since nothing that they could do before the news arrived would
 * last. What is delayed is each stage's going back to work.
 */
export class Pipeline implements CoreModel {
  /** The present cycle, or the last that was run. A field that starts from NaN is stored as a double from the first use. */
  cycle = NaN;
  /** Something happened in this cycle that the signals do not show. */
  isBusy = false;
  readonly window: Window;
  readonly wires: Wires;
  readonly registers: Registers;
  readonly bac: Bac;
  readonly fetch: Fetch;
  readonly decode: Decode;
  readonly rename: Rename;
  readonly queue: InstructionQueue;
  readonly storeSets: StoreSets;
  readonly port: DataPort;
  readonly writeBack: WriteBack;
  readonly loads: LoadQueue;
  readonly stores: StoreQueue;
  readonly dispatch: Dispatch;
  readonly execute: Execute;
  readonly issue: Issue;
  readonly iew: Iew;
  readonly commit: Commit;
  readonly branchProfile: BranchProfile;
  readonly accounting: Accounting;
  readonly trace: PipeTrace | null;
  private readonly tick = new SimEvent(() => this.runCycle(), Priority.CpuCycle);
  private isInCycle = false;
  private quietCycles = 0;
  /** After so many quiet cycles every signal has been heard and acted on. */
  private readonly settlingTime: Int;
  private readonly fetchDelay: number;

  constructor(
    readonly core: BaseCPU,
    readonly params: O3Params,
    readonly stats: O3Stats,
    unit: BranchPredictor,
    queues: readonly IQUnit[],
  ) {
    this.cycle = -1;
    this.wires = new Wires(params);
    this.settlingTime = this.wires.longestDelay + REACTION_CYCLES;
    this.fetchDelay = params.commitToFetchDelay;
    this.window = new Window(params.numROBEntries + params.fetchQueueSize + opsBetweenQueues(params));
    this.registers = new Registers(params);
    this.bac = new Bac(params, unit, new FetchTargetQueue(params.numFTQEntries, unit, statsUnder(stats, "ftq")), stats);
    this.fetch = new Fetch(this);
    this.decode = new Decode(this);
    this.rename = new Rename(this);
    this.queue = new InstructionQueue(this.window, queues, this.registers.slotCount);
    this.storeSets = new StoreSets(params);
    this.port = new DataPort(core, params, statsUnder(stats, "lsq0"));
    this.writeBack = new WriteBack(this);
    this.loads = new LoadQueue(this);
    this.stores = new StoreQueue(this);
    this.dispatch = new Dispatch(this);
    this.execute = new Execute(this);
    this.issue = new Issue(this);
    this.iew = new Iew(this);
    this.commit = new Commit(this);
    this.branchProfile = new BranchProfile(core, stats);
    this.accounting = new Accounting(this);
    this.trace = params.pipeTraceLength === null ? null : new PipeTrace(this, params.pipeTraceLength);
  }

  /** The run's first thread starts at once. Any later start is a squash, which takes its time to reach fetch. */
  start(): void {
    const { commit, core } = this;
    this.fetch.buffer.forget();
    if (core.events.now === 0 && this.cycle < 0) {
      commit.takeRegisters();
      this.fetch.pc = this.bac.pc = core.thread.state.pc;
      this.bac.isHalted = false;
    } else {
      commit.restartAt = 0;
    }
    this.accounting.start(Math.max(core.clock.cycle, this.cycle + 1));
    this.wake();
  }

  stop(): void {
    this.commit.threadHoldsState = true;
    this.beginDrain();
  }

  /** The stages go on, uncounted, until the last stores have left and the signals have died away. */
  beginDrain(): void {
    this.accounting.stop(this.isInCycle);
    this.commit.restartAt = Infinity;
    if (this.bac.isHalted) return;
    this.commit.isLeaving = true;
    this.wake();
  }

  isDrained(): boolean {
    return this.bac.isHalted && !this.tick.scheduled && !this.awaitsMemory();
  }

  fetchResponse(packet: Packet): boolean {
    this.fetch.buffer.receive(packet);
    this.wake();
    return true;
  }

  dataResponse(packet: Packet): boolean {
    const { sim } = this.core;
    this.wake();
    if (packet.tag < 0) this.stores.receive(packet);
    else this.loads.receive(packet);
    if (packet.is(Trait.Invalidates)) this.lineLost(packet.address - (packet.address & (sim.lineSize - 1)));
    sim.packets.release(packet);
    return true;
  }

  fetchRetry(): void {
    this.wake();
    this.fetch.buffer.retry();
  }

  dataRetry(): void {
    this.wake();
    this.port.isRefused = false;
    this.loads.resumeRefused();
    this.stores.send();
  }

  lineLost(address: number): void {
    this.loads.lineLost(address);
  }

  publishRegisters(): void {
    this.commit.publishRegisters();
  }

  updateStats(): void {
    this.accounting.update();
    this.branchProfile.update();
  }

  heldPackets(): HeldPacket[] {
    return this.fetch.buffer.heldPackets();
  }

  inspect(): View[] {
    return pipelineViews(this);
  }

  /** Decode has found that fetch went the wrong way after `op`. */
  squashFromDecode(op: Op): void {
    this.bac.squash(BranchFinding.TargetAtDecode, op.nextPc, this.dropAllBut(this.window.age(op.position) + 1));
    this.fetch.squash(SlotOutcome.Resteer);
    for (const signals of this.wires.all) {
      signals.fetched = 0;
      signals.fetchGap = SlotOutcome.Resteer;
    }
  }

  /** The survivors have all been dispatched, so the stages before that are left empty. */
  squashFromCommit(survivors: number, finding: BranchFinding, pc: number): void {
    const { window } = this;
    const cause = finding === BranchFinding.Trap ? SlotOutcome.Serializing : SlotOutcome.Recovery;
    const renamed = window.age(this.rename.intake.next);
    for (let age = renamed - 1; age >= survivors; age--) this.unwind(window.at(age));
    this.accounting.squashed(renamed - survivors);
    this.bac.squash(finding, pc, this.dropAllBut(survivors));
    this.fetch.squash(cause);
    this.decode.intake.restartAt(window.tail);
    this.rename.squash(window.tail);
    this.dispatch.intake.restartAt(window.tail);
    for (const signals of this.wires.all) {
      signals.fetched = signals.decoded = signals.renamed = 0;
      signals.dispatched = signals.dispatchedLoads = signals.dispatchedStores = 0;
      signals.fetchGap = signals.decodeGap = cause;
      if (signals.culprit !== NONE && window.age(signals.culprit) >= survivors) signals.culprit = NONE;
    }
  }

  /** Cuts the window short, and returns how many branches went. */
  private dropAllBut(survivors: number): number {
    const { window } = this;
    let branches = 0;
    for (let age = window.length - 1; age >= survivors; age--) {
      const op = window.at(age);
      op.stage = Stage.Squashed;
      if (op.instruction.branchType !== BranchType.NoBranch) branches++;
    }
    window.tail = (window.head + survivors) & window.mask;
    this.isBusy = true;
    return branches;
  }

  /** Takes the youngest renamed op out of everything that it has entered. */
  private unwind(op: Op): void {
    const { kind } = op.instruction;
    this.registers.undo(op);
    if (op.stage === Stage.FrontEnd) return;
    this.queue.squash(op);
    if (op.stage === Stage.Issued) this.execute.squash(op);
    else if (op.stage === Stage.Finishing) this.writeBack.squash(op);
    if (usesLoadQueue(kind)) {
      this.loads.squash(op);
    } else if (usesStoreQueue(kind)) {
      this.stores.squash(op);
      this.storeSets.forget(op);
    } else if (kind === Kind.Fence) {
      this.dispatch.fenceSquashed(op);
    }
  }

  private awaitsMemory(): boolean {
    const { instRequestor: code, dataRequestor: data } = this.core;
    const isAnswered = code.issued === code.completed && data.issued === data.completed;
    return !isAnswered || this.port.isRefused || this.fetch.buffer.isRefused;
  }

  private wake(): void {
    this.isBusy = true;
    if (this.tick.scheduled || this.isInCycle) return;
    const { clock, events } = this.core;
    this.cycle = Math.max(clock.cycle - 1, this.cycle);
    this.accounting.sleptThrough(this.cycle);
    events.schedule(this.tick, (this.cycle + 1) * clock.period);
  }

  private runCycle(): void {
    const { wires, trace } = this;
    const now = wires.ago(0);
    this.cycle++;
    this.isInCycle = true;
    this.bac.cycle(wires.ago(this.fetchDelay).committedBranches);
    this.fetch.cycle(now);
    if (trace !== null) trace.noteFetched();
    this.decode.cycle(now);
    this.rename.cycle(now);
    this.accounting.fillSlots(now.renamed);
    this.iew.cycle(now);
    this.commit.cycle(now);
    if (trace !== null) trace.endCycle(now);
    this.quietCycles = this.hasMoved(now) ? 0 : this.quietCycles + 1;
    this.accounting.endCycle(now, this.quietCycles);
    this.isBusy = this.isInCycle = false;
    wires.advance();
    this.writeBack.admitLate();
    if (this.quietCycles < this.settlingTime)
      this.core.events.schedule(this.tick, (this.cycle + 1) * this.core.clock.period);
    else invariant(this.bac.isHalted || this.awaitsMemory(), "a running core sleeps only while it waits for memory");
  }

  private hasMoved(now: Signals): boolean {
    if (this.isBusy || (now.fetched | now.decoded | now.renamed | now.dispatched | now.committed) !== 0) return true;
    if ((this.bac.made | this.fetch.count | this.execute.pending | this.writeBack.pending) !== 0) return true;
    if (this.commit.restartAt !== Infinity) return true;
    const before = this.wires.ago(1);
    return (
      now.decodeStops !== before.decodeStops ||
      now.renameStops !== before.renameStops ||
      now.dispatchStops !== before.dispatchStops
    );
  }
}

/** The most ops that the wires and skid buffers between the fetch queue and the reorder buffer can hold. */
function opsBetweenQueues(params: O3Params): number {
  const toDecode = params.fetchToDecodeDelay + params.decodeToFetchDelay + 1;
  const toRename = params.decodeToRenameDelay + params.renameToDecodeDelay + 1;
  return (toDecode + toRename) * params.decodeWidth + (params.renameToROBDelay + 1) * params.renameWidth;
}
