/**
 * Execution names its registers by slot: `d` for `rd`, and `a`, `b` and `c` for `rs1`, `rs2` and `rs3`. A simple core
 * passes the instruction's own register numbers, and an out-of-order core whatever it renamed them to.
 */
import { TWO_32 } from "../../kernel/numbers";
import { Kind, OpClass, Operand, Rounding } from "./instruction";
import type { Instruction } from "./instruction";
import type { RegisterFile } from "./registers";

/** From `execute`: the instruction rounds as `frm` says, and `frm` holds no rounding mode. It changed nothing. */
export const ILLEGAL_ROUNDING = -1;

/**
 * Executes a Compute, Branch or Jump instruction and returns the next PC.
 * That is never negative, and is exact below 2^53; no code can lie higher.
 */
export function execute(
  instruction: Instruction,
  file: RegisterFile,
  pc: number,
  d: number,
  a: number,
  b: number,
  c: number,
): number {
  if (instruction.kind === Kind.Compute) return compute(instruction, file, pc, d, a, b, c);
  if (instruction.kind === Kind.Branch)
    return isTaken(instruction, file, a, b) ? directTarget(instruction, pc) : pc + instruction.length;
  const target = instruction.isDirect ? directTarget(instruction, pc) : indirectTarget(instruction, file, a);
  file.setNumber(d, pc + instruction.length);
  return target;
}

function compute(
  instruction: Instruction,
  file: RegisterFile,
  pc: number,
  d: number,
  a: number,
  b: number,
  c: number,
): number {
  let { rounding } = instruction;
  if (instruction.operand !== Operand.Register) {
    b = file.scratch;
    if (instruction.operand === Operand.Immediate) file.setWord(b, instruction.immediate);
    else file.setNumber(b, pc + instruction.immediate);
  } else if (rounding === Rounding.Dynamic) {
    rounding = file.frm;
    if (rounding > Rounding.NearestAway) return ILLEGAL_ROUNDING;
  }
  instruction.run(file, d, a, b, c, rounding);
  return pc + instruction.length;
}

/** Whether a conditional branch's condition holds. */
export function isTaken(branch: Instruction, file: RegisterFile, a: number, b: number): boolean {
  return branch.run(file, 0, a, b, 0, Rounding.NearestEven) === true;
}

export function directTarget(instruction: Instruction, pc: number): number {
  const target = pc + instruction.immediate;
  return target < 0 ? target + 2 ** 64 : target;
}

function indirectTarget(instruction: Instruction, file: RegisterFile, a: number): number {
  effectiveAddress(instruction, file, a);
  return (file.addressHigh >>> 0) * TWO_32 + ((file.addressLow & ~1) >>> 0);
}

/** Leaves the virtual address of a memory access in `file.addressLow` and `file.addressHigh`. */
export function effectiveAddress({ immediate }: Instruction, file: RegisterFile, a: number): void {
  const low = (file.low(a) + immediate) | 0;
  file.addressLow = low;
  file.addressHigh = (file.high(a) + (immediate >> 31) + Number(low >>> 0 < immediate >>> 0)) | 0;
}

/** Gives a load, LR or AMO its result from the bytes read, which start at `words[0]`. Bytes past its size are ignored. */
export function finishLoad(instruction: Instruction, file: RegisterFile, d: number, words: Int32Array): void {
  const { size } = instruction;
  const unused = 32 - 8 * size;
  if (size === 8) file.set(d, words[0], words[1]);
  else if (instruction.signed) file.setWord(d, (words[0] << unused) >> unused);
  else file.set(d, (words[0] << unused) >>> unused, instruction.opClass === OpClass.FloatMemRead ? -1 : 0);
}

/** Puts the data of a store, SC or AMO, from slot `b`, at the start of `words`. */
export function storeData(instruction: Instruction, file: RegisterFile, b: number, words: Int32Array): void {
  words[0] = file.low(b);
  if (instruction.size === 8) words[1] = file.high(b);
}
