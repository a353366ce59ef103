import { PAGE_BYTES } from "../../memory/physical-memory";
import { CallFailure, Errno } from "../linux/errno";
import { pageOf } from "./address-space";
import type { AddressSpace } from "./address-space";

/** Reaches physical memory in no time, seeing and updating cached copies. */
export interface PhysicalAccess {
  accessPhysical(isWrite: boolean, address: number, bytes: Uint8Array): void;
}

const PATH_LIMIT = 4096;

/** A process's memory as its system calls see it. A bad address throws EFAULT. */
export class GuestMemory {
  constructor(
    private readonly space: AddressSpace,
    private readonly physical: PhysicalAccess,
  ) {}

  /** Pages that the program may use but has not touched read as zeros, and stay untouched. */
  read(address: bigint, size: number): Uint8Array {
    const bytes = new Uint8Array(size);
    this.access(false, address, bytes);
    return bytes;
  }

  write(address: bigint, bytes: Uint8Array): void {
    this.access(true, address, bytes);
  }

  readWord(address: bigint): number {
    return new Int32Array(this.read(address, 4).buffer)[0];
  }

  writeWord(address: bigint, value: number): void {
    this.write(address, new Uint8Array(Int32Array.of(value).buffer));
  }

  readLongs(address: bigint, count: number): bigint[] {
    return [...new BigInt64Array(this.read(address, 8 * count).buffer)];
  }

  writeLongs(address: bigint, values: readonly (number | bigint)[]): void {
    this.write(address, new Uint8Array(BigInt64Array.from(values, BigInt).buffer));
  }

  readPath(address: bigint): string {
    const bytes: number[] = [];
    while (bytes.length < PATH_LIMIT) {
      const at = address + BigInt(bytes.length);
      const piece = this.read(at, 64 - Number(at & 63n));
      const end = piece.indexOf(0);
      bytes.push(...(end < 0 ? piece : piece.subarray(0, end)));
      if (end >= 0) return new TextDecoder().decode(Uint8Array.from(bytes));
    }
    throw new CallFailure(Errno.ENAMETOOLONG);
  }

  private access(isWrite: boolean, address: bigint, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const at = address + BigInt(done);
      const page = pageOf(at);
      const within = Number(at & BigInt(PAGE_BYTES - 1));
      const piece = bytes.subarray(done, done + PAGE_BYTES - within);
      if (!(isWrite ? this.space.touchPage(page) : this.space.owns(page))) throw new CallFailure(Errno.EFAULT);
      const frame = this.space.layout.table.get(page);
      if (frame !== undefined) this.physical.accessPhysical(isWrite, frame * PAGE_BYTES + within, piece);
      done += piece.length;
    }
  }
}

export function cString(text: string): Uint8Array {
  return new TextEncoder().encode(`${text}\0`);
}
