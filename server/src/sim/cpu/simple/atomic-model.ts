import type { HeldPacket } from "../../kernel/component";
import { invariant } from "../../kernel/errors";
import { Priority, SimEvent } from "../../kernel/events";
import type { Tick } from "../../kernel/events";
import { performSwap } from "../../ports/atomic-ops";
import { Cmd, Trait } from "../../ports/commands";
import type { Packet } from "../../ports/packet";
import type { RequestPort } from "../../ports/port";
import { NO_RESERVATION } from "../base-cpu";
import type { BaseCPU } from "../base-cpu";
import type { CoreModel } from "../core-model";
import { Kind } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import type { BranchPredictor } from "../predict/branch-predictor";
import { UNMAPPED } from "../process/address-space";
import { accessesMemory, commandOf, FETCH_BYTES, InOrderModel } from "./in-order-model";
import { Shortcut } from "./shortcut";

export interface AtomicOptions {
  /** Steps in a cycle. */
  width: number;
  stallsForFetches: boolean;
  stallsForData: boolean;
  /** Fast-forwarding: accesses go straight to the bytes, and no component sees or counts them. */
  bypassesSystem: boolean;
}

/** Cycles in one event, with and without the shortcut. Either is a few milliseconds of work. */
const LONG_BATCH = 2 ** 20;
const SHORT_BATCH = 2 ** 14;
/** Cycles for which a fast-forwarding core runs before the next one has its turn. */
const TURN = 2 ** 12;
/** Fewer cycles than this are not worth entering the shortcut for. */
const SHORTEST_RUN = 16;
/** Where the shortcut is open, a reservation lasts this many instructions, since the shortcut would not see it broken. */
const RESERVATION_LIFE = 64;

/** Does each access in one call. A step is a fetch with the operation that it completes, or a later operation. */
export class AtomicModel extends InOrderModel implements CoreModel {
  private readonly cycleEvent = new SimEvent(() => this.runBatch(), Priority.CpuCycle);
  /** Null where some component must see every access. Decided at the first start, when the ports are bound. */
  private shortcut: Shortcut | null = null;
  private hasStarted = false;
  /** An instruction with operations left: its access, after a leading fence, or else its trailing fence. */
  private unfinished: Instruction | null = null;
  private hasAccessed = false;
  private hasTrapped = false;
  private reservedAt = 0;
  private idleSince: Tick = 0;
  /** Latency of the present step that the core must wait for. */
  private stall: Tick = NaN;
  private cyclesSinceInterrupt = 0;
  private readonly swapped = new Uint8Array(8);

  constructor(
    core: BaseCPU,
    predictor: BranchPredictor | null,
    private readonly options: AtomicOptions,
  ) {
    super(core, predictor);
    if (options.bypassesSystem) this.shortcut = new Shortcut(core, null);
  }

  start(): void {
    const { core, options } = this;
    if (!this.hasStarted && !options.bypassesSystem) {
      const isPlain = options.width === 1 && !options.stallsForFetches && !options.stallsForData;
      this.shortcut = isPlain && this.predictor === null ? Shortcut.open(core) : null;
    }
    this.hasStarted = true;
    // Time without a thread counts as cycles too, once the core is woken.
    const idleTicks = this.events.now - Math.max(this.idleSince, core.countsFrom);
    if (!this.isDraining && idleTicks > 0) core.stats.numCycles.value += core.clock.cycles(idleTicks);
    this.restart();
    this.unfinished = null;
    this.events.scheduleBy(this.cycleEvent, core.clock.edge(0));
  }

  stop(): void {
    this.idleSince = this.events.now;
    this.events.cancel(this.cycleEvent);
  }

  beginDrain(): void {
    this.isDraining = true;
  }

  isDrained(): boolean {
    return !this.cycleEvent.scheduled;
  }

  fetchResponse(): boolean {
    invariant(false, "an atomic core gets no timing responses");
  }

  dataResponse(): boolean {
    return this.fetchResponse();
  }

  fetchRetry(): void {}

  dataRetry(): void {}

  updateStats(): void {
    this.shortcut?.settleAccounts();
  }

  heldPackets(): HeldPacket[] {
    return [];
  }

  protected override get isBetweenInstructions(): boolean {
    return this.unfinished === null && super.isBetweenInstructions;
  }

  /**
   * Runs cycle after cycle, moving time on itself, until another event is due. Fast-forwarding cores that run side by
   * side instead take long turns while time stands still. Where a batch ends never depends on the shortcut being taken.
   */
  private runBatch(): void {
    const { core, events, shortcut } = this;
    const { period } = core.clock;
    const takesTurns = this.options.bypassesSystem && this.displaceOtherCores();
    const limit = takesTurns ? TURN : shortcut ? LONG_BATCH : SHORT_BATCH;
    let time = events.now;
    let cycles = 0;
    let triesShortcut = true;
    this.hasTrapped = false;
    for (;;) {
      if (this.isDraining && this.isBetweenInstructions) {
        if (cycles === 0) return;
        break;
      }
      let done = 0;
      if (shortcut && triesShortcut && this.mayTakeShortcut()) {
        const room = Math.min(limit - cycles, takesTurns ? Infinity : Math.ceil((events.nextTick - time) / period));
        if (room >= SHORTEST_RUN) done = shortcut.run(room, !takesTurns);
      }
      triesShortcut = done === 0;
      time += done === 0 ? this.runCycle() : done * period;
      cycles += done || 1;
      if (this.thread.status !== "running") return;
      if (cycles >= limit || this.hasTrapped || core.totalInstructions >= core.nextStop) break;
      if (!takesTurns && time >= events.nextTick) break;
      if (!takesTurns) events.now = time;
    }
    events.schedule(this.cycleEvent, time);
    this.cyclesSinceInterrupt += cycles;
    if (this.cyclesSinceInterrupt < (shortcut ? LONG_BATCH : SHORT_BATCH) / 2) return;
    this.cyclesSinceInterrupt = 0;
    events.interrupt();
  }

  /** No snoop will tell the others of this core's stores, so they lose their reservations. Returns whether any runs. */
  private displaceOtherCores(): boolean {
    let isAnyRunning = false;
    for (const other of this.thread.process.machine.threads) {
      if (other === this.thread) continue;
      other.core.reservedLine = NO_RESERVATION;
      isAnyRunning ||= other.status === "running";
    }
    return isAnyRunning;
  }

  private mayTakeShortcut(): boolean {
    return this.isBetweenInstructions && this.core.reservedLine === NO_RESERVATION;
  }

  /** Returns the time until the next cycle. */
  private runCycle(): Tick {
    const { clock, stats } = this.core;
    let stalled = 0;
    for (let slot = 0; slot < this.options.width; slot++) {
      if (this.isDraining && this.isBetweenInstructions) break;
      stats.numCycles.value++;
      if (this.thread.status !== "running") break;
      this.stall = 0;
      this.step();
      if (this.stall > 0) stalled += clock.cycles(this.stall);
    }
    return Math.max(1, stalled) * clock.period;
  }

  private step(): void {
    const { core } = this;
    if (this.unfinished !== null) return this.continueAccess(this.unfinished);
    if (this.shortcut && core.totalInstructions - this.reservedAt > RESERVATION_LIFE)
      core.reservedLine = NO_RESERVATION;
    const address = this.fetchAddress();
    if (address === UNMAPPED) return;
    const instruction = this.decodeFetched(this.fetch(address));
    if (instruction === null) return;
    if (accessesMemory(instruction)) {
      this.hasAccessed = false;
      if (instruction.release) this.unfinished = instruction;
      else this.continueAccess(instruction);
    } else if (!this.executeInCore(instruction)) {
      this.hasTrapped = true;
    }
  }

  private fetch(address: number): number {
    const { core } = this;
    if (this.fetchInLane(address)) {
      this.fetchLane!.settle();
      if (this.options.stallsForFetches) this.stall += this.hitLatency;
      return this.fetchedWord;
    }
    const packet = core.newFetch(address, FETCH_BYTES, this.state.pc);
    const latency = this.send(core.icachePort, packet);
    if (this.options.stallsForFetches) this.stall += latency;
    const word = packet.words[0];
    core.abandon(packet);
    return word;
  }

  private continueAccess(instruction: Instruction): void {
    this.unfinished = null;
    if (!this.hasAccessed) {
      if (!this.locateData(instruction)) return;
      if (instruction.kind === Kind.LoadReserved) this.reservedAt = this.core.totalInstructions;
      if (this.mayAccess(instruction)) this.access(instruction);
      this.hasAccessed = true;
      if (instruction.acquire) {
        this.unfinished = instruction;
        return;
      }
    }
    this.complete(instruction);
  }

  private access(instruction: Instruction): void {
    const { firstSize } = this;
    if (this.accessInLane(instruction)) {
      if (this.options.stallsForData) this.stall += this.hitLatency;
      return;
    }
    this.accessPart(instruction, this.address, firstSize, 0);
    if (firstSize < instruction.size)
      this.accessPart(instruction, this.secondAddress, instruction.size - firstSize, firstSize);
  }

  private accessPart(instruction: Instruction, address: number, size: number, offset: number): void {
    const { core } = this;
    const packet = core.newAccess(commandOf(instruction), address, size, this.state.pc);
    this.fillRequest(instruction, packet, offset);
    const latency = this.send(core.dcachePort, packet);
    if (this.options.stallsForData) this.stall += latency;
    this.takeResponse(instruction, packet, offset, offset + size === instruction.size);
    core.abandon(packet);
  }

  private send(port: RequestPort, packet: Packet): Tick {
    if (!this.options.bypassesSystem) return port.sendAtomic(packet);
    const { memory } = this.core.sim;
    const { address, size, data } = packet;
    if (packet.cmd === Cmd.SwapReq) {
      memory.read(address, this.swapped, size);
      performSwap(packet, this.swapped, 0);
      memory.write(address, this.swapped, size);
    } else if (packet.is(Trait.Read)) {
      memory.read(address, data, size);
    } else {
      memory.write(address, data, size);
    }
    return 0;
  }
}
