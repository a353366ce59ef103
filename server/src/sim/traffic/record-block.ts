import { TWO_32 } from "../kernel/numbers";
import { notState } from "../kernel/snapshot";
import { NO_PC } from "../ports/packet";

export const NO_SIZE = 0;
/** An operation that the format defines but that is no request, such as Dinero's cache flush. */
export const NO_COMMAND = 255;

/** A run of a trace's accesses, one array for each field, so that reading a trace allocates nothing. */
export class RecordBlock {
  count = 0;
  /** A `Cmd`, or `NO_COMMAND`. */
  readonly command: Uint8Array;
  /** The halves of a 64-bit address. */
  readonly addressHigh: Uint32Array;
  readonly addressLow: Uint32Array;
  readonly size: Int32Array;
  /** `RequestFlag` bits. */
  readonly flags: Int32Array;
  /** The earliest moment, in the format's unit; 0 in a format without times. */
  readonly time: Float64Array;
  /** Issue slots since the previous access: instructions where the format counts them, else 1, or 0 if times say it all. */
  readonly gap: Uint32Array;
  /** The low 53 bits. */
  readonly pc: Float64Array;
  /** The line or record of the file that it came from. */
  readonly place: Float64Array;

  constructor(readonly capacity: number) {
    this.command = new Uint8Array(capacity);
    this.addressHigh = new Uint32Array(capacity);
    this.addressLow = new Uint32Array(capacity);
    this.size = new Int32Array(capacity);
    this.flags = new Int32Array(capacity);
    this.time = new Float64Array(capacity);
    this.gap = new Uint32Array(capacity).fill(1);
    this.pc = new Float64Array(capacity).fill(NO_PC);
    this.place = new Float64Array(capacity);
  }

  /** Exact below 2^53. */
  address(index: number): number {
    return this.addressHigh[index] * TWO_32 + this.addressLow[index];
  }
}

/** Frozen, since all simulations share it. */
export const END_OF_TRACE: RecordBlock = notState(Object.freeze(new RecordBlock(0)));

/** A program counter only tells instructions apart, so its low 53 bits will do. */
export function narrowPc(high: number, low: number): number {
  return (high & 0x1fffff) * TWO_32 + (low >>> 0);
}

export function formatWideAddress(high: number, low: number): string {
  return `0x${((BigInt(high >>> 0) << 32n) | BigInt(low >>> 0)).toString(16)}`;
}
