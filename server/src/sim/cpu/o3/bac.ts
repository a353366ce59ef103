import { BranchType } from "../isa/instruction";
import type { BranchShape } from "../isa/instruction";
import type { Branch } from "../predict/branch";
import type { BranchPredictor } from "../predict/branch-predictor";
import { NO_ENTRY } from "../predict/btb";
import type { FetchTarget, FetchTargetQueue } from "./ftq";
import type { O3Params } from "./o3-params";
import { statsUnder } from "./o3-stats";
import type { O3Stats, StatsUnder } from "./o3-stats";
import { Resteer } from "./slots";
import { Tallies } from "./tallies";

/** As in gem5, Blocked is never entered: a full queue is the only thing that holds BAC back. */
export const enum BacStatus {
  Idle,
  Running,
  Squashing,
  Blocked,
  FtqFull,
  FtqLocked,
}

/** What a later stage found. Decode finds only the first. */
export const enum BranchFinding {
  TargetAtDecode,
  Taken,
  NotTaken,
  MemoryOrder,
  Trap,
}

/**
 * The branch address calculation stage, which is all that the pipeline sees of the branch unit. Decoupled, it follows a
 * PC of its own through the BTB and fills the fetch target queue. Coupled, it predicts each branch as fetch meets it.
 */
export class Bac {
  status: BacStatus = BacStatus.Idle;
  // A field that starts from NaN is stored as a double from the first use.
  pc = NaN;
  /** It makes no targets: the core is draining or has no thread. */
  isHalted = true;
  /** Cycles until it hears of a squash by decode or commit; 0 if none is on its way. */
  squashIn = 0;
  /** It heard of one in this cycle, and `pc` is where fetch must go. */
  heardSquash = false;
  /** Targets made in this cycle. */
  made = 0;
  readonly targetSizes: Tallies;
  readonly targetsPerCycle: Tallies;
  private finding: BranchFinding = BranchFinding.Trap;
  private squashPc = NaN;
  private droppedBranches = 0;
  private committedBranches = 0;
  private resteerIn = 0;
  private resteerPc = NaN;
  private readonly isDecoupled: boolean;
  private readonly searchWidth: number;
  private readonly stride: number;
  private readonly maxTargets: number;
  private readonly maxTaken: number;
  private readonly stats: StatsUnder<"bac">;
  private readonly resteers: Float64Array;

  constructor(
    private readonly params: O3Params,
    private readonly unit: BranchPredictor,
    readonly ftq: FetchTargetQueue,
    stats: O3Stats,
  ) {
    this.isDecoupled = params.decoupledFrontEnd;
    this.searchWidth = params.fetchTargetWidth;
    this.stride = params.minInstSize;
    this.maxTargets = params.maxFTPerCycle;
    this.maxTaken = params.maxTakenPredPerCycle;
    this.stats = statsUnder(stats, "bac");
    this.resteers = stats.resteers.values;
    this.targetSizes = new Tallies(this.stats.ftSizeDist, this.searchWidth + this.stride, 4, this.searchWidth);
    this.targetsPerCycle = new Tallies(this.stats.ftNumber, this.maxTargets);
  }

  /** `committed` is how many more branches it now hears have committed. */
  cycle(committed: number): void {
    this.made = 0;
    this.heardSquash = this.squashIn > 0 && --this.squashIn === 0;
    const hearsResteer = this.resteerIn > 0 && --this.resteerIn === 0;
    if (this.heardSquash) this.repair();
    // A branch must be corrected before it trains, however slow the news of its correction.
    this.committedBranches += committed;
    if (this.committedBranches > 0 && this.squashIn === 0) {
      this.unit.commit(this.committedBranches);
      this.committedBranches = 0;
    }
    if (!this.isDecoupled) return;
    if (this.heardSquash) {
      this.status = BacStatus.Squashing;
    } else if (hearsResteer) {
      this.ftq.squash();
      this.pc = this.resteerPc;
      this.status = BacStatus.Squashing;
      this.resteers[Resteer.WrongBtbEntry]++;
    } else if ((this.status = this.nextStatus()) === BacStatus.Running) {
      this.makeTargets();
    }
  }

  /**
   * Decode or commit has dropped ops, among them so many branches, and the path goes on at `pc`.
   * It replaces any squash still on its way, which can only be for a younger op.
   */
  squash(finding: BranchFinding, pc: number, droppedBranches: number): void {
    const { decodeToFetchDelay, commitToFetchDelay } = this.params;
    this.squashIn = finding === BranchFinding.TargetAtDecode ? decodeToFetchDelay : commitToFetchDelay;
    this.finding = finding;
    this.squashPc = pc;
    this.droppedBranches += droppedBranches;
  }

  /** Fetch, which is at `pc`, has found that the queue does not follow its path. */
  resteer(pc: number): void {
    this.ftq.isValid = false;
    this.resteerIn = this.params.fetchToBacDelay;
    this.resteerPc = pc;
  }

  /** Gives the prediction for a branch that is being fetched. */
  branchFetched(pc: number, shape: BranchShape): Branch {
    const branch = this.isDecoupled ? this.reconcile(pc, shape, this.ftq.at(0)) : this.unit.predict(pc, shape);
    this.unit.track(branch);
    this.count(branch);
    return branch;
  }

  private nextStatus(): BacStatus {
    const { ftq, status } = this;
    if (this.isHalted || !ftq.isValid) return BacStatus.Idle;
    if (ftq.isLocked && (status === BacStatus.Running || status === BacStatus.FtqLocked)) return BacStatus.FtqLocked;
    return ftq.isFull ? BacStatus.FtqFull : BacStatus.Running;
  }

  private makeTargets(): void {
    const { ftq } = this;
    for (let taken = 0; this.made < this.maxTargets && taken < this.maxTaken && !ftq.isFull; this.made++) {
      const target = ftq.at(ftq.length);
      this.search(target);
      if (target.branch !== null && target.branch.taken) taken++;
      this.pc = target.next;
      ftq.insert();
    }
    this.stats.fetchTargets.value += this.made;
    this.targetsPerCycle.counts[this.made]++;
    if (ftq.isFull) this.status = BacStatus.FtqFull;
  }

  /** Ends a target at the first address that the BTB knows, or at the search's limit. */
  private search(target: FetchTarget): void {
    const { btb } = this.unit;
    const { searchWidth, stride } = this;
    const low = this.pc | 0;
    const distance = btb.distanceToBranch(low, stride, searchWidth);
    const entry = btb.find((low + distance) | 0);
    this.targetSizes.counts[distance]++;
    target.start = this.pc;
    target.end = this.pc + distance;
    target.next = target.end + stride;
    if (entry === NO_ENTRY) return;
    const branch = (target.branch = this.unit.predict(target.end, btb.shapeAt(entry)));
    if (branch.taken) target.next = branch.target;
    this.count(branch);
  }

  /** The pre-decode update: a real branch claims the head's prediction, or gets a stand-in if BAC did not see it. */
  private reconcile(pc: number, shape: BranchShape, head: FetchTarget): Branch {
    const { stats } = this;
    const predicted = pc === head.end ? head.branch : null;
    stats.preDecUpdate.values[shape.branchType]++;
    if (predicted !== null && predicted.type === shape.branchType) {
      head.branch = null;
      // The entry may be another branch's, of another length.
      predicted.length = shape.length;
      if (!predicted.taken) predicted.target = pc + shape.length;
      return predicted;
    }
    if (predicted !== null) {
      stats.typeMissmatch.value++;
      this.ftq.lock();
    }
    stats.noHistByType.values[shape.branchType]++;
    return this.unit.standIn(pc, shape);
  }

  private count(branch: Branch): void {
    this.stats.branches.value++;
    if (branch.taken) this.stats.predTakenBranches.value++;
  }

  /** Unwinds the predictor youngest first: the queue's predictions, then those of dropped ops, then the culprit's. */
  private repair(): void {
    const { finding, stats, unit } = this;
    if (this.isDecoupled) this.ftq.squash();
    unit.squash(this.droppedBranches);
    this.droppedBranches = 0;
    this.resteerIn = 0;
    this.pc = this.squashPc;
    if (finding >= BranchFinding.MemoryOrder) {
      stats.noBranchMisspredict.value++;
      this.resteers[finding === BranchFinding.Trap ? Resteer.Trap : Resteer.MemoryOrder]++;
      return;
    }
    const byDecode = finding === BranchFinding.TargetAtDecode;
    (byDecode ? stats.squashBranchDecode : stats.squashBranchCommit).value++;
    this.resteers[this.blame(unit.correct(finding !== BranchFinding.NotTaken, this.pc, byDecode), byDecode)]++;
  }

  private blame(branch: Branch, byDecode: boolean): Resteer {
    const isDirect = !branch.isIndirect && branch.type !== BranchType.Return;
    const wouldHaveHelped = branch.unseen || (branch.directionGuess && (isDirect || this.unit.params.requiresBTBHit));
    if (!branch.hitBtb && wouldHaveHelped) return Resteer.BtbMiss;
    if (byDecode) return Resteer.WrongBtbEntry;
    return isDirect ? Resteer.Direction : branch.isIndirect ? Resteer.Indirect : Resteer.Return;
  }
}
