import { formatCount, formatExactTime, formatSize } from "../../declare/units";
import { Component } from "../../kernel/component";
import type { HeldPacket } from "../../kernel/component";
import { SimEvent } from "../../kernel/events";
import type { Tick } from "../../kernel/events";
import { TWO_32 } from "../../kernel/numbers";
import type { Int } from "../../kernel/numbers";
import { notState } from "../../kernel/snapshot";
import { LONGEST_RUN } from "../../kernel/system";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { anyContains, RangeMatcher } from "../../ports/address-range";
import { Cmd, COMMAND_TRAITS, Trait } from "../../ports/commands";
import { packetView, RequestFlag } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import type { RequestPort } from "../../ports/port";
import { formatWideAddress, NO_COMMAND, NO_SIZE } from "../record-block";
import { countResponse } from "../request-stats";
import { describeSpans, servedRanges, spansOf } from "../served";
import { TraceCursor } from "../trace-cursor";
import { TraceAddressSpace, FramePool, MOST_PAGES, NO_FRAME } from "./address-space";
import { sendsFetches, tracePlayerSpec, unservedAddress } from "./trace-player-spec";

export class TracePlayer extends Component<typeof tracePlayerSpec> {
  static readonly spec = tracePlayerSpec;

  private readonly hasInstructionPort = this.wireCount("inst_port") > 0;
  private readonly dataRequestor = this.addRequestor();
  private readonly fetchRequestor = this.hasInstructionPort ? this.addRequestor("inst", true) : this.dataRequestor;
  private readonly dataPort = this.makePort("port");
  private readonly instructionPort = this.makePort("inst_port");
  private readonly cursor = new TraceCursor(
    this.params.trace,
    this.sim.host.traces.open(this.params.trace, this.params, (message) => this.sim.host.warn(message)),
  );
  private readonly format = notState(this.cursor.source.format);
  private readonly countsInstructions = this.format.countsInstructions === true;
  private readonly sendsFetches = sendsFetches(this.params, this.format, this.hasInstructionPort);
  private readonly slotTicks = this.params.use_timing ? this.clock.period / this.params.issue_width : 0;
  private readonly timeTicks = this.params.use_timing ? (this.format.timeUnit === "cycle" ? this.clock.period : 1) : 0;
  private readonly mostInFlight = this.params.max_outstanding_reqs;
  private readonly mostAccesses = this.params.max_accesses ?? Infinity;
  private readonly warmup = this.params.warmup_accesses ?? -1;
  private readonly offset = this.params.addr_offset;
  private readonly served = notState(servedRanges(this.sim.graph, this.node));
  private readonly matchers: readonly RangeMatcher[] = notState(this.served.map((range) => new RangeMatcher(range)));
  private readonly sendEvent = new SimEvent(() => this.sendDue());
  private readonly frames = new FramePool();
  private space: TraceAddressSpace | null = null;

  private start: Tick = NaN;
  private accesses = 0;
  /** What is left to send of the access under the cursor: its next byte's address, in halves, and how many follow. */
  private high: Int = NaN;
  private low: Int = NaN;
  private bytesLeft = 0;
  /** How many of them the latest request covers. */
  private pieceSize = 0;
  /** When that may go. It keeps fractions of a tick, so that a wide player does not drift. */
  private due = NaN;
  private inFlight = 0;
  private held: Packet | null = null;
  private paused = false;

  get progress(): number {
    return this.bytesLeft === 0 ? 1 : Math.max(this.cursor.source.fraction, this.accesses / this.mostAccesses);
  }

  override init(): void {
    const { address_mapping, address_space, page_size } = this.params;
    if (address_mapping === "identity") return;
    const players = this.sim.components.filter((component) => component instanceof TracePlayer);
    const sharer = players.find(
      (other) => other.space !== null && other.params.address_space === (address_space ?? NaN),
    );
    this.space = sharer?.space ?? new TraceAddressSpace(page_size, players[0].frames, notState(spansOf(this.served)));
  }

  override startup(): void {
    this.start = this.due = this.events.now;
    this.sim.beginWorkload();
    this.cursor.restart();
    this.seekAccess();
    this.events.schedule(this.sendEvent, this.events.now);
  }

  override beginDrain(): void {
    this.paused = true;
  }

  override isDrained(): boolean {
    return this.inFlight === 0;
  }

  override resume(): void {
    this.paused = false;
    if (this.bytesLeft > 0) this.events.scheduleBy(this.sendEvent, this.events.now);
  }

  override finish(): void {
    this.cursor.source.close();
  }

  override updateStats(): void {
    this.stats.pagesMapped.value = this.space?.pageCount ?? 0;
  }

  override heldPackets(): HeldPacket[] {
    return this.held === null
      ? []
      : [{ packet: this.held, place: "the player, refused", waitsOn: this.portFor(this.held) }];
  }

  override inspect(): View[] {
    const next = [valueView("next access", this.place()), valueView("due", formatExactTime(Math.ceil(this.due)))];
    return [
      valueView("format", this.format.name),
      ...(this.bytesLeft === 0 ? [valueView("next access", "none")] : next),
      valueView("in flight", this.inFlight),
      ...(this.held === null ? [] : [packetView("held request", this.held)]),
    ];
  }

  private makePort(name: string): RequestPort {
    return this.requestPort(name, { response: (packet) => this.receive(packet), retry: () => this.retry(name) });
  }

  private portFor(packet: Packet): RequestPort {
    return packet.requestor === this.dataRequestor.id ? this.dataPort : this.instructionPort;
  }

  private place(): string {
    return this.cursor.describe(this.cursor.block.place[this.cursor.index]);
  }

  /** Moves the cursor to the next access that is to be sent, spending the gaps on the way. */
  private seekAccess(): void {
    const { cursor, stats } = this;
    for (; !cursor.atEnd && this.accesses < this.mostAccesses; cursor.advance()) {
      const { block, index } = cursor;
      this.due = Math.max(
        this.due + block.gap[index] * this.slotTicks,
        this.start + block.time[index] * this.timeTicks,
      );
      if (this.countsInstructions) stats.numInsts.value += block.gap[index];
      const command = block.command[index];
      const movesData = command !== NO_COMMAND && (COMMAND_TRAITS[command] & (Trait.Read | Trait.Write)) !== 0;
      if (!movesData || (!this.sendsFetches && (block.flags[index] & RequestFlag.InstructionFetch) !== 0)) {
        stats.numSkipped.value++;
        continue;
      }
      const hasSize = block.size[index] !== NO_SIZE;
      this.bytesLeft = hasSize ? block.size[index] : this.params.default_size;
      this.high = block.addressHigh[index];
      this.low = hasSize ? block.addressLow[index] : (block.addressLow[index] & -this.bytesLeft) >>> 0;
      if (this.due > LONGEST_RUN) this.fail("limit", `${this.place()}: this access is due after the longest run`);
      return;
    }
  }

  private sendDue(): void {
    const now = this.events.now;
    while (this.bytesLeft > 0) {
      if (this.held !== null || this.paused || this.inFlight >= this.mostInFlight) return;
      if (this.due > now) return this.events.scheduleBy(this.sendEvent, Math.ceil(this.due));
      const packet = this.nextRequest();
      if (this.sim.memoryMode !== "timing") return this.sendAtomically(packet);
      this.inFlight++;
      this.sim.requestors[packet.requestor].issued++;
      if (this.portFor(packet).sendRequest(packet)) this.moveOn();
      else this.held = packet;
    }
    if (this.inFlight > 0) return;
    this.events.cancel(this.sendEvent);
    this.cursor.source.close();
    this.sim.finishWorkload(this.cursor.atEnd ? "the trace ended" : "max_accesses was reached");
  }

  private nextRequest(): Packet {
    const { block, index } = this.cursor;
    const lineSize = this.sim.lineSize;
    const size = Math.min(this.bytesLeft, lineSize - (this.low & (lineSize - 1)));
    const flags = block.flags[index];
    const writes = (COMMAND_TRAITS[block.command[index]] & Trait.Write) !== 0;
    const requestor = (flags & RequestFlag.InstructionFetch) !== 0 ? this.fetchRequestor : this.dataRequestor;
    const packet = this.sim.packets.request(
      writes ? Cmd.WriteReq : Cmd.ReadReq,
      this.physicalAddress(),
      size,
      requestor.id,
    );
    packet.flags = flags;
    packet.pc = block.pc[index];
    if (writes) this.sim.packets.clearData(packet);
    this.pieceSize = size;
    this.stats.numPackets.value++;
    return packet;
  }

  private physicalAddress(): number {
    const { high, low, space } = this;
    if (space === null) {
      const address = high * TWO_32 + low + this.offset;
      if (address < 2 ** 53 && anyContains(this.matchers, address)) return address;
      this.fail("unserved-address", `${this.place()}: ${unservedAddress(high, low, this.params, this.served)}`);
    }
    const address = space.translate(high, low);
    if (address !== NO_FRAME) return address;
    const pages = `${formatCount(space.pageCount - 1)} pages of ${formatSize(this.params.page_size)}`;
    const cause =
      space.pageCount > MOST_PAGES
        ? `a player can map ${pages}; set a larger page_size`
        : `the memory below, ${describeSpans(this.served)}, is full after ${pages}; make it larger`;
    this.fail("unserved-address", `${this.place()}: no frame is left for ${formatWideAddress(high, low)}: ${cause}`);
  }

  /** The latest request has been accepted. */
  private moveOn(): void {
    // Time lost to a stall is not made up, but a fraction of a tick is.
    if (this.due <= this.events.now - 1) this.due = this.events.now;
    this.bytesLeft -= this.pieceSize;
    if (this.bytesLeft > 0) {
      this.stats.numSplit.value++;
      this.low += this.pieceSize;
      if (this.low < TWO_32) return;
      this.low = 0;
      this.high = (this.high + 1) >>> 0;
      return;
    }
    this.stats.numAccesses.value++;
    if (++this.accesses === this.warmup) this.sim.resetStats();
    this.cursor.advance();
    this.seekAccess();
  }

  private sendAtomically(packet: Packet): void {
    const latency = this.portFor(packet).sendAtomic(packet);
    this.count(packet, latency);
    this.moveOn();
    this.events.reschedule(this.sendEvent, this.events.now + latency);
  }

  private retry(portName: string): void {
    const packet = this.held;
    if (packet === null || this.portFor(packet).name !== portName) return;
    const delay = this.events.now - packet.createdAt;
    this.stats.numRetries.value++;
    if (!this.portFor(packet).sendRequest(packet)) return;
    this.held = null;
    this.stats.retryTicks.value += delay;
    this.moveOn();
    this.wake();
  }

  private receive(packet: Packet): boolean {
    const now = this.events.now;
    this.sim.requestors[packet.requestor].completed++;
    this.count(packet, now - packet.createdAt);
    if (this.inFlight-- === this.mostInFlight && this.bytesLeft > 0 && this.held === null) {
      this.stats.fullTicks.value += Math.max(0, now - Math.max(Math.ceil(this.due), this.sim.statsStart));
    }
    this.wake();
    return true;
  }

  /** The peer is in the middle of a call, so the next request goes from an event of its own. */
  private wake(): void {
    const now = this.events.now;
    if (this.bytesLeft > 0) this.events.scheduleBy(this.sendEvent, Math.max(now, Math.ceil(this.due)));
    else if (this.inFlight === 0) this.events.scheduleBy(this.sendEvent, now);
  }

  private count(response: Packet, latency: Tick): void {
    if ((response.flags & RequestFlag.InstructionFetch) === 0) {
      countResponse(this.stats, response, latency);
    } else {
      this.stats.totalFetches.value++;
      this.stats.totalFetchLatency.value += latency;
    }
    this.sim.packets.release(response);
  }
}
