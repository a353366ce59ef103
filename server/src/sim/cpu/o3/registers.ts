import { ARCHITECTURAL_REGISTERS, DISCARD, FIRST_FLOAT_REGISTER, RegisterFile } from "../isa/registers";
import type { ArchState } from "../isa/registers";
import type { O3Params } from "./o3-params";
import type { Op } from "./op";

/** gem5 gives RISC-V one integer register more than programs can name, for micro-ops. */
export const RESERVED_INTEGERS = 33;
export const RESERVED_FLOATS = 32;

/**
 * The physical registers and the two maps onto them. Integer and floating-point values share one pool, since only the
 * count of each kind bears on timing. x0 and `DISCARD` keep their own slots for good.
 */
export class Registers {
  readonly slotCount: number;
  readonly file: RegisterFile;
  /** How many of each kind rename knows to be free. */
  freeIntegers: number;
  freeFloats: number;
  private readonly renamed = Int32Array.from({ length: DISCARD + 1 }, (_, register) => register);
  private readonly committed = this.renamed.slice();
  private readonly pool: Int32Array;
  private poolSize: number;

  constructor(params: O3Params) {
    this.freeIntegers = params.numPhysIntRegs - RESERVED_INTEGERS;
    this.freeFloats = params.numPhysFloatRegs - RESERVED_FLOATS;
    this.poolSize = this.freeIntegers + this.freeFloats;
    this.pool = Int32Array.from({ length: this.poolSize }, (_, index) => DISCARD + 1 + index);
    this.slotCount = DISCARD + 1 + this.poolSize;
    this.file = new RegisterFile(this.slotCount);
  }

  /** Returns false, changing nothing, if no register is free for the result. */
  rename(op: Op): boolean {
    const { renamed } = this;
    const { rd, rs1, rs2, rs3 } = op.instruction;
    if (rd < FIRST_FLOAT_REGISTER ? this.freeIntegers === 0 : rd !== DISCARD && this.freeFloats === 0) return false;
    op.a = renamed[rs1];
    op.b = renamed[rs2];
    op.c = renamed[rs3];
    op.d = op.replaced = renamed[rd];
    if (rd === DISCARD) return true;
    renamed[rd] = op.d = this.pool[--this.poolSize];
    if (rd < FIRST_FLOAT_REGISTER) this.freeIntegers--;
    else this.freeFloats--;
    return true;
  }

  /** For the youngest renamed op. */
  undo(op: Op): void {
    const { rd } = op.instruction;
    if (rd === DISCARD) return;
    this.renamed[rd] = op.replaced;
    this.pool[this.poolSize++] = op.d;
    if (rd < FIRST_FLOAT_REGISTER) this.freeIntegers++;
    else this.freeFloats++;
  }

  /** For an op that has a result. The register that it frees counts only once rename hears of it. */
  commit(op: Op, rd: number): void {
    this.committed[rd] = op.d;
    this.pool[this.poolSize++] = op.replaced;
  }

  copyTo(state: ArchState): void {
    const { file } = this;
    for (let register = 1; register < ARCHITECTURAL_REGISTERS; register++) {
      state.set(register, file.low(this.committed[register]), file.high(this.committed[register]));
    }
    state.fflags = file.fflags;
    state.frm = file.frm;
  }

  copyFrom(state: ArchState): void {
    const { file } = this;
    for (let register = 1; register < ARCHITECTURAL_REGISTERS; register++) {
      file.set(this.committed[register], state.low(register), state.high(register));
    }
    file.fflags = state.fflags;
    file.frm = state.frm;
  }
}
