import { Component } from "../kernel/component";
import type { AddressCopy, CheckpointData, ComponentContext, HeldPacket } from "../kernel/component";
import type { View } from "../kernel/view";
import { anyContains, RangeMatcher } from "../ports/address-range";
import type { FunctionalAccess } from "../ports/functional";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import { PacketQueue } from "../ports/packet-queue";
import type { RequestPort, ResponsePort, SnoopHandlers } from "../ports/port";
import { Accounts } from "./accounts";
import { Arrivals } from "./arrivals";
import { Blocking } from "./blocking";
import { copyDirtyLinesToMemory, fitsCheckpoint, loadLines, saveLines } from "./cache-checkpoint";
import { cacheSpec, noncoherentCacheSpec } from "./cache-spec";
import type { baseCacheSpec } from "./cache-spec";
import { copiesIn, inspectCache, packetsHeldBy } from "./cache-view";
import { Fills } from "./fills";
import { Lines } from "./lines";
import { Lookup } from "./lookup";
import { MshrQueue } from "./mshr-queue";
import type { PartitionManager } from "./partitioning/manager";
import type { BasePrefetcher } from "./prefetch/prefetcher";
import type { ReplacementPolicy } from "./replacement/policy";
import { Sender } from "./sender";
import { Snoops } from "./snoops";
import { TagStore } from "./tag-store";
import { accessAtomically, visitCache } from "./untimed";
import { WriteBuffer } from "./write-buffer";

/** Holds a cache's state and ports, and joins the parts that each handle one kind of traffic. */
export abstract class BaseCache extends Component<typeof baseCacheSpec> {
  readonly tagLatency = this.params.tag_latency;
  readonly dataLatency = this.params.data_latency;
  readonly responseLatency = this.params.response_latency;
  readonly ranges: readonly RangeMatcher[] = this.params.addr_ranges.map((range) => new RangeMatcher(range));
  private readonly prefetchesForeignLines =
    !this.params.index_within_bank &&
    !this.sim.graph.above(this.node).some((node) => this.sim.graph.isA(node, "Network"));
  readonly isCoherent: boolean;
  /** Whether snoops and evictions are shown to whatever is above. @settled */
  snoopsAbove = false;
  isInAtomicCall = false;

  readonly cpuSide: ResponsePort;
  readonly memSide: RequestPort;
  readonly responses: PacketQueue;
  readonly snoopResponses: PacketQueue;
  readonly tags: TagStore;
  readonly mshrs = new MshrQueue(this.events, this.params.mshrs, this.params.demand_mshr_reserve);
  readonly writeBuffer = new WriteBuffer(this.params.write_buffers);
  readonly prefetcher: BasePrefetcher | null;

  readonly accounts: Accounts;
  readonly blocking = new Blocking(this);
  readonly lines: Lines;
  readonly lookup: Lookup;
  readonly arrivals: Arrivals;
  readonly sender: Sender;
  readonly fills: Fills;
  readonly snoops: Snoops;

  constructor(context: ComponentContext, isCoherent: boolean) {
    super(context);
    const { params, sim } = this;
    this.isCoherent = isCoherent;
    this.tags = new TagStore({
      events: this.events,
      sets: params.size / (params.assoc * sim.lineSize),
      ways: params.assoc,
      lineSize: sim.lineSize,
      tracksData: sim.tracksData,
      isSkewed: params.indexing_policy === "skewed",
      bank: (params.index_within_bank && this.ranges.find((range) => range.isInterleaved)) || null,
      policy: this.part<ReplacementPolicy>(params.replacement_policy),
      partitions:
        params.partitioning_manager === null ? null : this.part<PartitionManager>(params.partitioning_manager),
    });
    this.prefetcher = params.prefetcher === null ? null : this.part<BasePrefetcher>(params.prefetcher);
    this.prefetcher?.attach(this);
    this.accounts = new Accounts(this);
    this.lines = new Lines(this);
    this.lookup = new Lookup(this);
    const arrivals = (this.arrivals = new Arrivals(this));
    const sender = (this.sender = new Sender(this));
    const fills = (this.fills = new Fills(this));
    const snoops = (this.snoops = new Snoops(this));

    this.cpuSide = this.responsePort("cpu_side", {
      request: (packet) => arrivals.receive(packet),
      tryRequest: (packet) => packet.has(Mark.Claimed) || this.blocking.admits(),
      atomic: (packet) => accessAtomically(this, packet),
      functional: (access) => this.passDown(access),
      retry: () => this.responses.retry(),
      ranges: () => params.addr_ranges,
      snoopResponse: (packet) => snoops.receiveResponse(packet),
    });
    const snooping: SnoopHandlers = {
      timing: (packet) => snoops.receive(packet),
      atomic: (packet) => snoops.receiveAtomic(packet),
      functional: (access) => this.passUp(access),
      retry: () => this.snoopResponses.retry(),
    };
    this.memSide = this.requestPort("mem_side", {
      response: (packet) => fills.receive(packet),
      retry: () => sender.retry(),
      snooping: isCoherent ? snooping : undefined,
    });
    this.responses = PacketQueue.forResponses(this.cpuSide, true);
    this.snoopResponses = PacketQueue.forSnoopResponses(this.memSide, true);
  }

  override init(): void {
    this.snoopsAbove = this.isCoherent && this.cpuSide.peerSnoops;
    this.accounts.init();
    this.tags.occupancy.resize(this.sim.requestors.length);
  }

  /** Whether anything wants to hear of each hit, miss and change of a line. */
  get isWatched(): boolean {
    return this.sim.observers.length > 0 || this.tags.partitions !== null;
  }

  /** gem5's banks also prefetch each other's lines, which no request can then hit. Ours do so only under its rule. */
  mayPrefetch(address: number): boolean {
    return this.prefetchesForeignLines || anyContains(this.ranges, address);
  }

  /** Whether a line is present or has an MSHR. `key` comes from `tags.keyAt`. */
  holdsOrAwaits(key: number): boolean {
    return this.tags.find(key) >= 0 || this.mshrs.find(key) !== null;
  }

  /** In a drained system: makes memory hold this cache's dirty bytes. The lines stay dirty. */
  writeBackAll(): void {
    copyDirtyLinesToMemory(this);
  }

  /** In a drained system, after `writeBackAll` on every cache: empties this one. */
  invalidateAll(): void {
    for (let slot = 0; slot < this.tags.scratch; slot++) if (this.tags.isValid(slot)) this.tags.remove(slot);
  }

  refuseStraddler(packet: Packet): never {
    const from = this.sim.requestors[packet.requestor].name;
    this.fail("configuration", `${packet.toString()} from ${from} crosses the end of a ${this.tags.lineSize}B line`);
  }

  override updateStats(): void {
    this.accounts.update();
  }

  override statsWereReset(): void {
    this.accounts.reset();
  }

  override isDrained(): boolean {
    return this.mshrs.used + this.writeBuffer.used + this.responses.length + this.snoopResponses.length === 0;
  }

  override heldPackets(): HeldPacket[] {
    return packetsHeldBy(this);
  }

  override copiesOf(address: number): AddressCopy[] {
    return copiesIn(this, address);
  }

  override inspect(): View[] {
    return inspectCache(this);
  }

  override saveCheckpoint(): CheckpointData {
    return saveLines(this);
  }

  /** Lines are coherent only as a whole: load them into every cache or into none. */
  fitsCheckpoint(data: CheckpointData): boolean {
    return fitsCheckpoint(this, data);
  }

  override loadCheckpoint(data: CheckpointData): boolean {
    return loadLines(this, data);
  }

  private passDown(access: FunctionalAccess): void {
    if (!visitCache(this, access)) this.memSide.sendFunctional(access);
  }

  private passUp(access: FunctionalAccess): void {
    // Copies nearer the cores may be newer, so they are asked first.
    if (this.snoopsAbove) this.cpuSide.sendFunctionalSnoop(access);
    if (!access.isDone) visitCache(this, access);
  }
}

export class Cache extends BaseCache {
  static readonly spec = cacheSpec;

  constructor(context: ComponentContext) {
    super(context, true);
  }
}

export class NoncoherentCache extends BaseCache {
  static readonly spec = noncoherentCacheSpec;

  constructor(context: ComponentContext) {
    super(context, false);
  }
}
