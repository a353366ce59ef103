import type { RegisterFile } from "../registers";

/** The bits of `fflags`. */
export const enum Flag {
  Inexact = 1,
  Underflow = 2,
  Overflow = 4,
  DivideByZero = 8,
  Invalid = 16,
}

/** The upper half of a register that holds a single. Anything else there makes it read as the canonical NaN. */
export const BOX = -1;
const SINGLE_NAN = 0x7fc00000;
const DOUBLE_NAN_HIGH = 0x7ff80000;

/** One of the two formats. Values of both are computed on as doubles. */
export class Precision {
  readonly minNormal: number;
  readonly max: number;

  constructor(
    readonly isSingle: boolean,
    /** Significant bits, with the hidden one. */
    readonly digits: number,
    readonly minExponent: number,
  ) {
    this.minNormal = 2 ** minExponent;
    this.max = (2 - 2 ** (1 - digits)) * 2 ** (1 - minExponent);
  }

  read(file: RegisterFile, slot: number): number {
    if (!this.isSingle) return file.doubles[slot];
    return file.high(slot) === BOX ? file.singles[2 * slot] : NaN;
  }

  /** Every NaN becomes the canonical one. */
  write(file: RegisterFile, slot: number, value: number): void {
    if (value !== value) this.setTopWord(file, slot, this.isSingle ? SINGLE_NAN : DOUBLE_NAN_HIGH, 0);
    else if (!this.isSingle) file.doubles[slot] = value;
    else {
      file.singles[2 * slot] = value;
      file.words[2 * slot + 1] = BOX;
    }
  }

  /** The 32 bits that hold the sign and exponent. */
  topWord(file: RegisterFile, slot: number): number {
    if (!this.isSingle) return file.high(slot);
    return file.high(slot) === BOX ? file.low(slot) : SINGLE_NAN;
  }

  /** A single has no `rest`. */
  setTopWord(file: RegisterFile, slot: number, top: number, rest: number): void {
    if (this.isSingle) file.set(slot, top, BOX);
    else file.set(slot, rest, top);
  }

  isSignalling(file: RegisterFile, slot: number): boolean {
    const quietBit = this.isSingle ? 1 << 22 : 1 << 19;
    return Number.isNaN(this.read(file, slot)) && (this.topWord(file, slot) & quietBit) === 0;
  }
}

export const SINGLE = new Precision(true, 24, -126);
export const DOUBLE = new Precision(false, 53, -1022);
