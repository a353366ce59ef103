import { PAGE_BYTES } from "../../memory/physical-memory";
import { Csr, csrImmediate, csrUpdate, Update } from "../isa/csr";
import { Flag } from "../isa/float/precision";
import { Kind, Operand, Rounding } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import { DISCARD, FIRST_FLOAT_REGISTER, Reg } from "../isa/registers";
import { FUEL_BITS } from "./dispatcher";
import type { Profile } from "./profile";
import { Hole, LOCALS, template } from "./templates";
import type { Template } from "./templates";
import { Entry, INDEX_FOLD } from "./tlb";
import { Bytes } from "../../wasm/bytes";
import { Op, ValueType } from "../../wasm/opcodes";
import { Offset, TLB_ENTRIES, TLB_ENTRY_BYTES } from "./workspace";
import type { CoreWorkspace } from "./workspace";

const FRM_BITS = 0xe0;
const FIND_TLB_ENTRY = `=address address address ${INDEX_FOLD}L i64.shr_u i64.xor i32.wrap_i64
  ${Math.log2(PAGE_BYTES / TLB_ENTRY_BYTES)} i32.shr_u ${(TLB_ENTRIES - 1) * TLB_ENTRY_BYTES} i32.and =entry entry`;
const NEAREST_AWAY = "=u u f64.trunc =v v u v f64.sub 2D f64.mul f64.trunc f64.add";
const TO_WHOLE = ["f64.nearest", "f64.trunc", "f64.floor", "f64.ceil", NEAREST_AWAY];

/**
 * Writes the code of single instructions. Registers are read from locals, and written both to locals and to the
 * workspace, so that leaving a region costs nothing and takes next to no code.
 */
export class InstructionWriter {
  readonly code = new Bytes();
  readonly locals = [...LOCALS.values()];
  /** The side exit that hands the present instruction to the interpreter. */
  exit = 0;
  private instruction!: Instruction;
  private pc = 0;
  private readonly registerLocals: number[] = [];
  /** The bits of `fcsr` that have been tested earlier in the block. */
  private testedFcsr = 0;
  private readonly assumesInexact: boolean;

  constructor(
    private readonly workspace: CoreWorkspace,
    private readonly profile: Profile,
  ) {
    this.assumesInexact = (workspace.state.fflags & Flag.Inexact) !== 0 && !profile.staysExact;
  }

  beginBlock(): void {
    this.testedFcsr = 0;
  }

  select(instruction: Instruction, pc: number, exit: number): void {
    this.instruction = instruction;
    this.pc = pc;
    this.exit = exit;
  }

  emit(text: string): void {
    this.fill(template(text));
  }

  /** Writes the selected instruction, which is not a branch or jump. */
  write(resultMayBeSeen: boolean): void {
    const { kind, definition, rd } = this.instruction;
    if (kind === Kind.Fence || kind === Kind.FenceI) return;
    if (kind === Kind.Csr) this.accessFcsr();
    else {
      if (kind !== Kind.Compute) this.locate();
      else if (definition.format.rounds) this.checkRounding();
      this.emit(definition.wasm!);
    }
    if (kind !== Kind.Store) this.setRegister(rd, resultMayBeSeen);
  }

  /** Leaves the region by a side exit, or with 0 for whatever is at `Place.Pc`. */
  leave(exit: number): void {
    this.code.i64(exit * 2 ** FUEL_BITS);
    this.emit("fuel i64.add return");
  }

  load(op: Op, place: number): void {
    this.code.i32(0).access(op, this.workspace.base + place);
  }

  store(op: Op, place: number, writeValue: () => void): void {
    this.code.i32(0);
    writeValue();
    this.code.access(op, this.workspace.base + place);
  }

  loadRegister(register: number): void {
    this.load(register < FIRST_FLOAT_REGISTER ? Op.I64Load : Op.F64Load, Offset.Registers + 8 * register);
    this.code.indexed(Op.LocalSet, this.localOf(register));
  }

  /** Takes the value from the stack. */
  setRegister(register: number, mayBeSeen: boolean): void {
    if (register === DISCARD) return this.emit("drop");
    this.code.indexed(Op.LocalSet, this.localOf(register));
    if (!mayBeSeen) return;
    const op = register < FIRST_FLOAT_REGISTER ? Op.I64Store : Op.F64Store;
    this.store(op, Offset.Registers + 8 * register, () => this.getRegister(register));
  }

  /** The first source plus the immediate. */
  effectiveAddress(): void {
    this.getRegister(this.instruction.rs1);
    if (this.instruction.immediate === 0) return;
    this.code.i64(this.instruction.immediate);
    this.emit("i64.add");
  }

  private getRegister(register: number): void {
    if (register === Reg.Zero) this.code.i64(0);
    else this.code.indexed(Op.LocalGet, this.localOf(register));
  }

  private localOf(register: number): number {
    return (this.registerLocals[register] ??=
      this.locals.push(register < FIRST_FLOAT_REGISTER ? ValueType.I64 : ValueType.F64) - 1);
  }

  private fill(parts: Template): void {
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      if (typeof part === "number") this.fillHole(part);
      else if (part instanceof Uint8Array) this.code.append(part);
      else if (!this.assumesInexact) {
        this.emit(`fcsr ${Flag.Inexact} i32.and i32.eqz if`);
        this.fill(part.check);
        this.emit("end");
      }
    }
  }

  private fillHole(hole: Hole): void {
    const { instruction } = this;
    switch (hole) {
      case Hole.A:
        return this.getRegister(instruction.rs1);
      case Hole.B:
        if (instruction.operand === Operand.Register) this.getRegister(instruction.rs2);
        else this.code.i64(instruction.immediate + (instruction.operand === Operand.PcRelative ? this.pc : 0));
        return;
      case Hole.C:
        return this.getRegister(instruction.rs3);
      case Hole.A32:
        return this.emit("a i32.wrap_i64");
      case Hole.B32:
        return this.emit("b i32.wrap_i64");
      case Hole.Whole:
        return this.emit(
          TO_WHOLE[instruction.rounding === Rounding.Dynamic ? Rounding.NearestEven : instruction.rounding],
        );
      case Hole.Fused:
        return this.emit(this.profile.hostFuses(this.workspace.memory) ? "fusedByHost" : "fusedInParts");
      case Hole.Require:
        return this.emit("i32.eqz reject");
      case Hole.Reject:
        this.emit("if");
        this.leave(this.exit);
        return this.emit("end");
    }
  }

  /** Leaves the access's arena offset on the stack. */
  private locate(): void {
    const { code, workspace } = this;
    const { kind, size } = this.instruction;
    const tlb = workspace.base + Offset.Tlb;
    const misaligned = this.profile.misaligned.has(this.pc);
    this.effectiveAddress();
    this.emit(FIND_TLB_ENTRY);
    code.access(Op.I64Load, tlb + (kind === Kind.Store ? Entry.WriteTag : Entry.ReadTag));
    // Keeping the address's lowest bits makes a misaligned one miss. Testing the last byte makes a page crossing miss.
    this.emit(misaligned ? `address ${size - 1}L i64.add` : "address");
    code.i64(misaligned ? -PAGE_BYTES : size - 1 - PAGE_BYTES);
    this.emit("i64.and i64.xor 0L i64.gt_u reject address i32.wrap_i64 entry");
    code.access(Op.I32Load, tlb + Entry.Shift);
    this.emit("i32.add");
    if (!misaligned) return;
    const counter = kind === Kind.Store ? Offset.SplitStores : Offset.SplitLoads;
    this.store(Op.I32Store, counter, () => {
      this.load(Op.I32Load, counter);
      this.emit(
        `address i32.wrap_i64 ${workspace.lineBytes - 1} i32.and ${workspace.lineBytes - size} i32.gt_u i32.add`,
      );
    });
  }

  private checkRounding(): void {
    const { rounding, definition } = this.instruction;
    const isDirected = rounding !== Rounding.NearestEven && rounding !== Rounding.Dynamic;
    if (isDirected && definition.format.registers.startsWith("f")) this.emit("0 require");
    const relied = (rounding === Rounding.Dynamic ? FRM_BITS : 0) | (this.assumesInexact ? Flag.Inexact : 0);
    if ((relied & ~this.testedFcsr) !== 0) this.emit(`fcsr ${relied} i32.and ${relied & Flag.Inexact} i32.eq require`);
    this.testedFcsr |= relied;
  }

  private accessFcsr(): void {
    const { word, immediate: csr } = this.instruction;
    const field = csr === Csr.Frm ? FRM_BITS : csr === Csr.Fflags ? 0xff & ~FRM_BITS : 0xff;
    const shift = csr === Csr.Frm ? 5 : 0;
    const update = csrUpdate(word);
    this.emit(`fcsr ${field} i32.and ${shift} i32.shr_u i64.extend_i32_u
      ${csrImmediate(word) ?? "a32"} ${shift} i32.shl ${field} i32.and
      ${update === Update.Write ? `fcsr ${~field} i32.and i32.or` : update === Update.Set ? "fcsr i32.or" : "-1 i32.xor fcsr i32.and"} =fcsr`);
    this.store(Op.I32Store, Offset.Fcsr, () => this.emit("fcsr"));
    this.testedFcsr = 0;
  }
}
