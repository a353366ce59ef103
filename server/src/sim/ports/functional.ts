import { Trait } from "./commands";
import { Mark } from "./packet";
import type { Packet } from "./packet";

/**
 * A read or write that takes no time and changes no state or statistic. It stays within one line.
 * A write updates every copy that it is shown; a read takes each byte from the first copy that has it.
 */
export class FunctionalAccess {
  /** Bytes that a read has yet to find. */
  private missing: number;
  private readonly found: Uint8Array;

  constructor(
    readonly isWrite: boolean,
    readonly address: number,
    /** The bytes to write, or the place for those read. */
    readonly data: Uint8Array,
    readonly isSecure = false,
  ) {
    this.missing = data.length;
    this.found = new Uint8Array(isWrite ? 0 : data.length);
  }

  /** True once a read has all its bytes, so that nobody else need be asked. A write is never done. */
  get isDone(): boolean {
    return this.missing === 0;
  }

  /** Shows it `size` bytes for `address`, kept at `bytes[offset]`. Returns `isDone`. */
  visit(address: number, size: number, bytes: Uint8Array, offset: number): boolean {
    const from = Math.max(address, this.address) - this.address;
    const to = Math.min(address + size, this.address + this.data.length) - this.address;
    const shift = offset + this.address - address;
    for (let index = from; index < to; index++) {
      if (this.isWrite) {
        bytes[index + shift] = this.data[index];
      } else if (this.found[index] === 0) {
        this.data[index] = bytes[index + shift];
        this.found[index] = 1;
        this.missing--;
      }
    }
    return this.isDone;
  }

  /** Shows it a queued packet. A swap's operand, or a store that may yet fail, is not the memory's value. */
  visitPacket(packet: Packet): boolean {
    const isOperand = packet.is(Trait.Write) && packet.is(Trait.Read | Trait.Conditional);
    if (!packet.is(Trait.HasData) || isOperand || packet.isSecure !== this.isSecure) return this.isDone;
    // A response may have been overtaken by a write, unless it carries the only dirty copy.
    const handsOverLine = packet.has(Mark.Claimed) && !packet.has(Mark.Shared) && !packet.isUncacheable;
    if (!this.isWrite && packet.is(Trait.Response) && !handsOverLine) return this.isDone;
    return this.visit(packet.address, Math.min(packet.size, packet.data.length), packet.data, 0);
  }
}

/** Reads or writes any span through a port, a line at a time. */
export function accessFunctionally(
  port: { sendFunctional(access: FunctionalAccess): void },
  lineSize: number,
  isWrite: boolean,
  address: number,
  data: Uint8Array,
): void {
  for (let done = 0; done < data.length;) {
    const count = Math.min(data.length - done, lineSize - ((address + done) % lineSize));
    port.sendFunctional(new FunctionalAccess(isWrite, address + done, data.subarray(done, done + count)));
    done += count;
  }
}
