import { bits } from "./formats";
import type { Instruction } from "./instruction";
import type { RegisterFile } from "./registers";

export const enum Csr {
  Fflags = 0x001,
  Frm = 0x002,
  Fcsr = 0x003,
  Cycle = 0xc00,
  Time = 0xc01,
  Instret = 0xc02,
}

export const CSR_NAMES: ReadonlyMap<number, string> = new Map([
  [Csr.Fflags, "fflags"],
  [Csr.Frm, "frm"],
  [Csr.Fcsr, "fcsr"],
  [Csr.Cycle, "cycle"],
  [Csr.Time, "time"],
  [Csr.Instret, "instret"],
]);

/** The core's side of the read-only counters. */
export interface CounterSource {
  readCounter(counter: Csr.Cycle | Csr.Time | Csr.Instret): number;
}

export const enum Update {
  Write = 1,
  Set,
  Clear,
}

export function csrUpdate(word: number): Update {
  return bits(word, 13, 12);
}

/** The operand of the forms that hold it in place of a source register. */
export function csrImmediate(word: number): number | undefined {
  return bits(word, 14, 14) ? bits(word, 19, 15) : undefined;
}

/** Whether a CSR instruction names a register that a user program has, and writes it only if it may. */
export function isCsrAccessAllowed(word: number): boolean {
  const csr = word >>> 20;
  const writes = csrUpdate(word) === Update.Write || bits(word, 19, 15) !== 0;
  return CSR_NAMES.has(csr) && !(writes && csr >= Csr.Cycle);
}

export function readsCounter(instruction: Instruction): boolean {
  return instruction.immediate >= Csr.Cycle;
}

/** Executes a CSR instruction, whose source is in slot `a`. */
export function executeCsr(
  instruction: Instruction,
  file: RegisterFile,
  d: number,
  a: number,
  core: CounterSource,
): void {
  if (readsCounter(instruction)) file.setNumber(d, core.readCounter(instruction.immediate));
  else executeFloatCsr(instruction, file, d, a);
}

export function executeFloatCsr({ immediate: csr, word }: Instruction, file: RegisterFile, d: number, a: number): void {
  const operand = csrImmediate(word) ?? file.low(a);
  const old = csr === Csr.Fflags ? file.fflags : csr === Csr.Frm ? file.frm : file.fcsr;
  const update = csrUpdate(word);
  const value = update === Update.Write ? operand : update === Update.Set ? old | operand : old & ~operand;
  if (csr === Csr.Fflags) file.fflags = value & 31;
  else if (csr === Csr.Frm) file.frm = value & 7;
  else file.fcsr = value;
  file.set(d, old, 0);
}
