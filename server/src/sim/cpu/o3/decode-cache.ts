import { notState } from "../../kernel/snapshot";
import { decode } from "../isa/decode";
import { Kind, lengthOf, Operand } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import type { Op } from "./op";

/** One slot for every possible instruction in 512 KiB of code. */
const SLOTS = 1 << 18;
const CONSTANT_SHIFT = 20;
const BELOW_CONSTANT = (1 << CONSTANT_SHIFT) - 1;

/** The opcode and `funct3`, which settle how long an instruction is and whether it has a constant. */
const formOf = (word: number): number => (word & 0x7f) | ((word >> 5) & 0x380);

/** The bits that tell instructions of a form apart: not what follows a compressed one, nor a computation's 12-bit constant. */
function distinguishingBits(form: number): number {
  const word = (form & 0x7f) | ((form & 0x380) << 5);
  if (lengthOf(word) === 2) return 0xffff;
  const { kind, operand, immediate } = decode(word | ~BELOW_CONSTANT);
  return kind === Kind.Compute && operand === Operand.Immediate && immediate === -1 ? BELOW_CONSTANT : -1;
}

let shared: { slots: Instruction[]; masks: Int32Array } | undefined;

/**
 * Decodes for fetch in a way that spares the host's caches, which the large programs that front ends are studied on would
 * otherwise overflow. It is indexed by address, so it is read in the program's order, and computations that differ only in
 * their constant share one instruction. Every hit is checked against the fetched bits.
 */
export class DecodeCache {
  private readonly slots: Instruction[];
  private readonly masks: Int32Array;

  constructor() {
    shared ??= {
      slots: notState(new Array<Instruction>(SLOTS).fill(decode(0))),
      masks: notState(Int32Array.from({ length: 1024 }, (_, form) => distinguishingBits(form))),
    };
    ({ slots: this.slots, masks: this.masks } = shared);
  }

  /** The instruction with a constant of 0. `low` is the low half of its address. */
  decode(low: number, fetched: number): Instruction {
    const slot = (low >> 1) & (SLOTS - 1);
    const known = this.slots[slot];
    const word = fetched & this.masks[formOf(fetched)];
    return known.word === word ? known : (this.slots[slot] = decode(word));
  }

  /** The constant that `decode` leaves out, or 0. */
  constantOf(fetched: number): number {
    return (fetched >> CONSTANT_SHIFT) & -Number(this.masks[formOf(fetched)] === BELOW_CONSTANT);
  }
}

/** An op's instruction as the program has it. */
export function wholeInstruction({ instruction, constant }: Op): Instruction {
  return constant === 0 ? instruction : decode(instruction.word | (constant << CONSTANT_SHIFT));
}
