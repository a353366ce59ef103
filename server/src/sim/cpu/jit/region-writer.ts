import { directTarget } from "../isa/execute";
import { Kind, OpClass } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import { COUNT_BITS } from "./dispatcher";
import { InstructionWriter } from "./instruction-writer";
import type { Profile } from "./profile";
import { liveAtEntry } from "./region";
import type { RegionBlock } from "./region";
import { LOCALS } from "./templates";
import type { FunctionCode } from "../../wasm/module";
import { Op, ValueType } from "../../wasm/opcodes";
import { Structurer } from "./structure";
import { Offset } from "./workspace";
import type { CoreWorkspace } from "./workspace";

const LABEL_LOCAL = [...LOCALS.keys()].indexOf("label");

function canSideExit({ kind, opClass }: Instruction): boolean {
  return kind !== Kind.Compute || opClass > OpClass.IntDiv;
}

/** Whether anyone outside the region could see a result before the block overwrites it. */
function resultMayBeSeen(instructions: readonly Instruction[], index: number): boolean {
  for (let later = index + 1; later < instructions.length && !canSideExit(instructions[later]); later++)
    if (instructions[later].rd === instructions[index].rd) return false;
  return true;
}

/** Writes a region as one function. dispatcher.ts says what it takes and returns. */
export class RegionWriter {
  private readonly out: InstructionWriter;
  private readonly flow: Structurer<RegionBlock>;

  constructor(workspace: CoreWorkspace, profile: Profile) {
    this.out = new InstructionWriter(workspace, profile);
    this.flow = new Structurer(this.out.code, LABEL_LOCAL, (block) => this.writeBlock(block));
  }

  write(blocks: readonly RegionBlock[]): FunctionCode {
    const { out } = this;
    for (const register of liveAtEntry(blocks)) out.loadRegister(register);
    const usesFcsr = ({ kind, definition }: Instruction): boolean => kind === Kind.Csr || !!definition.format.rounds;
    if (blocks.some((block) => block.instructions.some(usesFcsr))) {
      out.load(Op.I32Load, Offset.Fcsr);
      out.emit("=fcsr");
    }
    this.flow.write(blocks);
    out.emit("unreachable");
    return { type: ValueType.I64, locals: out.locals.slice(1), body: out.code.content };
  }

  private writeBlock(block: RegionBlock): void {
    const { out } = this;
    const { instructions, last } = block;
    out.beginBlock();
    out.exit = block.firstExit;
    out.store(Op.I64Store, block.counter, () => {
      out.load(Op.I64Load, block.counter);
      out.emit("1L i64.add");
    });
    out.code.i64(instructions.length - block.steps * 2 ** COUNT_BITS);
    out.emit("fuel i64.add =fuel fuel 0L i64.lt_s reject");
    for (const [index, instruction] of instructions.entries()) {
      out.select(instruction, block.addresses[index], block.firstExit + index);
      if (instruction.kind !== Kind.Branch && instruction.kind !== Kind.Jump)
        out.write(resultMayBeSeen(instructions, index));
    }
    if (last.kind === Kind.Jump) return this.writeJump(block);
    if (last.kind === Kind.Branch) {
      out.emit(last.definition.wasm!);
      this.flow.when(() => this.goTo(block, directTarget(last, block.end - last.length)));
    }
    this.goTo(block, block.end);
  }

  private writeJump(block: RegionBlock): void {
    const { out } = this;
    const { last } = block;
    if (!last.isDirect) {
      out.effectiveAddress();
      out.emit("-2L i64.and =address");
    }
    out.code.i64(block.end);
    out.setRegister(last.rd, true);
    if (last.isDirect) return this.goTo(block, directTarget(last, block.end - last.length));
    for (const next of block.successors) {
      out.code.i64(next.pc);
      out.emit("address i64.eq");
      this.flow.when(() => this.flow.goTo(next));
    }
    out.store(Op.I64Store, Offset.Pc, () => out.emit("address"));
    out.leave(0);
  }

  private goTo(from: RegionBlock, pc: number): void {
    const next = from.successors.find((block) => block.pc === pc);
    if (next) return this.flow.goTo(next);
    // A target below address 0 wraps around.
    this.out.store(Op.I64Store, Offset.Pc, () => this.out.code.i64(pc < 2 ** 63 ? pc : Math.min(-2, pc - 2 ** 64)));
    this.out.leave(0);
  }
}
