import { PAGE_BYTES } from "../../memory/physical-memory";
import { executeFloatCsr } from "../isa/csr";
import { effectiveAddress, execute, finishLoad, ILLEGAL_ROUNDING, storeData } from "../isa/execute";
import { Kind } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import type { Block } from "./block";
import type { DecodedCode } from "./decoded-code";
import type { Profile } from "./profile";
import { Entry, NOT_DIRECT } from "./tlb";
import type { PageTable, Tlb } from "./tlb";
import { Offset } from "./workspace";
import type { CoreWorkspace } from "./workspace";

/** Runs code that is not hot yet, and the instructions that translated code finds too hard, straight on memory. */
export class Interpreter {
  private readonly words = new Int32Array(2);
  private readonly bytes = new Uint8Array(this.words.buffer);

  constructor(
    private readonly workspace: CoreWorkspace,
    private readonly tlb: Tlb,
    private readonly code: DecodedCode,
    private readonly profile: Profile,
  ) {}

  /** Runs up to `count` instructions and returns how many it did. It stops before a fault, and after rewriting code. */
  run(block: Block, count: number, pages: PageTable): number {
    const { state } = this.workspace;
    const { instructions } = block;
    let pc = block.pc;
    let done = 0;
    for (; done < count && !this.code.stale; done++) {
      const instruction = instructions[done];
      const { kind, rd, rs1 } = instruction;
      if (kind <= Kind.Jump) {
        const next = execute(instruction, state, pc, rd, rs1, instruction.rs2, instruction.rs3);
        if (next === ILLEGAL_ROUNDING) break;
        pc = next;
        continue;
      }
      if (kind === Kind.Csr) executeFloatCsr(instruction, state, rd, rs1);
      else if (kind <= Kind.Store && !this.access(instruction, pc, pages)) break;
      pc += instruction.length;
    }
    state.pc = pc;
    block.entries++;
    if (done < instructions.length) block.stopBefore(done);
    return done;
  }

  private access(instruction: Instruction, pc: number, pages: PageTable): boolean {
    const { workspace, words } = this;
    const { state } = workspace;
    const { size } = instruction;
    const stores = instruction.kind === Kind.Store;
    effectiveAddress(instruction, state, instruction.rs1);
    const low = state.addressLow;
    if (stores) storeData(instruction, state, instruction.rs2, words);
    const inOnePage = (low & (PAGE_BYTES - 1)) + size <= PAGE_BYTES;
    const tag = stores ? Entry.WriteTag : Entry.ReadTag;
    const offset = inOnePage ? this.tlb.offsetOf(pages, low, state.addressHigh, tag) : NOT_DIRECT;
    if (offset !== NOT_DIRECT) this.moveDirectly(offset, size, stores);
    else if (!this.moveByAddress(low, state.addressHigh, size, stores, pages)) return false;
    if (!stores) finishLoad(instruction, state, instruction.rd, words);
    if ((low & (size - 1)) !== 0) {
      this.profile.noteMisaligned(pc);
      const counter = stores ? Offset.SplitStores : Offset.SplitLoads;
      if ((low & (workspace.lineBytes - 1)) + size > workspace.lineBytes)
        workspace.set(counter, workspace.get(counter) + 1);
    }
    return true;
  }

  private moveDirectly(offset: number, size: number, stores: boolean): void {
    const { words } = this;
    const { view } = this.workspace.memory;
    if (stores) {
      if (size === 1) view.setInt8(offset, words[0]);
      else if (size === 2) view.setInt16(offset, words[0], true);
      else view.setInt32(offset, words[0], true);
      if (size === 8) view.setInt32(offset + 4, words[1], true);
    } else {
      words[0] =
        size === 1 ? view.getInt8(offset) : size === 2 ? view.getInt16(offset, true) : view.getInt32(offset, true);
      if (size === 8) words[1] = view.getInt32(offset + 4, true);
    }
  }

  /** For an access that crosses into another page, or writes to a page of code. False if a page is not mapped. */
  private moveByAddress(low: number, high: number, size: number, stores: boolean, pages: PageTable): boolean {
    const inFirst = Math.min(size, PAGE_BYTES - (low & (PAGE_BYTES - 1)));
    const nextLow = (low + inFirst) | 0;
    const first = pages.translate(low, high);
    const second = inFirst === size ? first : pages.translate(nextLow, nextLow === 0 ? (high + 1) | 0 : high);
    if (first < 0 || second < 0) return false;
    this.move(first, this.bytes, inFirst, stores);
    if (inFirst < size) this.move(second, this.bytes.subarray(inFirst), size - inFirst, stores);
    return true;
  }

  private move(address: number, bytes: Uint8Array, size: number, stores: boolean): void {
    if (stores) this.workspace.memory.write(address, bytes, size);
    else this.workspace.memory.read(address, bytes, size);
  }
}
