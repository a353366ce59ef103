import type { HeldPacket } from "../../kernel/component";
import { SimEvent } from "../../kernel/events";
import type { Tick } from "../../kernel/events";
import { asIndex } from "../../kernel/intrinsics";
import type { Int32 } from "../../kernel/numbers";
import type { Packet } from "../../ports/packet";
import type { CoreModel } from "../core-model";
import { decode } from "../isa/decode";
import { lengthOf } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import { UNMAPPED } from "../process/address-space";
import type { HitLane } from "./hit-lane";
import { accessesMemory, commandOf, FETCH_BYTES, InOrderModel } from "./in-order-model";

/** Hits served within one event before the simulation gets a chance to pause. */
const HITS_IN_BATCH = 2 ** 15;

/** Waits for each fetch and each data access in turn. Executing takes no time. */
export class TimingModel extends InOrderModel implements CoreModel {
  private readonly fetchEvent = new SimEvent(() => this.proceed());
  private readonly fetchedEvent = new SimEvent(() => this.finishFetch());
  private readonly accessedEvent = new SimEvent(() => this.finishAccess());
  private readonly responseRetryEvent = new SimEvent(() => this.core.dcachePort.sendResponseRetry());
  /** Accesses begun and not yet answered and acted on. */
  private outstanding = 0;
  /** The thread was halted, so what is outstanding belongs to nobody. */
  private isStale = false;
  private instruction: Instruction | null = null;
  private refusedFetch: Packet | null = null;
  /** Parts of a data access that the cache has yet to accept, in order. */
  private unsent: Packet | null = null;
  private unsentSecond: Packet | null = null;
  /** The response that waits for a clock edge. A hit in a lane has none. */
  private response: Packet | null = null;
  /** Cycles are counted up to `lastActive` when statistics are read. */
  private lastActive = NaN;
  private countedCycle = 0;
  private hitsLeft = HITS_IN_BATCH;

  start(): void {
    this.restart();
    if (this.outstanding === 0) this.events.scheduleBy(this.fetchEvent, this.core.clock.edge(0));
  }

  stop(): void {
    this.lastActive = this.events.now;
    this.isStale = this.outstanding > 0;
    this.events.cancel(this.fetchEvent);
  }

  beginDrain(): void {
    this.isDraining = true;
  }

  isDrained(): boolean {
    return this.outstanding === 0 && !this.fetchEvent.scheduled && !this.responseRetryEvent.scheduled;
  }

  fetchResponse(packet: Packet): boolean {
    this.response = packet;
    this.events.schedule(this.fetchedEvent, this.core.clock.edge(0));
    return true;
  }

  dataResponse(packet: Packet): boolean {
    const { events, core } = this;
    if (this.response !== null) {
      events.scheduleBy(this.responseRetryEvent, core.clock.edge(1));
      return false;
    }
    this.response = packet;
    events.schedule(this.accessedEvent, core.clock.edge(0));
    return true;
  }

  fetchRetry(): void {
    if (this.refusedFetch !== null && this.core.icachePort.sendRequest(this.refusedFetch)) this.refusedFetch = null;
  }

  dataRetry(): void {
    while (this.unsent !== null && this.core.dcachePort.sendRequest(this.unsent)) {
      this.unsent = this.unsentSecond;
      this.unsentSecond = null;
    }
  }

  updateStats(): void {
    const { clock, stats, countsFrom } = this.core;
    const cycle = clock.cycles(this.thread.status === "running" ? this.events.now : this.lastActive);
    if (!(cycle > this.countedCycle)) return;
    stats.numCycles.value += Math.max(0, cycle - Math.max(this.countedCycle, clock.cycles(countsFrom)));
    this.countedCycle = cycle;
  }

  heldPackets(): HeldPacket[] {
    const { icachePort, dcachePort, clock } = this.core;
    const held = [
      { packet: this.refusedFetch, place: "the fetch buffer", waitsOn: icachePort },
      { packet: this.unsent, place: "the data port", waitsOn: dcachePort },
      { packet: this.unsentSecond, place: "the data port", waitsOn: dcachePort },
      { packet: this.response, place: "the response latch", due: clock.edge(0) },
    ];
    return held.filter((entry) => entry.packet !== null) as HeldPacket[];
  }

  /** Fetches and executes until there is something to wait for. */
  private proceed(): void {
    while (!(this.isDraining && this.isBetweenInstructions)) {
      const address = this.fetchAddress();
      if (address === UNMAPPED) return this.fetchAfterFault();
      if (!this.fetchInLane(address)) return this.sendFetch(address);
      const hasLeftLine = this.runWithinLine(this.fetchLane!);
      this.fetchLane!.settle();
      if (!hasLeftLine) return;
    }
  }

  /**
   * Goes on from a fetch that hit. Until the core waits or leaves the line, each further fetch needs no translation
   * and no look-up. Returns false if it has to wait.
   */
  private runWithinLine(lane: HitLane): boolean {
    const { lineSize, state } = this;
    const lineAt = this.fetchedAt & -lineSize;
    const first = this.nextToFetch;
    let within: Int32 = first & (lineSize - 1);
    const lineStart = first - within;
    for (;;) {
      let instruction = this.fetchAtOnce(lane, lineAt, within);
      if (instruction === null) {
        this.fetchedWord = lane.words[(lineAt + within) >> 2];
        if (!this.sitOutHit(this.fetchedEvent, lane.latency)) return false;
        instruction = this.decodeFetched(this.fetchedWord);
      }
      if (instruction !== null && !this.execute(instruction)) return false;
      // Mostly a prediction will do, and the host need not wait for the instruction before it fetches the next.
      within += lengthOf(lane.halves[(lineAt + within) >> 1]);
      const offset = this.nextToFetch - lineStart;
      if (offset < 0 || offset >= lineSize || this.isDraining) return true;
      if (offset !== within) within = asIndex(offset);
      lane.repeat(state.pc);
    }
  }

  /**
   * Sits out the one or two fetches of an instruction, of which the first has hit, and decodes it. Returns null, having
   * done nothing, unless it lies within the line and nothing else is due meanwhile.
   */
  private fetchAtOnce(lane: HitLane, lineAt: Int32, within: Int32): Instruction | null {
    if (!this.isUndisturbed) return null;
    const { events } = this;
    const half: Int32 = (lineAt + within) >> 1;
    const bits = lane.halves[half] | (lane.halves[half + 1] << 16);
    // A long instruction in the upper half of a word needs the next word too.
    const straddles = (half & bits & (bits >> 1) & 1) === 1;
    const fetches = straddles ? 2 : 1;
    const firstDue = events.now + lane.latency;
    const due = straddles ? firstDue + lane.latency : firstDue;
    if (due >= events.nextTick || this.hitsLeft <= fetches) return null;
    if (straddles) {
      if (within + 2 === this.lineSize) return null;
      events.skipTo(firstDue);
      lane.repeat(this.state.pc);
    }
    this.hitsLeft -= fetches;
    events.skipTo(due);
    return decode(bits);
  }

  /** Moves time past a hit, if nothing else is due meanwhile. Otherwise the event stands in for its response. */
  private sitOutHit(event: SimEvent, latency: Tick): boolean {
    const { events } = this;
    const due = events.now + latency;
    if (due < events.nextTick) {
      if (--this.hitsLeft > 0) {
        events.skipTo(due);
        return true;
      }
      this.hitsLeft = HITS_IN_BATCH;
      events.interrupt();
    }
    this.outstanding = 1;
    events.schedule(event, due);
    return false;
  }

  private sendFetch(address: number): void {
    const packet = this.core.newFetch(address, FETCH_BYTES, this.state.pc);
    this.outstanding = 1;
    if (!this.core.icachePort.sendRequest(packet)) this.refusedFetch = packet;
  }

  /** A trap or fault lets all else that is due in this tick take its turn first. */
  private fetchAfterFault(): void {
    if (this.thread.status === "running") this.events.scheduleBy(this.fetchEvent, this.events.now);
  }

  private finishFetch(): void {
    const word = this.response === null ? this.fetchedWord : this.response.words[0];
    this.release();
    if (this.isStale) return this.dropStale();
    const instruction = this.decodeFetched(word);
    if (instruction === null || this.execute(instruction)) this.proceed();
  }

  /** Returns whether the next fetch can leave at once. */
  private execute(instruction: Instruction): boolean {
    if (!accessesMemory(instruction)) {
      if (this.executeInCore(instruction)) return true;
    } else if (this.locateData(instruction)) {
      return this.beginAccess(instruction);
    }
    this.fetchAfterFault();
    return false;
  }

  /** Returns whether the instruction is over already. */
  private beginAccess(instruction: Instruction): boolean {
    this.instruction = instruction;
    if (this.accessInLane(instruction)) {
      if (!this.sitOutHit(this.accessedEvent, this.hitLatency)) return false;
    } else if (this.mayAccess(instruction)) {
      this.sendAccess(instruction);
      return false;
    }
    this.complete(instruction);
    return true;
  }

  private sendAccess(instruction: Instruction): void {
    const { firstSize } = this;
    this.unsent = this.newPart(instruction, this.address, firstSize, 0);
    if (firstSize < instruction.size) {
      this.unsentSecond = this.newPart(instruction, this.secondAddress, instruction.size - firstSize, firstSize);
    }
    this.dataRetry();
  }

  private newPart(instruction: Instruction, address: number, size: number, offset: number): Packet {
    const packet = this.core.newAccess(commandOf(instruction), address, size, this.state.pc);
    packet.tag = offset;
    this.fillRequest(instruction, packet, offset);
    this.outstanding++;
    return packet;
  }

  private finishAccess(): void {
    const packet = this.response;
    const instruction = this.instruction!;
    if (packet !== null && !this.isStale) this.takeResponse(instruction, packet, packet.tag, this.outstanding === 1);
    this.release();
    if (this.outstanding > 0) return;
    if (this.isStale) return this.dropStale();
    this.complete(instruction);
    this.proceed();
  }

  private release(): void {
    if (this.response !== null) this.core.sim.packets.release(this.response);
    this.response = null;
    this.outstanding--;
  }

  private dropStale(): void {
    this.isStale = false;
    if (this.thread.status === "running") this.proceed();
  }
}
