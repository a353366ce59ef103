import { Kind } from "../isa/instruction";
import { statsUnder } from "./o3-stats";
import type { StatsUnder } from "./o3-stats";
import { Fault, NONE, ringSize, Stage, usesLoadQueue } from "./op";
import type { Op } from "./op";
import type { InstructionQueue } from "./instruction-queue";
import type { Pipeline } from "./pipeline";
import type { Wires } from "./wires";

/** Lets so many results a cycle wake the ops that wait for them. The rest slip to later cycles. */
export class WriteBack {
  /** Results that have a place, squashed ones included. */
  pending = 0;
  /** A row for each coming cycle, of window positions. */
  private readonly rows: Int32Array;
  private readonly filled: Int32Array;
  private readonly rowMask: number;
  /**
   * How many cycles ahead the search for a free place starts. As in gem5, only execute's turn resets it, so loads that
   * return after a cycle that overflowed pass over a row that may have room.
   */
  private lead = 0;
  private room = 0;
  /** Results found in this cycle that arrive in the next: forwarded loads, and store-conditionals that fail in the core. */
  private readonly late: Int32Array;
  private lateCount = 0;
  private readonly width: number;
  private readonly ops: readonly Op[];
  private readonly wires: Wires;
  private readonly queue: InstructionQueue;
  private readonly stats: StatsUnder<"iew">;

  constructor(private readonly pipeline: Pipeline) {
    this.width = pipeline.params.wbWidth;
    this.ops = pipeline.window.ops;
    this.wires = pipeline.wires;
    this.queue = pipeline.queue;
    this.filled = new Int32Array(ringSize(Math.ceil((2 * this.ops.length) / this.width)));
    this.rows = new Int32Array(this.filled.length * this.width);
    this.rowMask = this.filled.length - 1;
    this.late = new Int32Array(this.ops.length);
    this.stats = statsUnder(pipeline.stats, "iew");
  }

  /** Writes back the results that were waiting for this cycle, and leaves the rest of its width to execute. */
  beginCycle(): void {
    const row = this.wires.turn & this.rowMask;
    const count = this.filled[row];
    this.lead = 0;
    this.room = this.width - count;
    if (count === 0) return;
    for (let place = row * this.width, end = place + count; place < end; place++) {
      if (this.rows[place] !== NONE) this.finish(this.ops[this.rows[place]]);
    }
    this.filled[row] = 0;
    this.pending -= count;
  }

  /** Returns whether there was anything to do. */
  endCycle(): boolean {
    const count = this.width - this.room;
    this.stats.writebackCount.value += count;
    return count > 0;
  }

  /** For a result of this cycle's execute. */
  add(op: Op): void {
    if (this.room > 0) {
      this.room--;
      this.finish(op);
    } else {
      if (this.lead === 0) this.lead = 1;
      this.enqueue(op);
    }
  }

  /** For a result that comes between cycles. */
  enqueue(op: Op): void {
    let row = (this.wires.turn + this.lead) & this.rowMask;
    while (this.filled[row] === this.width) row = (this.wires.turn + ++this.lead) & this.rowMask;
    op.stage = Stage.Finishing;
    op.place = row * this.width + this.filled[row]++;
    this.rows[op.place] = op.position;
    this.pending++;
  }

  addLate(op: Op): void {
    op.stage = Stage.Memory;
    this.late[this.lateCount++] = op.position;
  }

  /** Between cycles. */
  admitLate(): void {
    while (this.lateCount > 0) {
      const op = this.ops[this.late[--this.lateCount]];
      if (op.stage !== Stage.Squashed) this.enqueue(op);
    }
  }

  squash(op: Op): void {
    this.rows[op.place] = NONE;
  }

  private finish(op: Op): void {
    op.stage = Stage.Done;
    op.doneTurn = this.wires.turn;
    if (op.fault !== Fault.None) return;
    this.queue.wakeReaders(op);
    if (op.instruction.kind > Kind.Jump) this.finishOrdering(op);
  }

  private finishOrdering(op: Op): void {
    const { queue, pipeline } = this;
    const { kind, size } = op.instruction;
    if (size > 0) queue.release(op);
    if (usesLoadQueue(kind) || kind > Kind.Fence) return;
    if (kind === Kind.Fence) pipeline.dispatch.fenceFinished(op);
    else if (kind === Kind.Atomic) pipeline.storeSets.forget(op);
    queue.wakeFollowers(op);
  }
}
