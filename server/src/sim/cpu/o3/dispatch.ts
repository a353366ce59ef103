import { Kind } from "../isa/instruction";
import type { InstructionQueue } from "./instruction-queue";
import { Intake } from "./intake";
import type { LoadQueue } from "./load-queue";
import { statsUnder } from "./o3-stats";
import type { StatsUnder } from "./o3-stats";
import { NONE, usesLoadQueue, usesStoreQueue } from "./op";
import type { Op, Window } from "./op";
import type { Pipeline } from "./pipeline";
import type { StoreQueue } from "./store-queue";
import type { StoreSets } from "./store-sets";
import type { Signals, Wires } from "./wires";

/** Puts renamed ops in the instruction, load and store queues, and decides what each memory op must wait for. */
export class Dispatch {
  readonly intake = new Intake();
  /** The youngest fence that has not written back. Fences finish in order, so it stands for all of them. */
  private fence = NONE;
  private readonly window: Window;
  private readonly wires: Wires;
  private readonly queue: InstructionQueue;
  private readonly loads: LoadQueue;
  private readonly stores: StoreQueue;
  private readonly storeSets: StoreSets;
  private readonly width: number;
  private readonly renameDelay: number;
  private readonly stats: StatsUnder<"iew">;
  private readonly conflicts: StatsUnder<"MemDepUnit__0">;

  constructor({ params, window, wires, queue, loads, stores, storeSets, stats }: Pipeline) {
    this.window = window;
    this.wires = wires;
    this.queue = queue;
    this.loads = loads;
    this.stores = stores;
    this.storeSets = storeSets;
    this.width = params.dispatchWidth;
    this.renameDelay = params.renameToIEWDelay;
    this.stats = statsUnder(stats, "iew");
    this.conflicts = statsUnder(stats, "MemDepUnit__0");
  }

  cycle(now: Signals, commit: Signals): void {
    const { intake } = this;
    const isStalled = commit.stillSquashing || this.queue.free === 0;
    const offered = intake.open(this.wires.ago(this.renameDelay).renamed, commit.squashes, isStalled);
    now.dispatchedLoads = 0;
    now.dispatchedStores = 0;
    now.dispatched = offered === 0 ? 0 : this.dispatchOps(Math.min(offered, this.width), now);
    now.dispatchStops = intake.stopsPredecessor;
  }

  fenceFinished(op: Op): void {
    if (this.fence === op.position) this.fence = NONE;
  }

  /** For the youngest fence, whose `follows` names the one before it. */
  fenceSquashed(op: Op): void {
    if (this.fence === op.position) this.fence = this.queue.unfinishedLeader(op);
  }

  private dispatchOps(limit: number, now: Signals): number {
    const { intake, queue, stats } = this;
    const { ops, mask } = this.window;
    let count = 0;
    for (; count < limit; count++) {
      const op = ops[(intake.next + count) & mask];
      const { kind } = op.instruction;
      if (!queue.findRoom(op)) {
        intake.obstacle = stats.iqFullEvents;
        break;
      }
      op.follows = 0;
      if (kind > Kind.Jump && !this.order(op, kind, now)) {
        intake.obstacle = stats.lsqFullEvents;
        break;
      }
      queue.insert(op);
    }
    intake.close(count, mask);
    stats.dispatchedInsts.value += count;
    return count;
  }

  /** Gives a memory op its queue entry, and it or a fence its place in the order. Returns false if the queue is full. */
  private order(op: Op, kind: Kind, now: Signals): boolean {
    const { queue, stats } = this;
    if (usesLoadQueue(kind)) {
      if (this.loads.free === 0) return false;
      this.loads.insert(op, this.stores.tail);
      now.dispatchedLoads++;
      stats.dispLoadInsts.value++;
      if (this.follow(op)) this.conflicts.conflictingLoads.value++;
    } else if (usesStoreQueue(kind)) {
      if (this.stores.free === 0) return false;
      this.stores.insert(op, this.loads.tail);
      now.dispatchedStores++;
      stats.dispStoreInsts.value++;
      if (kind === Kind.Store && this.follow(op)) this.conflicts.conflictingStores.value++;
      this.storeSets.remember(op);
      queue.lead(op);
    } else if (kind === Kind.Fence) {
      if (this.fence !== NONE) queue.follow(op, this.fence);
      this.fence = op.position;
      queue.lead(op);
    }
    if (op.instruction.nonSpeculative) stats.dispNonSpecInsts.value++;
    return true;
  }

  private follow(op: Op): boolean {
    const leader = this.fence !== NONE ? this.fence : this.storeSets.lastStoreFor(op);
    if (leader !== NONE) this.queue.follow(op, leader);
    return leader !== NONE;
  }
}
