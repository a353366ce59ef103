import type { Int } from "../../kernel/numbers";
import { Operand } from "./instruction";

/** Where an instruction keeps its operands, and how they are written. */
export interface Format {
  /** The bits that tell one instruction from another. */
  readonly mask: number;
  /** The register file of rd, rs1, rs2 and rs3 in turn: `x`, `f`, or `-` if the field names no register. */
  readonly registers: string;
  /** The operands in assembly language, with a word in place of each. */
  readonly syntax: string;
  readonly immediate?: (word: number) => number;
  readonly operand?: Operand;
  readonly rounds?: boolean;
}

/** Bits `high` down to `low` of a word, moved to start at bit `to`. */
export function bits(word: Int, high: Int, low: Int, to = 0): number {
  return ((word >>> low) & ((1 << (high - low + 1)) - 1)) << to;
}

const OPCODE = 0x7f;
const FUNCT3 = 0x7000;
const RS2 = 0x01f00000;
const FUNCT7 = 0xfe000000;

const twelveBits = (word: number): number => word >> 20;

function withImmediate(mask: number, immediate: (word: number) => number): Format {
  return { mask, registers: "xx", syntax: "rd, rs1, imm", immediate, operand: Operand.Immediate };
}

function upper(operand: Operand): Format {
  return { mask: OPCODE, registers: "x", syntax: "rd, upper", immediate: (word) => word & ~0xfff, operand };
}

function load(registers: string): Format {
  return { mask: OPCODE | FUNCT3, registers, syntax: "rd, imm(rs1)", immediate: twelveBits };
}

function store(registers: string): Format {
  const immediate = (word: number): number => ((word >> 25) << 5) | bits(word, 11, 7);
  return { mask: OPCODE | FUNCT3, registers, syntax: "rs2, imm(rs1)", immediate };
}

function csr(registers: string, syntax: string): Format {
  return { mask: OPCODE | FUNCT3, registers, syntax, immediate: (word) => word >>> 20 };
}

/** Only register operands: a result and one to three sources. */
export function onRegisters(registers: string, rounds = false): Format {
  const selectors = [RS2 | FUNCT7, FUNCT7, 0x06000000][registers.length - 2];
  const syntax = ["rd", "rs1", "rs2", "rs3"].slice(0, registers.length).join(", ");
  return { mask: OPCODE | selectors | (rounds ? 0 : FUNCT3), registers, syntax, rounds };
}

export const FORMATS = {
  binary: onRegisters("xxx"),
  unary: onRegisters("xx"),
  immediate: withImmediate(OPCODE | FUNCT3, twelveBits),
  shift: withImmediate(OPCODE | FUNCT3 | 0xfc000000, (word) => bits(word, 25, 20)),
  shiftWord: withImmediate(OPCODE | FUNCT3 | FUNCT7, (word) => bits(word, 24, 20)),
  upper: upper(Operand.Immediate),
  upperPc: upper(Operand.PcRelative),
  load: load("xx"),
  loadFloat: load("fx"),
  store: store("-xx"),
  storeFloat: store("-xf"),
  branch: {
    mask: OPCODE | FUNCT3,
    registers: "-xx",
    syntax: "rs1, rs2, target",
    immediate: (word) => ((word >> 31) << 12) | bits(word, 7, 7, 11) | bits(word, 30, 25, 5) | bits(word, 11, 8, 1),
  },
  jump: {
    mask: OPCODE,
    registers: "x",
    syntax: "rd, target",
    immediate: (word) => ((word >> 31) << 20) | (word & 0xff000) | bits(word, 20, 20, 11) | bits(word, 30, 21, 1),
  },
  atomic: { mask: OPCODE | FUNCT3 | 0xf8000000, registers: "xxx", syntax: "rd, rs2, (rs1)" },
  loadReserved: { mask: OPCODE | FUNCT3 | RS2 | 0xf8000000, registers: "xx", syntax: "rd, (rs1)" },
  csr: csr("xx", "rd, csr, rs1"),
  csrImmediate: csr("x", "rd, csr, uimm"),
  fence: { mask: OPCODE | FUNCT3, registers: "", syntax: "" },
  bare: { mask: -1, registers: "", syntax: "" },
  m5: { mask: OPCODE, registers: "", syntax: "hex", immediate: (word) => word >>> 25 },
} satisfies Record<string, Format>;
