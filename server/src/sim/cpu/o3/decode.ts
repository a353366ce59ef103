import { directTarget } from "../isa/execute";
import { Kind } from "../isa/instruction";
import { Intake, Status } from "./intake";
import { statsUnder } from "./o3-stats";
import type { StatsUnder } from "./o3-stats";
import type { Op, Window } from "./op";
import type { Pipeline } from "./pipeline";
import { SlotOutcome } from "./slots";
import type { Signals, Wires } from "./wires";

/** Passes ops on to rename, and redirects fetch if it went astray after a branch whose target is in its bits. */
export class Decode {
  readonly intake = new Intake();
  private readonly window: Window;
  private readonly wires: Wires;
  private readonly width: number;
  private readonly fetchDelay: number;
  private readonly renameDelay: number;
  private readonly commitDelay: number;
  private readonly stats: StatsUnder<"decode">;

  constructor(private readonly pipeline: Pipeline) {
    const { params } = pipeline;
    this.window = pipeline.window;
    this.wires = pipeline.wires;
    this.width = params.decodeWidth;
    this.fetchDelay = params.fetchToDecodeDelay;
    this.renameDelay = params.renameToDecodeDelay;
    this.commitDelay = params.commitToDecodeDelay;
    this.stats = statsUnder(pipeline.stats, "decode");
  }

  cycle(now: Signals): void {
    const { intake, wires } = this;
    const input = wires.ago(this.fetchDelay);
    const isStalled = wires.ago(this.renameDelay).renameStops;
    const offered = intake.open(input.fetched, wires.ago(this.commitDelay).squashes, isStalled);
    const isHeldBack = intake.status === Status.Blocked || intake.status === Status.Unblocking;
    now.decoded = offered === 0 ? 0 : this.decodeOps(Math.min(offered, this.width));
    now.decodeGap = isHeldBack ? SlotOutcome.BackPressure : input.fetchGap;
    now.decodeStops = intake.stopsPredecessor;
  }

  private decodeOps(limit: number): number {
    const { intake } = this;
    const { ops, mask } = this.window;
    let count = 0;
    while (count < limit) {
      const op = ops[(intake.next + count++) & mask];
      if (!op.instruction.isDirect || this.wentRight(op)) continue;
      intake.held = count;
      this.pipeline.squashFromDecode(op);
      break;
    }
    intake.close(count, mask);
    this.stats.decodedInsts.value += count;
    return count;
  }

  /** A conditional branch that was predicted not taken has to wait for execute. */
  private wentRight(op: Op): boolean {
    if (op.instruction.kind === Kind.Branch && !op.predictedTaken) return true;
    const target = directTarget(op.instruction, op.pc);
    this.stats.branchResolved.value++;
    if (target === op.nextPc) return true;
    this.stats.branchMispred.value++;
    op.nextPc = target;
    op.mispredicted = true;
    return false;
  }
}
