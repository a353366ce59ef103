import { copyBytes } from "../../kernel/intrinsics";
import type { HeldPacket } from "../../kernel/component";
import { TWO_32 } from "../../kernel/numbers";
import type { Packet } from "../../ports/packet";
import { CODE_LIMIT } from "../base-cpu";
import type { BaseCPU } from "../base-cpu";
import { UNMAPPED } from "../process/address-space";
import type { StatsUnder } from "./o3-stats";

const NO_BLOCK = -Infinity;
const NO_REQUEST = -1;

/** The physical address of an instruction, or UNMAPPED. */
export function translateCode(core: BaseCPU, address: number): number {
  return address < CODE_LIMIT ? core.thread.space.translate(address | 0, (address / TWO_32) | 0) : UNMAPPED;
}

/** The one aligned block of code that fetch holds, and the one request that it may have out for another. */
export class FetchBuffer {
  readonly halves: Uint16Array;
  /** The virtual address of the block that it holds. */
  start = NO_BLOCK;
  /** The cache has refused a request, and takes none until it says so. */
  isRefused = false;
  private readonly bytes: Uint8Array;
  private awaitedStart = NO_BLOCK;
  // A field that starts from NaN is stored as a double from the first use.
  private awaitedId = NaN;
  private unsent: Packet | null = null;

  constructor(
    private readonly core: BaseCPU,
    readonly size: number,
    private readonly stats: StatsUnder<"fetch">,
  ) {
    this.bytes = new Uint8Array(size);
    this.halves = new Uint16Array(this.bytes.buffer);
    this.awaitedId = NO_REQUEST;
  }

  get isWaiting(): boolean {
    return this.awaitedId !== NO_REQUEST;
  }

  holds(address: number): boolean {
    const offset = address - this.start;
    return offset >= 0 && offset < this.size;
  }

  /** Asks for the block of an address, losing the present one. Returns false, and does neither, if it is not mapped. */
  request(address: number, pc: number): boolean {
    const start = address - (address & (this.size - 1));
    const physical = translateCode(this.core, start);
    if (physical === UNMAPPED) return false;
    const packet = this.core.newFetch(physical, this.size, pc);
    this.start = NO_BLOCK;
    this.awaitedStart = start;
    this.awaitedId = packet.id;
    this.stats.cacheLines.value++;
    this.send(packet);
    return true;
  }

  receive(packet: Packet): void {
    if (packet.id === this.awaitedId) {
      copyBytes(this.bytes, 0, packet.data, 0, this.size);
      this.start = this.awaitedStart;
      this.awaitedId = NO_REQUEST;
    } else {
      this.stats.icacheSquashes.value++;
    }
    this.core.sim.packets.release(packet);
  }

  retry(): void {
    const packet = this.unsent;
    this.isRefused = false;
    this.unsent = null;
    if (packet !== null) this.send(packet);
  }

  /** Gives up on the request, though the cache still fills if it has it. */
  abandon(): void {
    if (this.unsent !== null) this.core.abandon(this.unsent);
    this.unsent = null;
    this.awaitedId = NO_REQUEST;
  }

  /** The code may have changed. */
  forget(): void {
    this.start = NO_BLOCK;
  }

  heldPackets(): HeldPacket[] {
    return this.unsent === null ? [] : [{ packet: this.unsent, place: "fetch", waitsOn: this.core.icachePort }];
  }

  private send(packet: Packet): void {
    if (this.core.icachePort.sendRequest(packet)) return;
    this.isRefused = true;
    this.unsent = packet;
  }
}
