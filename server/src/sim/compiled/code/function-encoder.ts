import { Bytes } from "../../wasm/bytes";
import { NO_RESULT, Op } from "../../wasm/opcodes";
import { Likelihood, Step } from "./body";
import type { Body, Instruction, Label } from "./body";

/** Gives the address at which a double lies in the heap. V8 takes three instructions to make one, and one to load it. */
export type DoublePool = (value: number) => number;

/** One function in WebAssembly's binary form. */
export class FunctionEncoder {
  /** For each branch whose outcome is foreseen: its place, 1 for the size of what follows, and whether it is taken. */
  readonly hints = new Bytes();
  hintCount = 0;
  readonly code: Bytes;
  private level = 0;

  constructor(
    { instructions, locals, signatures, signature }: Body,
    private readonly pool?: DoublePool,
  ) {
    this.code = new Bytes(3 * instructions.length).locals(locals.slice(signatures[signature].params.length));
    for (let place = 0; place < instructions.length; place++) this.write(instructions[place]);
    this.code.byte(Op.End);
  }

  private write({ is, operand, name, labels, isDropped }: Instruction): Bytes {
    const { code } = this;
    switch (is) {
      case Step.I32:
        return code.i32(operand);
      case Step.I64:
        return code.i64(operand);
      case Step.F64:
        return this.pool === undefined || operand === 0
          ? code.f64(operand)
          : code.i32(0).access(Op.F64Load, this.pool(operand));
      case Step.Get:
        return code.indexed(Op.LocalGet, operand);
      case Step.Set:
        return code.indexed(Op.LocalSet, operand);
      case Step.Operate:
      case Step.Stop:
        return code.named(name);
      case Step.Load:
      case Step.Store:
        return code.namedAccess(name, operand);
      case Step.Drop:
        return code.byte(Op.Drop);
      case Step.Call:
      case Step.CallIndirect:
        if (is === Step.Call) code.indexed(Op.Call, operand);
        else code.indexed(Op.CallIndirect, operand).byte(0);
        return isDropped ? code.byte(Op.Drop) : code;
      case Step.Open:
        labels[0].level = ++this.level;
        return code.byte(labels[0].isLoop ? Op.Loop : Op.Block).byte(labels[0].type ?? NO_RESULT);
      case Step.End:
        this.level--;
        return code.byte(Op.End);
      case Step.Jump:
        return code.indexed(Op.Br, this.distanceTo(labels[0]));
      case Step.JumpIf:
        if (operand !== Likelihood.Unknown) this.hint(operand);
        return code.indexed(Op.BrIf, this.distanceTo(labels[0]));
      case Step.Dispatch:
        code.indexed(Op.BrTable, labels.length);
        for (const label of labels) code.unsigned(this.distanceTo(label));
        return code.unsigned(this.distanceTo(labels[0]));
      case Step.Nothing:
        return code;
    }
  }

  private hint(likelihood: Likelihood): void {
    this.hints.unsigned(this.code.length).byte(1).byte(likelihood);
    this.hintCount++;
  }

  private distanceTo(label: Label): number {
    return this.level - label.level;
  }
}
