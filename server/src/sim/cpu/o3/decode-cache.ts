import { decode } from "../isa/decode";
import { lengthOf } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import { notState } from "../../kernel/snapshot";

/** One slot for every possible instruction in 512 KiB of code. */
const SLOTS = 1 << 18;

let shared: Instruction[] | undefined;

/**
 * Decoded instructions by address. Unlike a look-up by bits, it reads the host's memory in the order of the program,
 * which matters for the large programs that front ends are studied on. Every hit is checked against the fetched bits.
 */
export class DecodeCache {
  private readonly slots = (shared ??= notState(new Array<Instruction>(SLOTS).fill(decode(0))));

  /** `low` is the low half of the address. A compressed instruction ignores the upper half of `fetched`. */
  decode(low: number, fetched: number): Instruction {
    const slot = (low >> 1) & (SLOTS - 1);
    const known = this.slots[slot];
    const word = lengthOf(fetched) === 4 ? fetched : fetched & 0xffff;
    return known.word === word ? known : (this.slots[slot] = decode(word));
  }
}
