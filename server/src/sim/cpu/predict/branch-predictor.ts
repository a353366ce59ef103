import { Component } from "../../kernel/component";
import { Fifo } from "../../kernel/fifo";
import { listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { BranchType } from "../isa/instruction";
import type { BranchShape } from "../isa/instruction";
import { Branch, NO_TARGET, StackUse, TargetProvider } from "./branch";
import { branchPredictorSpec } from "./branch-predictor-spec";
import type { SimpleBTB } from "./btb";
import type { ConditionalPredictor } from "./conditional-predictor";
import type { SimpleIndirectPredictor } from "./indirect";
import type { ReturnAddrStack } from "./return-stack";

/** The branch unit. A record that `predict` or `standIn` gives must go to `track` once its branch is fetched, or to `undo`. */
export class BranchPredictor extends Component<typeof branchPredictorSpec> {
  static readonly spec = branchPredictorSpec;

  readonly btb = this.part<SimpleBTB>(this.params.btb);
  private readonly direction = this.part<ConditionalPredictor>(this.params.conditionalBranchPred);
  private readonly ras = this.params.ras === null ? null : this.part<ReturnAddrStack>(this.params.ras);
  private readonly indirect =
    this.params.indirectBranchPred === null ? null : this.part<SimpleIndirectPredictor>(this.params.indirectBranchPred);
  private readonly requiresBtbHit = this.params.requiresBTBHit;
  private readonly writesBtbEarly = this.params.updateBTBAtSquash;
  private readonly speculates = this.params.speculativeHistUpdate;
  /** Fetched and not yet committed, oldest first. */
  private readonly inFlight = new Fifo<Branch>();
  private readonly spare = new Fifo<Branch>();

  predict(pc: number, shape: BranchShape): Branch {
    const { stats } = this;
    const branch = this.newRecord(pc, shape);
    stats.lookups_0.values[branch.type]++;
    branch.directionGuess = !branch.isConditional || this.guessDirection(branch);
    const stored = this.btb.lookUp(branch);
    if (stored !== NO_TARGET) {
      branch.hitBtb = true;
      stats.BTBHits.value++;
      if (branch.directionGuess) this.aim(branch, stored, TargetProvider.Btb);
    }
    if (!branch.isConditional && (branch.hitBtb || !this.requiresBtbHit)) this.seekBetterTarget(branch);
    stats.targetProvider_0.values[branch.provider]++;
    this.advance(branch);
    return branch;
  }

  /** A record for a branch that nothing predicted. It counts as not taken and changes no history. */
  standIn(pc: number, shape: BranchShape): Branch {
    const branch = this.newRecord(pc, shape);
    branch.unseen = true;
    return branch;
  }

  track(branch: Branch): void {
    this.inFlight.push(branch);
  }

  /** Takes back the newest prediction that stands. */
  undo(branch: Branch): void {
    this.stats.squashes_0.values[branch.type]++;
    this.ras?.undo(branch);
    this.rewind(branch);
    this.spare.push(branch);
  }

  /** Undoes the youngest fetched branches. */
  squash(count: number): void {
    for (let left = count; left > 0; left--) this.undo(this.inFlight.pop());
  }

  /** Gives the youngest fetched branch its real outcome, and returns its record. */
  correct(taken: boolean, target: number, byDecode: boolean): Branch {
    const { stats } = this;
    const branch = this.inFlight.at(this.inFlight.length - 1);
    stats.corrected_0.values[branch.type]++;
    stats.targetWrong_0.values[branch.provider]++;
    if (byDecode) stats.earlyResteers_0.values[branch.type]++;
    if (taken && !branch.hitBtb) {
      stats.BTBMispredicted.value++;
      if (branch.directionGuess) stats.predTakenBTBMiss.value++;
    }
    this.rewind(branch);
    // Only now do the histories stand where they did just before an unseen branch.
    if (branch.unseen && branch.isConditional) this.direction.predict(branch);
    branch.corrected = true;
    branch.taken = taken;
    branch.target = target;
    if (branch.isIndirect) this.indirect?.learn(branch);
    this.advance(branch);
    if (branch.stackUse === StackUse.None) this.ras?.apply(branch);
    if (taken && this.writesBtbEarly) this.writeBtb(branch);
    return branch;
  }

  /** Trains on the oldest fetched branches. */
  commit(count: number): void {
    for (let left = count; left > 0; left--) {
      const branch = this.inFlight.shift();
      this.stats.committed_0.values[branch.type]++;
      if (branch.corrected) this.countMisprediction(branch);
      if (!this.speculates && branch.inHistory) this.direction.advance(branch);
      if (branch.unseen) this.direction.trainUnseen(branch);
      else this.direction.train(branch);
      this.ras?.commit(branch);
      if (branch.taken && !this.writesBtbEarly) this.writeBtb(branch);
      this.spare.push(branch);
    }
  }

  /** Predicts and trains on a branch whose outcome is known, for a core that does not speculate. */
  observe(pc: number, shape: BranchShape, nextPc: number): void {
    const branch = this.predict(pc, shape);
    this.track(branch);
    if (branch.target !== nextPc) this.correct(!branch.isConditional || nextPc !== pc + shape.length, nextPc, false);
    this.commit(1);
  }

  override inspect(): View[] {
    const row = (index: number): View => valueView(String(index), this.inFlight.at(index).toString());
    return [listView("branches in flight", this.inFlight.length, row)];
  }

  private newRecord(pc: number, shape: BranchShape): Branch {
    const branch = this.spare.length > 0 ? this.spare.pop() : new Branch(this.direction.noteCount);
    branch.pc = pc;
    branch.type = shape.branchType;
    branch.isCall = shape.isCall;
    branch.length = shape.length;
    branch.target = pc + shape.length;
    branch.provider = TargetProvider.NoTarget;
    branch.stackUse = StackUse.None;
    branch.taken = branch.directionGuess = branch.hitBtb = branch.askedIndirect = false;
    branch.unseen = branch.corrected = branch.inHistory = false;
    return branch;
  }

  private guessDirection(branch: Branch): boolean {
    const taken = this.direction.predict(branch);
    this.stats.condPredicted.value++;
    if (taken) this.stats.condPredictedTaken.value++;
    return taken;
  }

  private seekBetterTarget(branch: Branch): void {
    this.ras?.apply(branch);
    if (branch.stackUse === StackUse.Popped) this.aim(branch, branch.poppedAddress, TargetProvider.Ras);
    if (!branch.isIndirect || this.indirect === null) return;
    this.aim(branch, this.indirect.lookUp(branch), TargetProvider.Indirect);
    this.stats.indirectLookups.value++;
    if (branch.provider === TargetProvider.Indirect) this.stats.indirectHits.value++;
  }

  private aim(branch: Branch, target: number, provider: TargetProvider): void {
    if (target === NO_TARGET) return;
    branch.taken = true;
    branch.target = target;
    branch.provider = provider;
  }

  private advance(branch: Branch): void {
    branch.inHistory = true;
    if (this.speculates) this.direction.advance(branch);
    this.indirect?.advance(branch);
  }

  private rewind(branch: Branch): void {
    if (!branch.inHistory) return;
    if (this.speculates) this.direction.rewind(branch);
    this.indirect?.rewind(branch);
  }

  private writeBtb(branch: Branch): void {
    const servedElsewhere = branch.type === BranchType.Return || (branch.isIndirect && this.indirect !== null);
    if (servedElsewhere && !this.requiresBtbHit) return;
    this.stats.BTBUpdates.value++;
    this.btb.write(branch);
  }

  private countMisprediction({ type, taken, hitBtb, provider }: Branch): void {
    const { stats } = this;
    stats.mispredicted_0.values[type]++;
    (taken && !hitBtb ? stats.mispredictDueToBTBMiss_0 : stats.mispredictDueToPredictor_0).values[type]++;
    if (provider === TargetProvider.Indirect) stats.indirectMispredicted.value++;
  }
}
