import type { Int, Int32 } from "../../kernel/numbers";
import { AtomicOp } from "../../ports/packet";
import type { Definition, Semantics } from "./definition";
import { DISCARD, Reg } from "./registers";

/** What a core must do with an instruction. `execute` does all of the first three. */
export const enum Kind {
  Compute,
  Branch,
  Jump,
  Load,
  Store,
  LoadReserved,
  StoreConditional,
  Atomic,
  Fence,
  FenceI,
  Csr,
  Ecall,
  Ebreak,
  /** One of gem5's pseudo-instructions; `immediate` is the `M5Function`. It reads a0 and a1, and writes a0. */
  M5,
  Illegal,
}

export const KINDS = Kind.Illegal + 1;

export const enum OpClass {
  No_OpClass,
  IntAlu,
  IntMult,
  IntDiv,
  FloatAdd,
  FloatCmp,
  FloatCvt,
  FloatMult,
  FloatMultAcc,
  FloatDiv,
  FloatMisc,
  FloatSqrt,
  MemRead,
  MemWrite,
  FloatMemRead,
  FloatMemWrite,
}

export const OP_CLASS_NAMES: readonly string[] = (
  "No_OpClass IntAlu IntMult IntDiv FloatAdd FloatCmp FloatCvt FloatMult FloatMultAcc FloatDiv FloatMisc FloatSqrt " +
  "MemRead MemWrite FloatMemRead FloatMemWrite"
).split(" ");

/** Numbered as in gem5's statistics. RISC-V has no IndirectCond. */
export const enum BranchType {
  NoBranch,
  Return,
  CallDirect,
  CallIndirect,
  DirectCond,
  DirectUncond,
  IndirectCond,
  IndirectUncond,
}

export const BRANCH_TYPE_NAMES: readonly string[] =
  "NoBranch Return CallDirect CallIndirect DirectCond DirectUncond IndirectCond IndirectUncond".split(" ");

export const enum M5Function {
  Rpns = 0x07,
  Exit = 0x21,
  Fail = 0x22,
  Sum = 0x23,
  ResetStats = 0x40,
  DumpStats = 0x41,
  DumpResetStats = 0x42,
  Checkpoint = 0x43,
  SwitchCpu = 0x52,
  WorkBegin = 0x5a,
  WorkEnd = 0x5b,
}

export const enum Rounding {
  NearestEven,
  TowardZero,
  Down,
  Up,
  NearestAway,
  /** Whatever `frm` says. */
  Dynamic = 7,
}

/** Where a computation's second operand comes from. */
export const enum Operand {
  Register,
  Immediate,
  /** The PC plus the immediate. */
  PcRelative,
}

/** The operands that an instruction's bits name. */
export interface Fields {
  rd: Int;
  rs1: Int;
  rs2: Int;
  rs3: Int;
  immediate: Int;
  rounding: Rounding;
}

/** What kind of branch stands at an address: known from its bits, or remembered by a BTB. */
export abstract class BranchShape {
  abstract readonly branchType: BranchType;
  abstract readonly isCall: boolean;
  abstract readonly length: number;
}

/** A decoded instruction. It depends on its bits alone and never changes, so all cores share it. */
export class Instruction extends BranchShape {
  /** 2 or 4 bytes. */
  readonly length: number;
  readonly kind: Kind;
  readonly opClass: OpClass;
  readonly branchType: BranchType;
  /** One number for its class and kind, to count it by. Each type of branch stands as a kind, after the others. */
  readonly sort: Int32;
  /** Pushes a return address. A jump from one link register to the other is a call and a Return. */
  readonly isCall: boolean;
  /** A conditional branch or `jal`: the target is the PC plus `immediate`. */
  readonly isDirect: boolean;
  /** `DISCARD` if there is none. */
  readonly rd: Int32;
  /** A source that is not used is x0. Memory accesses have their base in `rs1` and their data in `rs2`. */
  readonly rs1: Int32;
  readonly rs2: Int32;
  readonly rs3: Int32;
  /** For a CSR instruction, the CSR's number. */
  readonly immediate: Int32;
  readonly rounding: Rounding;
  /** Bytes of memory accessed, or 0. */
  readonly size: Int;
  /** Whether a loaded value is sign-extended. */
  readonly signed: boolean;
  readonly atomicOp: AtomicOp;
  readonly acquire: boolean;
  readonly release: boolean;
  /** Nothing younger may start until it has completed. */
  readonly serializesAfter: boolean;
  /** Executes only once everything older has committed. */
  readonly nonSpeculative: boolean;
  readonly operand: Operand;
  readonly run: Semantics;

  constructor(
    /** The bits as fetched: only 16 of them if it is compressed. */
    readonly word: number,
    /** The 32-bit instruction that it stands for. */
    readonly expanded: number,
    readonly definition: Definition,
    fields: Fields,
  ) {
    super();
    const { kind } = definition;
    const ordered = kind >= Kind.LoadReserved && kind <= Kind.Atomic;
    this.length = lengthOf(word);
    this.kind = kind;
    this.opClass = definition.opClass;
    this.isCall = kind === Kind.Jump && isLink(fields.rd);
    this.isDirect = kind === Kind.Branch || definition.name === "jal";
    this.rd = fields.rd === Reg.Zero ? DISCARD : fields.rd;
    this.rs1 = fields.rs1;
    this.rs2 = fields.rs2;
    this.rs3 = fields.rs3;
    this.branchType = branchTypeOf(this);
    this.sort =
      (this.branchType === BranchType.NoBranch ? kind : KINDS + this.branchType) * OP_CLASS_NAMES.length + this.opClass;
    this.immediate = fields.immediate;
    this.rounding = fields.rounding;
    this.size = definition.size ?? 0;
    this.signed = definition.signed ?? false;
    this.atomicOp = definition.atomicOp ?? AtomicOp.Swap;
    this.acquire = ordered && (expanded & (1 << 26)) !== 0;
    this.release = ordered && (expanded & (1 << 25)) !== 0;
    this.serializesAfter = kind === Kind.StoreConditional || (kind >= Kind.FenceI && kind <= Kind.M5);
    this.nonSpeculative = kind >= Kind.StoreConditional && kind <= Kind.M5;
    this.operand = definition.format.operand ?? Operand.Register;
    this.run = definition.run ?? doNothing;
  }
}

/** An instruction's length in bytes, from its first 16 bits. */
export function lengthOf(word: Int): number {
  return (word & 3) === 3 ? 4 : 2;
}

function doNothing(): void {}

function isLink(register: number): boolean {
  return register === Reg.Ra || register === Reg.T0;
}

function branchTypeOf({ kind, isCall, isDirect, rd, rs1 }: Instruction): BranchType {
  if (kind === Kind.Branch) return BranchType.DirectCond;
  if (kind !== Kind.Jump) return BranchType.NoBranch;
  if (isDirect) return isCall ? BranchType.CallDirect : BranchType.DirectUncond;
  if (isLink(rs1) && rs1 !== rd) return BranchType.Return;
  return isCall ? BranchType.CallIndirect : BranchType.IndirectUncond;
}
