import { formatAddress } from "../declare/units";
import { groupView, valueView } from "../kernel/view";
import type { View } from "../kernel/view";
import type { BaseCPU } from "./base-cpu";
import { decode } from "./isa/decode";
import { disassemble } from "./isa/disassemble";
import { lengthOf } from "./isa/instruction";
import type { Instruction } from "./isa/instruction";
import { FIRST_FLOAT_REGISTER, REGISTER_NAMES } from "./isa/registers";
import type { ArchState } from "./isa/registers";
import { CallFailure } from "./linux/errno";
import { UNMAPPED } from "./process/address-space";
import { GuestMemory } from "./process/guest-memory";
import type { SymbolTable } from "./process/symbols";

export interface Disassembly {
  address: number;
  bytes: Uint8Array;
  text: string;
}

/** A core as a debugger sees it. Looking changes nothing, and snapshots leave the hook alone. */
export class CoreProbe {
  /**
   * Called once for each instruction, just before it takes effect: for an out-of-order core, before it commits.
   * While it is set, the fast path is off. The events of a run are the same with and without it.
   */
  onInstruction: ((pc: number, instruction: Instruction) => void) | null = null;

  constructor(private readonly core: BaseCPU) {}

  /** The committed registers and PC. */
  get state(): ArchState {
    if (this.core.thread.status === "running") this.core.model.publishRegisters?.();
    return this.core.thread.state;
  }

  get symbols(): SymbolTable {
    return this.core.thread.process.symbols;
  }

  physicalAddress(address: bigint): number | undefined {
    const physical = this.core.thread.space.translate(Number(address & 0xffffffffn), Number(address >> 32n));
    return physical === UNMAPPED ? undefined : physical;
  }

  /** The newest bytes at a virtual address, wherever they are. Undefined if any lies outside the program's memory. */
  read(address: bigint, size: number): Uint8Array | undefined {
    try {
      return new GuestMemory(this.core.thread.space, this.core).read(address, size);
    } catch (error) {
      if (error instanceof CallFailure) return undefined;
      throw error;
    }
  }

  disassembleAt(address: number): Disassembly | undefined {
    const start = this.read(BigInt(address), 2);
    const bytes = start && this.read(BigInt(address), lengthOf(start[0]));
    if (bytes === undefined) return undefined;
    const word = bytes.reduceRight((value, byte) => (value << 8) | byte, 0);
    return { address, bytes, text: disassemble(decode(word), address) };
  }

  views(): View[] {
    const { thread, totalInstructions, reservedLine } = this.core;
    const status = valueView("thread", thread.status === "halted" ? "none" : `${thread.id}, ${thread.status}`);
    const count = valueView("instructions", totalInstructions);
    if (thread.status === "halted") return [status, count];
    const { state } = this;
    return [
      status,
      valueView("pc", this.symbols.describe(state.pc)),
      valueView("instruction", this.disassembleAt(state.pc)?.text ?? "unmapped"),
      count,
      valueView("reservation", reservedLine < 0 ? "none" : formatAddress(reservedLine)),
      groupView("registers", "x0 to x31", () => this.integerRegisters()),
      groupView("float registers", "f0 to f31", () => this.floatRegisters()),
    ];
  }

  integerRegisters(): View[] {
    const { state } = this;
    return REGISTER_NAMES.slice(0, FIRST_FLOAT_REGISTER).map((name, slot) => {
      const value = state.bigint(slot);
      const address = this.physicalAddress(value);
      const decimal = address === undefined && value > 9n ? ` (${BigInt.asIntN(64, value)})` : "";
      return { name, value: `0x${value.toString(16)}${decimal}`, address };
    });
  }

  floatRegisters(): View[] {
    const { state } = this;
    const registers = REGISTER_NAMES.slice(FIRST_FLOAT_REGISTER).map((name, index) => {
      const slot = FIRST_FLOAT_REGISTER + index;
      const isSingle = state.high(slot) === -1;
      return valueView(name, isSingle ? `${Number(state.singles[2 * slot].toPrecision(9))}f` : state.doubles[slot]);
    });
    return [...registers, valueView("fflags", `0x${state.fflags.toString(16)}`), valueView("frm", state.frm)];
  }
}
