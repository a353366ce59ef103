import type { ComponentSpec, ParamsOf, StatsOf } from "../declare/spec";
import { formatCount } from "../declare/units";
import { Component } from "../kernel/component";
import type { ComponentContext, HeldPacket } from "../kernel/component";
import type { Tick } from "../kernel/events";
import type { Requestor } from "../kernel/requestors";
import { notState } from "../kernel/snapshot";
import type { InstructionCounter } from "../kernel/system";
import type { View } from "../kernel/view";
import { PAGE_BYTES } from "../memory/physical-memory";
import { Cmd, Trait } from "../ports/commands";
import { accessFunctionally } from "../ports/functional";
import { RequestFlag } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { RequestPort } from "../ports/port";
import { baseCpuSpec } from "./base-cpu-spec";
import type { CoreModel } from "./core-model";
import { CoreProbe } from "./core-probe";
import { Csr } from "./isa/csr";
import type { CounterSource } from "./isa/csr";
import { Kind } from "./isa/instruction";
import type { Instruction } from "./isa/instruction";
import { Reg } from "./isa/registers";
import { systemCall } from "./linux/system-call";
import { performM5 } from "./m5-ops";
import { addressOfPage, pageOfHalves } from "./process/address-space";
import type { Process } from "./process/process";
import { InstructionTally } from "./tally";
import { Thread } from "./thread";

export const NO_RESERVATION = -1;
/** A PC is a double, so no code can run from here on. A model treats such an address as unmapped. */
export const CODE_LIMIT = 2 ** 53;

export type AccessKind = "fetch" | "load" | "store";

const ACCESS_VERBS: Record<AccessKind, string> = { fetch: "jumped to", load: "read", store: "wrote to" };

/** Told once when a core has completed a given number of instructions. */
export interface InstructionAlarm {
  instructionsReached(): void;
}

/**
 * What every core has: a thread, two ports, counts, and all dealings with the process.
 * A subclass adds the model that decides when things happen.
 */
export abstract class BaseCPU<Spec extends ComponentSpec = typeof baseCpuSpec>
  extends Component<Spec & typeof baseCpuSpec>
  implements InstructionCounter, CounterSource
{
  /** The model that the description asked for. */
  abstract readonly ownModel: CoreModel;
  /** The one that runs now. Set in `init`. */
  model!: CoreModel;

  readonly name = this.sim.graph.shortName(this.node);
  /** The core's place among all cores, which packets carry as their context. */
  readonly context = this.sim.graph.ofType("BaseCPU").indexOf(this.node);
  readonly thread: Thread;
  readonly icachePort: RequestPort;
  readonly dcachePort: RequestPort;
  readonly instRequestor: Requestor;
  readonly dataRequestor: Requestor;
  readonly tally = new InstructionTally();
  /** The debugger's way in. */
  readonly probe: CoreProbe;
  /** Since the run began, whatever the model. Fields that start from NaN are stored as doubles from the first use. */
  totalInstructions = NaN;
  /** The count at which a limit or an alarm is next due. */
  nextStop = NaN;
  /** The first address of the line that load-reserved has claimed. */
  reservedLine = NaN;
  /** The run is about to end, so the core stays still after the drain. */
  isParked = false;
  private totalFences = 0;
  private alarm: InstructionAlarm | null = null;
  private alarmAt = Infinity;
  private instructionLimit: number;
  private isHeld = true;
  private modelSince: Tick = 0;
  private readonly hasCaches = this.sim.graph.nodes.some((node) => this.sim.graph.spec(node).category === "cache");

  constructor(context: ComponentContext) {
    super(context);
    const params = this.params as ParamsOf<typeof baseCpuSpec>;
    this.thread = new Thread(this.base, this.part<Process>(params.workload));
    this.probe = notState(new CoreProbe(this.base));
    this.instRequestor = this.addRequestor("inst", true);
    this.dataRequestor = this.addRequestor("data");
    this.instRequestor.onMiss = this.dataRequestor.onMiss = (cache, pc) =>
      this.thread.process.missProfile.count(cache, pc);
    this.instructionLimit = Math.min(params.max_insts_any_thread ?? Infinity, params.max_insts_all_threads ?? Infinity);
    this.totalInstructions = 0;
    this.nextStop = this.instructionLimit;
    this.reservedLine = NO_RESERVATION;
    this.icachePort = this.requestPort("icache_port", {
      response: (packet) => this.answered(this.instRequestor, this.model.fetchResponse(packet)),
      retry: () => this.model.fetchRetry(),
    });
    this.dcachePort = this.requestPort("dcache_port", {
      response: (packet) => this.answered(this.dataRequestor, this.model.dataResponse(packet)),
      retry: () => this.model.dataRetry(),
      snooping: { timing: (packet) => this.snoop(packet), atomic: (packet) => this.snoop(packet), functional() {} },
    });
  }

  get totalOps(): number {
    return this.totalInstructions + this.totalFences;
  }

  /** The present model answers for the cycles since this tick. */
  get countsFrom(): Tick {
    return Math.max(this.modelSince, this.sim.statsStart);
  }

  /** How near the instruction limit is, if there is one. */
  get progress(): number | null {
    return this.instructionLimit === Infinity ? null : this.totalInstructions / this.instructionLimit;
  }

  override init(): void {
    this.model = this.ownModel;
    this.model.init?.(this.sim.memoryMode);
    this.thread.process.enlist(this.thread);
  }

  override startup(): void {
    this.resume();
  }

  /** A timing fetch. If it is never sent, give it to `abandon`; a response that is accepted must be released. */
  newFetch(address: number, size: number, pc: number): Packet {
    const packet = this.newRequest(this.instRequestor, Cmd.ReadReq, address, size, pc);
    packet.flags = RequestFlag.InstructionFetch;
    return packet;
  }

  /** A timing load, store or atomic operation, on the same terms. */
  newAccess(cmd: Cmd, address: number, size: number, pc: number): Packet {
    return this.newRequest(this.dataRequestor, cmd, address, size, pc);
  }

  abandon(packet: Packet): void {
    this.sim.requestors[packet.requestor].issued--;
    this.sim.packets.release(packet);
  }

  /** Counts an instruction whose last operation has completed. A drain or the run's end may begin inside this call. */
  retire(instruction: Instruction): void {
    this.tally.add(instruction, 1);
    if (instruction.kind >= Kind.LoadReserved) this.countFences(instruction);
    if (++this.totalInstructions >= this.nextStop) this.reachStop();
  }

  /** Counts instructions that the caller adds to the tally itself, and that do not pass `nextStop`. */
  retireMany(count: number): void {
    this.totalInstructions += count;
    if (this.totalInstructions >= this.nextStop) this.reachStop();
  }

  /**
   * Carries out the Ecall, M5, Ebreak or Illegal instruction at the thread's PC, and moves the PC past it.
   * The thread must hold the registers, and every older store must have been answered.
   * An M5 is retired here and an Ecall never is. The model's `stop` or `beginDrain` may be called meanwhile.
   * @interpreted
   */
  trap(instruction: Instruction): void {
    const { thread } = this;
    const { pc } = thread.state;
    if (instruction.kind === Kind.Ebreak) {
      thread.process.crash(
        thread,
        pc,
        "the program hit a trap (ebreak)",
        "Compilers put one where code must never get to",
      );
    }
    if (instruction.kind !== Kind.Ecall && instruction.kind !== Kind.M5) this.refuse(instruction, pc);
    thread.state.pc += instruction.length;
    if (instruction.kind === Kind.Ecall) return systemCall(thread, pc);
    performM5(this.base, instruction.immediate, pc);
    this.retire(instruction);
  }

  /** Ends the run for an instruction that is illegal, or that rounds while `frm` holds no rounding mode. */
  refuse(instruction: Instruction, pc: number): never {
    const word = (instruction.word >>> 0).toString(16).padStart(2 * instruction.length, "0");
    const advice =
      instruction.kind === Kind.Illegal
        ? "Cores run RV64GC, Zba, Zbb and Zbs in user mode: compile with -march=rv64gc"
        : "It rounds as frm says, and frm holds no rounding mode";
    return this.thread.process.crash(this.thread, pc, `illegal instruction 0x${word}`, advice);
  }

  /** Ends the run for a load-reserved, store-conditional or atomic operation whose address its size does not divide. */
  refuseMisaligned(low: number, high: number, pc: number): never {
    return this.thread.process.crash(
      this.thread,
      pc,
      `an atomic access to the misaligned address ${wideAddress(low, high)}`,
    );
  }

  /**
   * Maps the page of an address that did not translate, or ends the run if the program has no right to it.
   * @interpreted
   */
  pageFault(kind: AccessKind, low: number, high: number, pc: number): void {
    const { thread } = this;
    const page = pageOfHalves(low, high);
    if (kind === "fetch" && page * PAGE_BYTES >= CODE_LIMIT && thread.space.owns(page)) {
      const what = "the program jumped into its stack or mapped data, with its return address";
      const advice = "Code can run only in the program's image, its heap, and memory that mmap gave with PROT_EXEC";
      thread.process.crash(thread, thread.state.unsigned(Reg.Ra), what, advice);
    }
    if (thread.space.touch(low, high)) return;
    const advice = thread.space.isPastStack(page)
      ? "The stack has outgrown maxStackSize"
      : page === 0
        ? "It looks like a null pointer"
        : undefined;
    const what = `segmentation fault: the program ${ACCESS_VERBS[kind]} the unmapped address ${wideAddress(low, high)}`;
    if (kind !== "fetch") thread.process.crash(thread, pc, what, advice);
    thread.process.crash(thread, thread.state.unsigned(Reg.Ra), `${what}, with its return address`, advice);
  }

  /** For load-reserved, with a physical address. */
  reserve(address: number): void {
    this.reservedLine = this.lineOf(address);
  }

  /** For store-conditional: whether it may be sent. The reservation is gone either way. */
  takeReservation(address: number): boolean {
    const holds = this.reservedLine === this.lineOf(address);
    this.reservedLine = NO_RESERVATION;
    return holds;
  }

  readCounter(counter: Csr.Cycle | Csr.Time | Csr.Instret): number {
    if (counter === Csr.Instret) return this.totalInstructions;
    return counter === Csr.Cycle ? this.clock.cycle : Math.floor(this.events.now / 1000);
  }

  /** Reads or writes physical memory in no time, seeing and updating every cached copy. */
  accessPhysical(isWrite: boolean, address: number, bytes: Uint8Array): void {
    const { sim } = this;
    const mayHaveCopies = sim.memoryMode === "timing" || (sim.memoryMode === "atomic" && this.hasCaches);
    if (mayHaveCopies) accessFunctionally(this.dcachePort, sim.lineSize, isWrite, address, bytes);
    else if (isWrite) sim.memory.write(address, bytes, bytes.length);
    else sim.memory.read(address, bytes, bytes.length);
  }

  /** The thread has been woken, put to sleep or halted. */
  threadChanged(): void {
    if (this.thread.status !== "running") {
      this.reservedLine = NO_RESERVATION;
      this.model.stop();
    } else if (!this.isHeld) {
      this.model.start();
    }
  }

  /** Counts what was done before a checkpoint. The core's own limit counts from here. */
  addPastWork(instructions: number, ops: number): void {
    this.totalInstructions += instructions;
    this.totalFences += ops - instructions;
    this.instructionLimit += instructions;
  }

  /** Only while the system is drained. */
  switchTo(model: CoreModel): void {
    this.model.updateStats?.();
    this.model = model;
    this.modelSince = this.events.now;
    this.reservedLine = NO_RESERVATION;
  }

  /** Replaces any earlier alarm. `count` is from now. */
  setAlarm(alarm: InstructionAlarm | null, count: number): void {
    this.alarm = alarm;
    this.alarmAt = this.totalInstructions + count;
    this.nextStop = Math.min(this.alarmAt, this.instructionLimit);
  }

  override beginDrain(): void {
    this.isHeld = true;
    this.model.beginDrain();
  }

  override isDrained(): boolean {
    return this.model.isDrained();
  }

  override resume(): void {
    this.isHeld = this.isParked;
    if (this.thread.status === "running" && !this.isHeld) this.model.start();
  }

  override updateStats(): void {
    this.model.updateStats?.();
    this.tally.report(this.stats as StatsOf<typeof baseCpuSpec>);
  }

  override statsWereReset(): void {
    this.tally.reset();
  }

  override heldPackets(): HeldPacket[] {
    return this.model.heldPackets();
  }

  override inspect(): View[] {
    return [...this.probe.views(), ...(this.model.inspect?.() ?? [])];
  }

  /** The core without its subclass's parameters and statistics. */
  private get base(): BaseCPU {
    return this as unknown as BaseCPU;
  }

  private newRequest(requestor: Requestor, cmd: Cmd, address: number, size: number, pc: number): Packet {
    const packet = this.sim.packets.request(cmd, address, size, requestor.id);
    packet.pc = pc;
    packet.context = this.context;
    requestor.issued++;
    return packet;
  }

  private answered(requestor: Requestor, isAccepted: boolean): boolean {
    if (isAccepted) requestor.completed++;
    return isAccepted;
  }

  private snoop(packet: Packet): number {
    if (!packet.is(Trait.Invalidates | Trait.Write)) return 0;
    const line = this.lineOf(packet.address);
    if (line === this.reservedLine) this.reservedLine = NO_RESERVATION;
    if (!packet.is(Trait.Eviction)) this.model.lineLost(line);
    return 0;
  }

  private lineOf(address: number): number {
    return address - (address & (this.sim.lineSize - 1));
  }

  private countFences({ acquire, release }: Instruction): void {
    const count = Number(acquire) + Number(release);
    this.totalFences += count;
    this.tally.addFences(count);
  }

  private reachStop(): void {
    const { alarm } = this;
    if (this.totalInstructions >= this.instructionLimit) {
      this.sim.exit(`${this.name} reached its limit of instructions, at ${formatCount(this.instructionLimit)}`);
    } else {
      this.setAlarm(null, Infinity);
      alarm?.instructionsReached();
    }
  }
}

function wideAddress(low: number, high: number): string {
  return `0x${(addressOfPage(pageOfHalves(low, high)) + BigInt(low & 0xfff)).toString(16)}`;
}
