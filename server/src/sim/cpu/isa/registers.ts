import { TWO_32 } from "../../kernel/numbers";
import type { Int32 } from "../../kernel/numbers";

/** Registers have one numbering: x0 to x31, then f0 to f31, then a place for results that nobody wants. */
export const FIRST_FLOAT_REGISTER = 32;
export const ARCHITECTURAL_REGISTERS = 64;
/** The destination of an instruction that writes no register, or x0. It may be written freely, and is never read. */
export const DISCARD = 64;

export const enum Reg {
  Zero = 0,
  Ra = 1,
  Sp = 2,
  Gp = 3,
  Tp = 4,
  T0 = 5,
  A0 = 10,
  A1 = 11,
  A2 = 12,
  A3 = 13,
  A4 = 14,
  A5 = 15,
  A7 = 17,
}

export const ARGUMENT_REGISTERS: readonly Reg[] = [Reg.A0, Reg.A1, Reg.A2, Reg.A3, Reg.A4, Reg.A5];

export const REGISTER_NAMES: readonly string[] = (
  "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6 " +
  "ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7 " +
  "fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11"
).split(" ");

/** 64-bit values in numbered slots, each as two halves: architectural registers, or a core's physical ones. */
export class RegisterFile {
  /** Slot n is `words[2n]` (low) and `words[2n + 1]` (high). */
  readonly words: Int32Array;
  readonly doubles: Float64Array;
  readonly singles: Float32Array;
  /** A slot past the others, in which an immediate poses as a register. */
  readonly scratch: number;
  /** Floating-point instructions add their exception flags to these, and never read them. */
  fflags = 0;
  frm = 0;
  /** The halves of the latest `effectiveAddress`, as signed 32-bit numbers. */
  addressLow = 0;
  addressHigh = 0;

  constructor(slots: number, buffer: ArrayBufferLike = new ArrayBuffer(8 * (slots + 1)), offset = 0) {
    this.words = new Int32Array(buffer, offset, 2 * (slots + 1));
    this.doubles = new Float64Array(buffer, offset, slots + 1);
    this.singles = new Float32Array(buffer, offset, 2 * (slots + 1));
    this.scratch = slots;
  }

  get fcsr(): number {
    return (this.frm << 5) | this.fflags;
  }

  set fcsr(value: number) {
    this.frm = (value >> 5) & 7;
    this.fflags = value & 31;
  }

  low(slot: Int32): number {
    return this.words[2 * slot];
  }

  high(slot: Int32): number {
    return this.words[2 * slot + 1];
  }

  set(slot: Int32, low: Int32, high: Int32): void {
    this.words[2 * slot] = low;
    this.words[2 * slot + 1] = high;
  }

  /** Sign-extends the low 32 bits of a value. */
  setWord(slot: Int32, value: Int32): void {
    this.set(slot, value, value >> 31);
  }

  /** Exact up to 2^53. */
  unsigned(slot: Int32): number {
    return (this.high(slot) >>> 0) * TWO_32 + (this.low(slot) >>> 0);
  }

  /** Exact within ±2^53. */
  signed(slot: Int32): number {
    return this.high(slot) * TWO_32 + (this.low(slot) >>> 0);
  }

  /** Takes any whole number, signed or unsigned, that fits in 64 bits. */
  setNumber(slot: Int32, value: number): void {
    this.set(slot, value | 0, Math.floor(value / TWO_32) | 0);
  }

  /** Unsigned. Allocates, so it is not for hot paths. */
  bigint(slot: Int32): bigint {
    return (BigInt(this.high(slot) >>> 0) << 32n) | BigInt(this.low(slot) >>> 0);
  }

  setBigint(slot: Int32, value: bigint): void {
    this.set(slot, Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n)));
  }
}

/** All that a hardware thread holds. A register's slot is its number. */
export class ArchState extends RegisterFile {
  // A field that starts from NaN is stored as a double from the first use.
  pc = NaN;

  constructor(buffer?: ArrayBufferLike, offset?: number) {
    super(DISCARD + 1, buffer, offset);
    this.pc = 0;
  }

  copyFrom(other: ArchState): void {
    this.words.set(other.words);
    this.fflags = other.fflags;
    this.frm = other.frm;
    this.pc = other.pc;
  }
}
