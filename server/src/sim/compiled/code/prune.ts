import { Step } from "./body";
import type { Instruction, Label } from "./body";

/** A block whose end has been passed, and not yet its start. */
interface Block {
  readonly end: number;
  /** How many answers in `isWanted` belong to the blocks around it. */
  readonly floor: number;
  /** The lowest level that something in it jumps to. An effect counts as leaving the function. */
  reaches: number;
}

const EFFECT = -1;

/**
 * Takes out what nothing uses. V8 keeps every load, since one might trap.
 * It goes backwards, so it has met all reads of a variable that is set only once by the time it meets that place.
 */
export class Pruner {
  private readonly isRead: Uint8Array;
  /** For each value that the instructions passed so far take from earlier ones: whether it is needed. */
  private readonly isWanted: boolean[] = [];
  private readonly blocks: Block[] = [];
  private block: Block = { end: 0, floor: 0, reaches: EFFECT };

  constructor(
    private readonly instructions: readonly Instruction[],
    /** 1 for each local that is set in more than one place, else 0. */
    isReassigned: readonly number[],
  ) {
    this.isRead = new Uint8Array(isReassigned);
  }

  /** Changes the instructions in place. */
  prune(): void {
    for (let place = this.instructions.length - 1; place >= 0; place--) this.visit(this.instructions[place], place);
  }

  private visit(instruction: Instruction, place: number): void {
    const { is, labels } = instruction;
    if (is === Step.Nothing) return;
    // A value that a jump or a trap left on the stack is taken by nothing.
    const isUsed = instruction.gives === 1 && this.isWanted.length > this.block.floor && this.isWanted.pop()!;
    let needsOperands = true;
    if (is < Step.Store || is === Step.Set) {
      needsOperands = is === Step.Set ? this.isRead[instruction.operand] === 1 : isUsed;
      if (!needsOperands) instruction.is = Step.Nothing;
      else if (is === Step.Get) this.isRead[instruction.operand] = 1;
      else if (is === Step.Set) this.block.reaches = EFFECT;
    } else if (is === Step.End) {
      return this.enter(labels[0], place, isUsed);
    } else if (is === Step.Open) {
      return this.leave(labels[0], place);
    } else {
      if (is >= Step.Jump && is !== Step.JumpIf) this.isWanted.length = this.block.floor;
      if (is === Step.Jump) needsOperands = labels[0].type !== null;
      instruction.isDropped = instruction.gives === 1 && !isUsed;
      const reaches = is === Step.Jump || is === Step.JumpIf ? labels[0].level : EFFECT;
      if (reaches < this.block.reaches) this.block.reaches = reaches;
    }
    for (let count = instruction.takes; count > 0; count--) this.isWanted.push(needsOperands);
  }

  private enter(label: Label, end: number, isUsed: boolean): void {
    label.level = this.blocks.push(this.block);
    this.block = { end, floor: this.isWanted.length, reaches: label.isLoop ? EFFECT : label.level };
    if (label.type !== null) this.isWanted.push(isUsed);
    if (!isUsed) label.type = null;
  }

  /** A block that only chooses among ways to its end goes too. */
  private leave({ type, level }: Label, start: number): void {
    const { end, reaches } = this.block;
    if (type === null && reaches === level)
      for (let place = start; place <= end; place++) this.instructions[place].is = Step.Nothing;
    this.block = this.blocks.pop()!;
    if (reaches < this.block.reaches) this.block.reaches = reaches;
  }
}
