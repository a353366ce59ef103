import { BaseCache } from "../../cache/base-cache";
import { Line } from "../../cache/tag-store";
import type { TagStore } from "../../cache/tag-store";
import type { Tick } from "../../kernel/events";
import { copyBytes } from "../../kernel/intrinsics";
import type { Int, Int32 } from "../../kernel/numbers";
import type { Requestor } from "../../kernel/requestors";
import { notState } from "../../kernel/snapshot";
import { Cmd } from "../../ports/commands";
import { Packet, RequestFlag } from "../../ports/packet";
import type { RequestPort } from "../../ports/port";

export const NO_HIT = -1;
/** In a shorter line a store could cover all of it, which a cache treats differently. */
const SHORTEST_LINE = 16;
export const WIDEST_ACCESS = 8;

/**
 * Plain hits of one kind in a core's own cache, served on the spot. Nearly every access of a simple core is one, and
 * a packet, a queue and two events would cost several times the hit itself. The cache ends up exactly as if it had
 * been sent a packet; whatever is not a plain hit, or is being watched, is left to take that way.
 */
export class HitLane {
  /** The cache's data. */
  readonly words: Int32Array;
  readonly halves: Uint16Array;
  /** What `load` gives and `store` takes. */
  readonly operand: Int32Array;
  readonly latency: Tick;
  private readonly tags: TagStore;
  /** Stands for the access where statistics and replacement policies ask about it. It is never sent. */
  private readonly standIn = new Packet(WIDEST_ACCESS);
  /** The state bits that matter, and what they must be. */
  private readonly stateMask: number;
  private readonly wantedState: number;
  private readonly addedState: number;
  /** The latest line and its place, which is right until the cache removes a line. */
  private slot: Int32 = 0;
  private set: Int32 = 0;
  private key: Int = NaN;
  /** No count matches it at first. The NaN above cannot say "none", since compiled code holds it as 0. */
  private removals = -1;
  private unsettled = 0;

  private constructor(
    private readonly port: RequestPort,
    private readonly cache: BaseCache,
    cmd: Cmd.ReadReq | Cmd.WriteReq,
    requestor: Requestor,
  ) {
    const isWrite = cmd === Cmd.WriteReq;
    this.tags = cache.tags;
    this.words = cache.tags.words;
    this.halves = notState(new Uint16Array(cache.tags.words.buffer));
    this.operand = this.standIn.words;
    this.latency = hitCycles(cache, isWrite) * cache.clock.period;
    this.stateMask = Line.Suspended | (isWrite ? Line.Writable | Line.Reserved : 0);
    this.wantedState = isWrite ? Line.Writable : 0;
    this.addedState = isWrite ? Line.Dirty : 0;
    this.standIn.become(cmd);
    this.standIn.size = Int32Array.BYTES_PER_ELEMENT;
    this.standIn.requestor = this.standIn.owner = requestor.id;
    this.standIn.flags = requestor.fetchesInstructions ? RequestFlag.InstructionFetch : 0;
  }

  /** Null unless the port leads straight to a cache on the core's clock whose hits set nothing else off. */
  static open(port: RequestPort, cmd: Cmd.ReadReq | Cmd.WriteReq, requestor: Requestor): HitLane | null {
    const cache = port.peer?.owner;
    if (!(cache instanceof BaseCache) || !cache.isCoherent || cache.prefetcher !== null) return null;
    const isInStep = cache.clock.period === port.owner.clock.period && cache.tagLatency > 0;
    const isPlain = cache.tags.partitions === null && cache.tags.lineSize >= SHORTEST_LINE;
    return isInStep && isPlain ? new HitLane(port, cache, cmd, requestor) : null;
  }

  /** Returns the offset of its bytes in `words`, or changes nothing and returns NO_HIT. `settle` counts it. */
  hit(address: Int, pc: number): Int32 {
    const { cache, tags, standIn } = this;
    const offset = tags.offsetOf(address);
    const key = address - offset;
    if ((key !== this.key || tags.removals !== this.removals) && !this.find(key)) return NO_HIT;
    const { slot } = this;
    const state = tags.states[slot];
    if ((state & this.stateMask) !== this.wantedState || !tags.isReadyBy(slot, cache.events.now) || !this.isOpen)
      return NO_HIT;
    standIn.address = address;
    standIn.pc = pc;
    this.unsettled++;
    tags.policy.used(slot, standIn);
    if (this.addedState !== 0) tags.states[slot] = state | this.addedState;
    return Math.imul(slot, tags.lineSize) + offset;
  }

  /** Does and counts a whole load, or changes nothing and returns false. */
  load(address: Int, size: Int, pc: number): boolean {
    this.standIn.size = size;
    const at = this.hit(address, pc);
    if (at === NO_HIT) return false;
    copyBytes(this.standIn.data, 0, this.tags.bytes, at, size);
    this.settle();
    return true;
  }

  /** Likewise for a store. */
  store(address: Int, size: Int, pc: number): boolean {
    this.standIn.size = size;
    const at = this.hit(address, pc);
    if (at === NO_HIT) return false;
    copyBytes(this.tags.bytes, at, this.standIn.data, 0, size);
    this.settle();
    return true;
  }

  /** Hits the latest line again, when nothing can have happened to the cache since. */
  repeat(pc: number): void {
    this.unsettled++;
    this.standIn.pc = pc;
    this.tags.policy.used(this.slot, this.standIn);
  }

  /** Call it before the next `hit`, and before anything else runs. */
  settle(): void {
    const { unsettled, cache, tags, standIn } = this;
    this.unsettled = 0;
    cache.accounts.countLaneHits(standIn, this.set, unsettled);
    tags.addReferences(this.slot, unsettled);
  }

  private get isOpen(): boolean {
    const { blocking, sim } = this.cache;
    return (
      blocking.causes === 0 && !blocking.owesRetry && sim.observers.length === 0 && !this.port.connection!.isTapped
    );
  }

  private find(key: Int): boolean {
    const slot = this.tags.find(key);
    if (slot < 0) return false;
    this.key = key;
    this.removals = this.tags.removals;
    this.slot = slot;
    this.set = this.tags.setOf(key);
    return true;
  }
}

function hitCycles({ tagLatency, dataLatency, params }: BaseCache, isWrite: boolean): number {
  if (isWrite) return tagLatency;
  return params.sequential_access ? tagLatency + dataLatency : Math.max(tagLatency, dataLatency);
}
