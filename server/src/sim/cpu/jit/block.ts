import type { Instruction } from "../isa/instruction";

export type CountSink = (instruction: Instruction, times: number) => void;

/** The simple cores fetch one aligned word in a step, so an instruction that straddles two words takes two. */
export function stepsOf(instruction: Instruction, pc: number): number {
  return instruction.length === 4 && (pc & 2) !== 0 ? 2 : 1;
}

/** Instructions that follow one another. Counting how often it is entered and left early counts them all. */
export class Block {
  /** Of each instruction, and then of whatever comes next. */
  readonly addresses: number[];
  /** The steps taken by the instructions before each address. */
  readonly stepsBefore = [0];
  /** Times entered since the last `collect`. */
  entries = 0;
  /** Times left just before each instruction. */
  private readonly stops: number[];

  constructor(
    readonly pc: number,
    readonly instructions: readonly Instruction[],
  ) {
    this.addresses = [pc];
    for (const [index, instruction] of instructions.entries()) {
      this.stepsBefore.push(this.stepsBefore[index] + stepsOf(instruction, this.addresses[index]));
      this.addresses.push(this.addresses[index] + instruction.length);
    }
    this.stops = this.addresses.map(() => 0);
  }

  get steps(): number {
    return this.stepsBefore[this.instructions.length];
  }

  get end(): number {
    return this.addresses[this.instructions.length];
  }

  get last(): Instruction {
    return this.instructions[this.instructions.length - 1];
  }

  /** Returns how often that has happened. */
  stopBefore(index: number): number {
    return ++this.stops[index];
  }

  collect(sink: CountSink): void {
    if (this.entries === 0) return;
    for (const [index, instruction] of this.instructions.entries()) {
      this.entries -= this.stops[index];
      if (this.entries > 0) sink(instruction, this.entries);
    }
    this.entries = 0;
    this.stops.fill(0);
  }
}

export const NOT_TRANSLATED = -1;

/** A block as the interpreter met it, which runs up to a branch, with what the translator wants to know of it. */
export class DecodedBlock extends Block {
  /** Times interpreted since it was last translated. */
  heat = 0;
  /** Blocks seen to come next. */
  readonly followers: DecodedBlock[] = [];
  /** The number of the region that starts here. */
  region = NOT_TRANSLATED;
  /** How many regions hold a copy of it. */
  copies = 0;
}
