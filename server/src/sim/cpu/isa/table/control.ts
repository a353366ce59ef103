/** Branches, jumps, fences and system instructions. */
import type { Definition, Semantics } from "../definition";
import { FORMATS } from "../formats";
import type { Format } from "../formats";
import { Kind, OpClass } from "../instruction";
import { below, equal, less } from "../integer";

function branch(name: string, match: number, run: Semantics, comparison: string): Definition {
  const wasm = `a b i64.${comparison}`;
  return { name, match, format: FORMATS.branch, kind: Kind.Branch, opClass: OpClass.IntAlu, run, wasm };
}

function system(name: string, match: number, format: Format, kind: Kind): Definition {
  return { name, match, format, kind, opClass: OpClass.No_OpClass };
}

export const ILLEGAL = system("illegal", 0, FORMATS.bare, Kind.Illegal);

export const CONTROL: readonly Definition[] = [
  branch("beq", 0x0063, (r, _, a, b) => equal(r, a, b), "eq"),
  branch("bne", 0x1063, (r, _, a, b) => !equal(r, a, b), "ne"),
  branch("blt", 0x4063, (r, _, a, b) => less(r, a, b), "lt_s"),
  branch("bge", 0x5063, (r, _, a, b) => !less(r, a, b), "ge_s"),
  branch("bltu", 0x6063, (r, _, a, b) => below(r, a, b), "lt_u"),
  branch("bgeu", 0x7063, (r, _, a, b) => !below(r, a, b), "ge_u"),
  { name: "jal", match: 0x6f, format: FORMATS.jump, kind: Kind.Jump, opClass: OpClass.IntAlu },
  { name: "jalr", match: 0x67, format: FORMATS.load, kind: Kind.Jump, opClass: OpClass.IntAlu },
  system("fence", 0x000f, FORMATS.fence, Kind.Fence),
  system("fence.i", 0x100f, FORMATS.fence, Kind.FenceI),
  system("ecall", 0x73, FORMATS.bare, Kind.Ecall),
  system("ebreak", 0x00100073, FORMATS.bare, Kind.Ebreak),
  system("csrrw", 0x1073, FORMATS.csr, Kind.Csr),
  system("csrrs", 0x2073, FORMATS.csr, Kind.Csr),
  system("csrrc", 0x3073, FORMATS.csr, Kind.Csr),
  system("csrrwi", 0x5073, FORMATS.csrImmediate, Kind.Csr),
  system("csrrsi", 0x6073, FORMATS.csrImmediate, Kind.Csr),
  system("csrrci", 0x7073, FORMATS.csrImmediate, Kind.Csr),
  { ...system("m5op", 0x7b, FORMATS.m5, Kind.M5), opClass: OpClass.IntAlu },
];
