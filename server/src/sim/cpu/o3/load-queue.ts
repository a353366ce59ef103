import { Cmd } from "../../ports/commands";
import type { Packet } from "../../ports/packet";
import { NO_RESERVATION } from "../base-cpu";
import type { BaseCPU } from "../base-cpu";
import { finishLoad } from "../isa/execute";
import { Kind } from "../isa/instruction";
import type { RegisterFile } from "../isa/registers";
import { Access } from "./access";
import type { DataPort } from "./data-port";
import { statsUnder } from "./o3-stats";
import type { StatsUnder } from "./o3-stats";
import { Fault, NONE, ringSize, Stage } from "./op";
import type { Op } from "./op";
import type { Pipeline } from "./pipeline";
import type { WriteBack } from "./write-back";

export class Load extends Access {
  /** Another core has taken its line since it executed. */
  lostLine = false;
  /** It went ahead of an older load to the same chunk; and the reverse. */
  overtook = false;
  wasOvertaken = false;
  /** The cache has given it its value. */
  hasValue = false;
  /** It is parked until a store has left, rather than until the cache takes requests. */
  awaitsStore = false;
  /** The cycles of its first execution and of its value's arrival. */
  firstCycle = NaN;
  lastCycle = NaN;
}

/** Loads from dispatch to commit. They run as early as they can, and are caught here if that proves too early. */
export class LoadQueue {
  /** Counts a committed load's entry only once the news of the commit has come. */
  free: number;
  head = 0;
  tail = 0;
  readonly entries: readonly Load[];
  readonly mask: number;
  /** No entry from here to the tail has executed, which cuts short most searches. */
  private executedEnd = 0;
  private parked = 0;
  /** The oldest load that waits for a store to leave, and that store. */
  private stalledLoad = NONE;
  private stallingStore = NONE;
  private readonly chunkMask: number;
  private readonly checksLoads: boolean;
  private readonly core: BaseCPU;
  private readonly ops: readonly Op[];
  private readonly file: RegisterFile;
  private readonly port: DataPort;
  private readonly writeBack: WriteBack;
  private readonly stats: StatsUnder<"lsq0">;

  constructor(private readonly pipeline: Pipeline) {
    const { params } = pipeline;
    this.free = params.LQEntries;
    this.entries = Array.from({ length: ringSize(params.LQEntries) }, (_, index) => new Load(index));
    this.mask = this.entries.length - 1;
    this.chunkMask = (1 << params.LSQDepCheckShift) - 1;
    this.checksLoads = params.LSQCheckLoads;
    this.core = pipeline.core;
    this.ops = pipeline.window.ops;
    this.file = pipeline.registers.file;
    this.port = pipeline.port;
    this.writeBack = pipeline.writeBack;
    this.stats = statsUnder(pipeline.stats, "lsq0");
    this.stats.loadToUse.setBuckets(0, 299, 10);
  }

  get length(): number {
    return this.age(this.tail);
  }

  insert(op: Op, storeTail: number): void {
    const load = this.entries[this.tail];
    load.open(op, storeTail);
    load.lostLine = load.overtook = load.wasOvertaken = load.hasValue = false;
    load.firstCycle = NaN;
    op.entry = this.tail;
    this.tail = (this.tail + 1) & this.mask;
    this.free--;
  }

  /** Returns the oldest younger load that must now be squashed, if any. */
  execute(op: Op): Op | null {
    const load = this.entries[op.entry];
    if (Number.isNaN(load.firstCycle)) load.firstCycle = this.pipeline.cycle;
    // A load that the cache refused has its address already, and may have sent its first part.
    if (load.size === 0 && !load.locate(op, this.file, this.core)) {
      this.writeBack.add(op);
      return null;
    }
    const store = this.pipeline.stores.youngestOverlapping(load);
    if (store !== NONE) {
      if (!this.forward(op, load, store)) return null;
    } else if (this.port.send(load, op.instruction.kind === Kind.Load ? Cmd.ReadReq : Cmd.LoadLockedReq)) {
      op.stage = Stage.Memory;
    } else {
      this.park(op, load, false);
    }
    const next = (op.entry + 1) & this.mask;
    if (this.age(next) >= this.age(this.executedEnd)) {
      this.executedEnd = next;
      return null;
    }
    return this.checksLoads ? this.checkYoungerLoads(load, next) : null;
  }

  /** The oldest load that has gone ahead of a store to the same chunk, if any. */
  overtakerOf(store: Access): Op | null {
    for (let age = this.age(store.mark), end = this.age(this.executedEnd); age < end; age++) {
      const load = this.at(age);
      if (load.size > 0 && store.meets(load, this.chunkMask)) return this.ops[load.position];
    }
    return null;
  }

  receive(packet: Packet): void {
    const load = this.entries[packet.tag];
    if (!this.port.receive(load, packet)) return;
    const op = this.ops[load.position];
    load.hasValue = true;
    if (load.wasOvertaken) this.replayStaleOvertakers(load);
    this.finish(op, load, this.core.clock.cycle);
    this.writeBack.enqueue(op);
  }

  /** Another core takes or writes a line, so loads that read it out of order may have seen time run backwards. */
  lineLost(line: number): void {
    const { needsTSO } = this.pipeline.params;
    for (let age = 0, end = this.age(this.executedEnd); age < end; age++) {
      const load = this.at(age);
      if (load.size === 0 || !load.touches(line, this.core.sim.lineSize)) continue;
      load.lostLine = true;
      if (age > 0 && (load.overtook || needsTSO)) this.ops[load.position].fault = Fault.Replay;
    }
  }

  /** The cache takes requests again. */
  resumeRefused(): void {
    if (this.parked > 0) this.unpark(false);
  }

  storeLeft(store: number): void {
    if (store !== this.stallingStore) return;
    this.stalledLoad = this.stallingStore = NONE;
    this.unpark(true);
  }

  /** A load-reserved makes its reservation only now, so that one on a wrong path cannot renew a lost one. */
  commit(op: Op): void {
    const load = this.entries[this.head];
    this.head = (this.head + 1) & this.mask;
    this.stats.loadToUse.sample(load.lastCycle - load.firstCycle + 1);
    if (op.instruction.kind === Kind.Load) return;
    if (load.lostLine) this.core.reservedLine = NO_RESERVATION;
    else this.core.reserve(load.first);
  }

  /** For the youngest load. */
  squash(op: Op): void {
    const load = this.entries[op.entry];
    if (op.stage === Stage.Parked) this.parked--;
    if (op.entry === this.stalledLoad) this.stalledLoad = this.stallingStore = NONE;
    if (this.executedEnd === this.tail) this.executedEnd = op.entry;
    load.close();
    this.tail = op.entry;
    this.free++;
    this.stats.squashedLoads.value++;
  }

  at(age: number): Load {
    return this.entries[(this.head + age) & this.mask];
  }

  private age(entry: number): number {
    return (entry - this.head) & this.mask;
  }

  /** Takes the value from an older store or, if that cannot give all of it, waits for it to leave and returns false. */
  private forward(op: Op, load: Load, entry: number): boolean {
    const store = this.pipeline.stores.entries[entry];
    const offset = store.offsetOf(load);
    const { size } = load;
    load.close();
    if (offset >= 0 && offset + size <= store.size && op.instruction.kind === Kind.Load && store.cmd === Cmd.WriteReq) {
      for (let index = 0; index < size; index++) load.bytes[index] = store.bytes[offset + index];
      load.size = size;
      this.stats.forwLoads.value++;
      this.finish(op, load, this.pipeline.cycle + 1);
      this.writeBack.addLate(op);
      return true;
    }
    if (this.stalledLoad === NONE || this.age(op.entry) < this.age(this.stalledLoad)) {
      this.stalledLoad = op.entry;
      this.stallingStore = entry;
    }
    this.stats.rescheduledLoads.value++;
    this.park(op, load, true);
    return false;
  }

  private finish(op: Op, load: Load, cycle: number): void {
    finishLoad(op.instruction, this.file, op.d, load.words);
    load.lastCycle = cycle;
  }

  private park(op: Op, load: Load, awaitsStore: boolean): void {
    op.stage = Stage.Parked;
    load.awaitsStore = awaitsStore;
    this.parked++;
  }

  private unpark(awaitsStore: boolean): void {
    for (let age = 0; age < this.length; age++) {
      const load = this.at(age);
      const op = this.ops[load.position];
      if (op.stage !== Stage.Parked || load.awaitsStore !== awaitsStore) continue;
      this.parked--;
      this.pipeline.queue.makeReady(op);
    }
  }

  private checkYoungerLoads(older: Load, first: number): Op | null {
    for (let entry = first; entry !== this.executedEnd; entry = (entry + 1) & this.mask) {
      const load = this.entries[entry];
      if (load.size === 0 || !older.meets(load, this.chunkMask)) continue;
      if (load.lostLine) return this.ops[load.position];
      load.overtook = older.wasOvertaken = true;
    }
    return null;
  }

  /** A line that was evicted hears no snoop, so a younger load that read it earlier is also checked by its value. */
  private replayStaleOvertakers(older: Load): void {
    for (let entry = (older.tag + 1) & this.mask; entry !== this.executedEnd; entry = (entry + 1) & this.mask) {
      const load = this.entries[entry];
      if (!load.hasValue || !older.meets(load, 0)) continue;
      const offset = older.offsetOf(load);
      for (let index = Math.max(0, offset); index < Math.min(older.size, offset + load.size); index++) {
        if (older.bytes[index] !== load.bytes[index - offset]) this.ops[load.position].fault = Fault.Replay;
      }
    }
  }
}
