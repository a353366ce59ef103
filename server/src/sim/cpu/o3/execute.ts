import type { BaseCPU } from "../base-cpu";
import { executeCsr } from "../isa/csr";
import { execute, ILLEGAL_ROUNDING } from "../isa/execute";
import { Kind, OpClass } from "../isa/instruction";
import type { RegisterFile } from "../isa/registers";
import type { LoadQueue } from "./load-queue";
import { statsUnder } from "./o3-stats";
import type { StatsUnder } from "./o3-stats";
import { Fault, NONE, ringSize, Stage, usesLoadQueue, usesStoreQueue } from "./op";
import type { Op, Window } from "./op";
import type { Pipeline } from "./pipeline";
import type { StoreQueue } from "./store-queue";
import type { StoreSets } from "./store-sets";
import type { Signals, Wires } from "./wires";
import type { WriteBack } from "./write-back";

/** Carries out each issued op, with real values, in the cycle that its latency ends. */
export class Execute {
  /** Ops whose cycle has not come, and those whose cycle this was. Both count squashed ones. */
  pending = 0;
  count = 0;
  /** A row for each coming cycle, of window positions in the order of issue. */
  private readonly rows: Int32Array;
  private readonly rowSize: number;
  private readonly rowMask: number;
  private readonly filled: Int32Array;
  /** How many ops at the start of each row took more than one cycle. */
  private readonly slow: Int32Array;
  private readonly extraDelay: number;
  private readonly core: BaseCPU;
  private readonly window: Window;
  private readonly wires: Wires;
  private readonly file: RegisterFile;
  private readonly loads: LoadQueue;
  private readonly stores: StoreQueue;
  private readonly storeSets: StoreSets;
  private readonly writeBack: WriteBack;
  private readonly stats: StatsUnder<"iew">;
  private readonly counts: StatsUnder<"executeStats0">;

  constructor(pipeline: Pipeline) {
    const { params } = pipeline;
    const latencies = new Set(pipeline.queue.units.flatMap((unit) => unit.pool.groups.map((group) => group.latency)));
    this.extraDelay = params.issueToExecuteDelay - 1;
    this.rowSize = params.issueWidth * latencies.size;
    this.filled = new Int32Array(ringSize(Math.max(...latencies) + this.extraDelay));
    this.slow = new Int32Array(this.filled.length);
    this.rows = new Int32Array(this.filled.length * this.rowSize);
    this.rowMask = this.filled.length - 1;
    this.core = pipeline.core;
    this.window = pipeline.window;
    this.wires = pipeline.wires;
    this.file = pipeline.registers.file;
    this.loads = pipeline.loads;
    this.stores = pipeline.stores;
    this.storeSets = pipeline.storeSets;
    this.writeBack = pipeline.writeBack;
    this.stats = statsUnder(pipeline.stats, "iew");
    this.counts = statsUnder(pipeline.stats, "executeStats0");
  }

  schedule(op: Op, latency: number): void {
    const row = (this.wires.turn + latency + this.extraDelay) & this.rowMask;
    op.stage = Stage.Issued;
    op.place = row * this.rowSize + this.filled[row]++;
    this.rows[op.place] = op.position;
    if (latency > 1) this.slow[row]++;
    this.pending++;
  }

  squash(op: Op): void {
    this.rows[op.place] = NONE;
  }

  /** As in gem5, one-cycle ops go first, and then the others from the latest issued back. */
  cycle(now: Signals): void {
    const { rows } = this;
    const row = this.wires.turn & this.rowMask;
    const count = (this.count = this.filled[row]);
    now.culprit = NONE;
    if (count === 0) return;
    const slow = this.slow[row];
    const { ops } = this.window;
    const first = row * this.rowSize;
    let executed = 0;
    for (let turn = 0; turn < count; turn++) {
      const position = rows[first + (turn < count - slow ? slow + turn : count - 1 - turn)];
      if (position === NONE) continue;
      this.run(ops[position], now);
      executed++;
    }
    this.filled[row] = this.slow[row] = 0;
    this.pending -= count;
    this.counts.numInsts.value += executed;
  }

  private run(op: Op, now: Signals): void {
    const { instruction } = op;
    if (instruction.kind > Kind.Jump) return this.runOther(op, now);
    const { file } = this;
    if (op.constant !== 0) {
      file.setWord(file.scratch, op.constant);
      instruction.run(file, op.d, op.a, file.scratch, op.c, instruction.rounding);
      return this.writeBack.add(op);
    }
    // The file holds the committed flags. An op's own count only if it commits.
    const committedFlags = file.fflags;
    const nextPc = execute(instruction, file, op.pc, op.d, op.a, op.b, op.c);
    if (instruction.opClass >= OpClass.FloatAdd) {
      op.fflags = file.fflags & ~committedFlags;
      file.fflags = committedFlags;
      if (nextPc === ILLEGAL_ROUNDING) op.fault = Fault.Rounding;
    } else if (instruction.kind !== Kind.Compute) {
      this.resolve(op, nextPc, now);
    }
    this.writeBack.add(op);
  }

  private resolve(op: Op, nextPc: number, now: Signals): void {
    this.counts.numBranches.value++;
    if (nextPc === op.nextPc) return;
    op.nextPc = nextPc;
    op.mispredicted = true;
    if (!this.precedesCulprit(op, now)) return;
    now.culprit = op.position;
    (op.predictedTaken ? this.stats.predictedTakenIncorrect : this.stats.predictedNotTakenIncorrect).value++;
  }

  private runOther(op: Op, now: Signals): void {
    const { instruction } = op;
    const { kind } = instruction;
    if (usesLoadQueue(kind)) {
      this.counts.numLoadInsts.value++;
      return this.accuse(op, this.loads.execute(op), now);
    }
    if (usesStoreQueue(kind)) {
      this.counts.numStoreInsts.value++;
      return this.accuse(op, this.stores.execute(op), now);
    }
    if (kind === Kind.Csr) executeCsr(instruction, this.file, op.d, op.a, this.core);
    else if (kind >= Kind.Ecall && op.fault === Fault.None) op.fault = Fault.Trap;
    this.writeBack.add(op);
  }

  /** `load`, if there is one, has wrongly gone ahead of `op`. */
  private accuse(op: Op, load: Op | null, now: Signals): void {
    if (load === null) return;
    this.stats.memOrderViolationEvents.value++;
    if (!this.precedesCulprit(op, now)) return;
    this.storeSets.learn(op, load);
    if (this.precedesCulprit(load, now)) now.culprit = load.position;
  }

  private precedesCulprit(op: Op, { culprit }: Signals): boolean {
    return culprit === NONE || this.window.age(op.position) < this.window.age(culprit);
  }
}
