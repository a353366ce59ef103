import { Cmd } from "../../ports/commands";
import { AtomicOp, Mark } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import type { BaseCPU } from "../base-cpu";
import { finishLoad, storeData } from "../isa/execute";
import { Kind } from "../isa/instruction";
import type { RegisterFile } from "../isa/registers";
import { Access } from "./access";
import type { DataPort } from "./data-port";
import { statsUnder } from "./o3-stats";
import type { StatsUnder } from "./o3-stats";
import { NONE, ringSize, Stage } from "./op";
import type { Op } from "./op";
import type { Pipeline } from "./pipeline";
import type { WriteBack } from "./write-back";

export class Store extends Access {
  cmd: Cmd = Cmd.WriteReq;
  atomicOp: AtomicOp = AtomicOp.Swap;
}

/** Stores and atomic operations, from dispatch until the cache has answered. Their tags are negative. */
export class StoreQueue {
  free: number;
  /** From the oldest: sent, then free to go, then waiting for commit. */
  head = 0;
  firstUnsent = 0;
  firstUncommitted = 0;
  tail = 0;
  /** Stores that have committed and have not been answered. Commit counts them up. */
  outstanding = 0;
  readonly entries: readonly Store[];
  readonly mask: number;
  private readonly isOneAtATime: boolean;
  private readonly core: BaseCPU;
  private readonly file: RegisterFile;
  private readonly port: DataPort;
  private readonly writeBack: WriteBack;
  private readonly stats: StatsUnder<"lsq0">;

  constructor(private readonly pipeline: Pipeline) {
    const { params } = pipeline;
    this.free = params.SQEntries;
    this.entries = Array.from({ length: ringSize(params.SQEntries) }, (_, index) => new Store(~index));
    this.mask = this.entries.length - 1;
    this.isOneAtATime = params.needsTSO;
    this.core = pipeline.core;
    this.file = pipeline.registers.file;
    this.port = pipeline.port;
    this.writeBack = pipeline.writeBack;
    this.stats = statsUnder(pipeline.stats, "lsq0");
  }

  get length(): number {
    return (this.tail - this.head) & this.mask;
  }

  insert(op: Op, loadTail: number): void {
    this.entries[this.tail].open(op, loadTail);
    op.entry = this.tail;
    this.tail = (this.tail + 1) & this.mask;
    this.free--;
  }

  /** Returns the oldest load that has wrongly gone ahead of it, if any. */
  execute(op: Op): Op | null {
    const { instruction } = op;
    const store = this.entries[op.entry];
    if (!store.locate(op, this.file, this.core)) {
      this.writeBack.add(op);
      return null;
    }
    storeData(instruction, this.file, op.b, store.words);
    if (instruction.kind === Kind.Store) {
      store.cmd = Cmd.WriteReq;
      this.writeBack.add(op);
    } else {
      this.executeAtomic(op, store);
    }
    return this.pipeline.loads.overtakerOf(store);
  }

  /** The entry of the youngest older store that has executed, is still here and shares a byte with a load; or NONE. */
  youngestOverlapping(load: Access): number {
    for (let entry = load.mark; entry !== this.firstUnsent;) {
      entry = (entry - 1) & this.mask;
      const store = this.entries[entry];
      if (store.size > 0 && store.meets(load, 0)) return entry;
    }
    return NONE;
  }

  /** The news has come that so many more have committed. */
  allow(count: number): void {
    this.firstUncommitted = (this.firstUncommitted + count) & this.mask;
  }

  /** Sends, in order, as many as may go. */
  send(): void {
    while (this.firstUnsent !== this.firstUncommitted) {
      const entry = this.firstUnsent;
      const store = this.entries[entry];
      if (this.isOneAtATime && entry !== this.head) return;
      if (!this.port.isRefused) this.pipeline.isBusy = true;
      if (!this.port.send(store, store.cmd, store.atomicOp)) return;
      this.markSent(entry);
    }
  }

  receive(packet: Packet): void {
    const store = this.entries[~packet.tag];
    if (!this.port.receive(store, packet)) return;
    if (store.cmd === Cmd.WriteReq) {
      this.outstanding--;
    } else {
      const op = this.pipeline.window.ops[store.position];
      if (store.cmd === Cmd.SwapReq) finishLoad(op.instruction, this.file, op.d, store.words);
      else this.file.setWord(op.d, packet.has(Mark.ConditionFailed) ? 1 : 0);
      this.writeBack.enqueue(op);
    }
    this.freeAnswered();
  }

  /** For the youngest store. */
  squash(op: Op): void {
    this.tail = op.entry;
    this.free++;
    this.stats.squashedStores.value++;
  }

  /** Commit has released it, so it is the oldest entry and goes without waiting to commit. */
  private executeAtomic(op: Op, store: Store): void {
    store.cmd = op.instruction.kind === Kind.Atomic ? Cmd.SwapReq : Cmd.StoreCondReq;
    store.atomicOp = op.instruction.atomicOp;
    op.stage = Stage.Memory;
    this.allow(1);
    if (store.cmd === Cmd.SwapReq || this.core.takeReservation(store.first)) return;
    this.file.setWord(op.d, 1);
    this.writeBack.addLate(op);
    store.unanswered = 0;
    this.markSent(op.entry);
    this.freeAnswered();
  }

  private markSent(entry: number): void {
    this.firstUnsent = (entry + 1) & this.mask;
    this.pipeline.loads.storeLeft(entry);
  }

  private freeAnswered(): void {
    while (this.head !== this.firstUnsent && this.entries[this.head].unanswered === 0) {
      this.head = (this.head + 1) & this.mask;
      this.free++;
      this.pipeline.iew.hasNews = true;
    }
  }
}
