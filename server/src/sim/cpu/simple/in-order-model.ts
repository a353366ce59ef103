import type { HeldPacket } from "../../kernel/component";
import type { EventQueue, Tick } from "../../kernel/events";
import { TWO_32 } from "../../kernel/numbers";
import type { Int, Int32 } from "../../kernel/numbers";
import type { MemoryMode } from "../../kernel/system";
import { PAGE_BYTES } from "../../memory/physical-memory";
import { Cmd } from "../../ports/commands";
import { Mark } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import { CODE_LIMIT } from "../base-cpu";
import type { BaseCPU } from "../base-cpu";
import { executeCsr } from "../isa/csr";
import { decode } from "../isa/decode";
import { effectiveAddress, execute, finishLoad, ILLEGAL_ROUNDING, storeData } from "../isa/execute";
import { Kind, lengthOf } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import type { ArchState } from "../isa/registers";
import type { BranchPredictor } from "../predict/branch-predictor";
import { UNMAPPED } from "../process/address-space";
import type { Thread } from "../thread";
import { HitLane, NO_HIT } from "./hit-lane";

export const FETCH_BYTES = 4;
const NO_HALF = -1;

/** The request for each kind of memory instruction, from Kind.Load on. */
const COMMANDS: readonly Cmd[] = [Cmd.ReadReq, Cmd.WriteReq, Cmd.LoadLockedReq, Cmd.StoreCondReq, Cmd.SwapReq];

export const accessesMemory = ({ kind }: Instruction): boolean => kind >= Kind.Load && kind <= Kind.Atomic;
export const commandOf = ({ kind }: Instruction): Cmd => COMMANDS[kind - Kind.Load];

/** What the two simple models share: fetching a word at a time, and executing one instruction at a time. */
export abstract class InOrderModel {
  /** Instructions that were fetched and never counted: system calls, and first touches of a page. */
  abandonedAttempts = 0;
  protected readonly events: EventQueue;
  protected readonly thread: Thread;
  protected readonly state: ArchState;
  protected isDraining = false;
  /** The first half of an instruction that straddles two words, while the second is fetched. */
  protected firstHalf = NO_HALF;
  /** A data access is one or two parts. Fields that start from NaN are stored as doubles from the first use. */
  protected address: Int = NaN;
  protected firstSize = 0;
  protected secondAddress: Int = NaN;
  /** What the latest hit in a lane fetched, and how long it takes. */
  protected fetchedWord = 0;
  protected hitLatency: Tick = NaN;
  /** Where in its lane's cache that fetch found its word. */
  protected fetchedAt: Int32 = 0;
  /** @settled */
  protected fetchLane: HitLane | null = null;
  /** @settled */
  private loadLane: HitLane | null = null;
  /** @settled */
  private storeLane: HitLane | null = null;
  /** The data of an access that has two packets. */
  private readonly joined = new Int32Array(2);
  private readonly joinedBytes = new Uint8Array(this.joined.buffer);
  protected readonly lineSize: number;
  /** The instruction is being tried again after a first touch, and the debugger has heard of it already. */
  private isRetry = false;

  constructor(
    protected readonly core: BaseCPU,
    protected readonly predictor: BranchPredictor | null,
  ) {
    this.events = core.events;
    this.thread = core.thread;
    this.state = core.thread.state;
    this.lineSize = Math.min(core.sim.lineSize, PAGE_BYTES);
  }

  init(mode: MemoryMode): void {
    if (mode === "atomic_noncaching") return;
    const { icachePort, dcachePort, instRequestor, dataRequestor } = this.core;
    this.fetchLane = HitLane.open(icachePort, Cmd.ReadReq, instRequestor);
    this.loadLane = HitLane.open(dcachePort, Cmd.ReadReq, dataRequestor);
    this.storeLane = HitLane.open(dcachePort, Cmd.WriteReq, dataRequestor);
  }

  abstract heldPackets(): HeldPacket[];

  /** With one access at a time, no load can have been overtaken. */
  lineLost(): void {}

  protected get isBetweenInstructions(): boolean {
    return this.firstHalf === NO_HALF;
  }

  /** The next instruction has not been begun, and no debugger is to hear of it. */
  protected get isUndisturbed(): boolean {
    return this.isBetweenInstructions && !this.isRetry && this.core.probe.onInstruction === null;
  }

  /** The virtual address of the next two bytes that are needed. */
  protected get nextToFetch(): number {
    return this.firstHalf === NO_HALF ? this.state.pc : this.state.pc + 2;
  }

  /** Forgets an instruction in progress. */
  protected restart(): void {
    this.firstHalf = NO_HALF;
    this.isRetry = false;
    this.isDraining = false;
  }

  /** Does a fetch, if it is a plain hit. */
  protected fetchInLane(address: Int): boolean {
    const lane = this.fetchLane;
    if (lane === null) return false;
    const at = lane.hit(address, this.state.pc);
    if (at === NO_HIT) return false;
    this.fetchedAt = at;
    this.fetchedWord = lane.words[at >> 2];
    this.hitLatency = lane.latency;
    return true;
  }

  /** Does a located load or store, if it is a plain hit. */
  protected accessInLane(instruction: Instruction): boolean {
    const { state, loadLane, storeLane } = this;
    const { kind, size } = instruction;
    if (loadLane === null || storeLane === null || this.firstSize !== size) return false;
    if (kind === Kind.Load) {
      if (!loadLane.load(this.address, size, state.pc)) return false;
      finishLoad(instruction, state, instruction.rd, loadLane.operand);
      this.hitLatency = loadLane.latency;
      return true;
    }
    storeData(instruction, state, instruction.rs2, storeLane.operand);
    this.hitLatency = storeLane.latency;
    return kind === Kind.Store && storeLane.store(this.address, size, state.pc);
  }

  /** The physical address of the next word to fetch. UNMAPPED means that the attempt was spent on mapping its page. */
  protected fetchAddress(): Int {
    const at = this.nextToFetch;
    const low = at & ~(FETCH_BYTES - 1);
    const high = at < TWO_32 ? 0 : (at / TWO_32) | 0;
    const physical = at < CODE_LIMIT ? this.thread.space.translate(low, high) : UNMAPPED;
    if (physical === UNMAPPED) {
      this.firstHalf = NO_HALF;
      this.core.pageFault("fetch", at | 0, high, this.state.pc);
    }
    return physical;
  }

  /** The instruction that a fetched word completes, or null if it needs the next word too. */
  protected decodeFetched(word: number): Instruction | null {
    let bits = word;
    if (this.firstHalf !== NO_HALF) {
      bits = this.firstHalf | (word << 16);
      this.firstHalf = NO_HALF;
    } else if ((this.state.pc & 2) !== 0) {
      bits = word >>> 16;
      if (lengthOf(bits) === 4) {
        this.firstHalf = bits;
        return null;
      }
    }
    const instruction = decode(bits);
    const { probe } = this.core;
    if (probe.onInstruction !== null && !this.isRetry) probe.onInstruction(this.state.pc, instruction);
    this.isRetry = false;
    return instruction;
  }

  /** Executes an instruction that does not access memory. Returns false if it trapped instead. */
  protected executeInCore(instruction: Instruction): boolean {
    if (instruction.kind > Kind.Jump) return this.executeSystem(instruction);
    const { state } = this;
    const { pc } = state;
    const next = execute(instruction, state, pc, instruction.rd, instruction.rs1, instruction.rs2, instruction.rs3);
    if (next === ILLEGAL_ROUNDING) this.core.refuse(instruction, pc);
    if (this.predictor !== null && instruction.kind !== Kind.Compute) this.predictor.observe(pc, instruction, next);
    state.pc = next;
    this.core.retire(instruction);
    return true;
  }

  /** Translates a data access into its parts. Returns false if the attempt was spent on mapping a page. */
  protected locateData(instruction: Instruction): boolean {
    const { state } = this;
    const { size } = instruction;
    effectiveAddress(instruction, state, instruction.rs1);
    const { addressLow: low, addressHigh: high } = state;
    if (instruction.kind >= Kind.LoadReserved && (low & (size - 1)) !== 0)
      this.core.refuseMisaligned(low, high, state.pc);
    this.address = this.thread.space.translate(low, high);
    if (this.address === UNMAPPED) return this.dataFault(instruction, low, high);
    this.firstSize = Math.min(size, this.lineSize - (low & (this.lineSize - 1)));
    return this.firstSize === size || this.locateSecondPart(instruction, (low + this.firstSize) | 0, high);
  }

  /** Takes or checks the reservation. Returns false for a store-conditional that has failed here, and sends nothing. */
  protected mayAccess(instruction: Instruction): boolean {
    if (instruction.kind === Kind.LoadReserved) this.core.reserve(this.address);
    if (instruction.kind !== Kind.StoreConditional || this.core.takeReservation(this.address)) return true;
    this.state.setWord(instruction.rd, 1);
    return false;
  }

  /** Gives a request its operand. `offset` is where its part starts within the access. */
  protected fillRequest(instruction: Instruction, packet: Packet, offset: number): void {
    if (instruction.kind === Kind.Load || instruction.kind === Kind.LoadReserved) return;
    packet.atomicOp = instruction.atomicOp;
    storeData(instruction, this.state, instruction.rs2, packet.words);
    if (offset > 0) packet.data.copyWithin(0, offset, instruction.size);
  }

  /** Takes the result from a response. The register is written with the access's last response. */
  protected takeResponse(instruction: Instruction, packet: Packet, offset: number, isLast: boolean): void {
    const { kind, rd } = instruction;
    if (kind === Kind.Store) return;
    if (kind === Kind.StoreConditional) return this.state.setWord(rd, packet.has(Mark.ConditionFailed) ? 1 : 0);
    if (packet.size === instruction.size) return finishLoad(instruction, this.state, rd, packet.words);
    for (let index = 0; index < packet.size; index++) this.joinedBytes[offset + index] = packet.data[index];
    if (isLast) finishLoad(instruction, this.state, rd, this.joined);
  }

  protected complete(instruction: Instruction): void {
    this.state.pc += instruction.length;
    this.core.retire(instruction);
  }

  private executeSystem(instruction: Instruction): boolean {
    const { kind } = instruction;
    if (kind >= Kind.Ecall) {
      if (kind === Kind.Ecall) this.abandonedAttempts++;
      this.core.trap(instruction);
      return false;
    }
    // With one access at a time and no instruction kept, a fence has nothing to wait for.
    if (kind === Kind.Csr) executeCsr(instruction, this.state, instruction.rd, instruction.rs1, this.core);
    this.complete(instruction);
    return true;
  }

  private locateSecondPart(instruction: Instruction, low: number, firstHigh: number): boolean {
    const high = low === 0 ? (firstHigh + 1) | 0 : firstHigh;
    this.secondAddress = this.thread.space.translate(low, high);
    return this.secondAddress !== UNMAPPED || this.dataFault(instruction, low, high);
  }

  private dataFault({ kind }: Instruction, low: number, high: number): false {
    this.core.pageFault(kind === Kind.Load || kind === Kind.LoadReserved ? "load" : "store", low, high, this.state.pc);
    this.abandonedAttempts++;
    this.isRetry = true;
    return false;
  }
}
