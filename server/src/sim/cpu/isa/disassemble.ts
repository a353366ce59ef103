import { CSR_NAMES } from "./csr";
import { directTarget } from "./execute";
import { bits } from "./formats";
import { Kind, Rounding } from "./instruction";
import type { Instruction } from "./instruction";
import { DISCARD, REGISTER_NAMES } from "./registers";

const ROUNDING_NAMES = ["rne", "rtz", "rdn", "rup", "rmm"];

/** The usual short ways to write an instruction. The first that fits is used. */
const ALIASES: readonly [RegExp, string][] = [
  [/^addi zero, zero, 0$/, "nop"],
  [/^addi (\w+), zero, /, "li $1, "],
  [/^addi (.*), 0$/, "mv $1"],
  [/^add (\w+), zero, /, "mv $1, "],
  [/^addiw (.*), 0$/, "sext.w $1"],
  [/^xori (.*), -1$/, "not $1"],
  [/^sub(w?) (\w+), zero, /, "neg$1 $2, "],
  [/^b(eq|ne|lt|ge) (\w+), zero, /, "b$1z $2, "],
  [/^jal zero, /, "j "],
  [/^jal ra, /, "jal "],
  [/^jalr zero, 0\(ra\)$/, "ret"],
  [/^jalr zero, 0\((\w+)\)$/, "jr $1"],
  [/^jalr ra, 0\((\w+)\)$/, "jalr $1"],
  [/^fsgnj(\.[sd] \w+, (\w+)), \2$/, "fmv$1"],
  [/^fsgnjn(\.[sd] \w+, (\w+)), \2$/, "fneg$1"],
  [/^fsgnjx(\.[sd] \w+, (\w+)), \2$/, "fabs$1"],
  [/^csrrs (.*), zero$/, "csrr $1"],
];

const hex = (value: number): string => `0x${value.toString(16)}`;

/** The instruction in assembly language. A compressed one is shown as what it stands for. */
export function disassemble(instruction: Instruction, pc: number): string {
  const { definition, immediate, rounding, word } = instruction;
  if (instruction.kind === Kind.Illegal) return `.${instruction.length}byte ${hex(word >>> 0)}`;
  const values: Record<string, string | number | undefined> = {
    rd: REGISTER_NAMES[instruction.rd === DISCARD ? 0 : instruction.rd],
    rs1: REGISTER_NAMES[instruction.rs1],
    rs2: REGISTER_NAMES[instruction.rs2],
    rs3: REGISTER_NAMES[instruction.rs3],
    imm: immediate,
    hex: hex(immediate),
    upper: hex(immediate >>> 12),
    uimm: bits(word, 19, 15),
    csr: CSR_NAMES.get(immediate),
    target: hex(directTarget(instruction, pc)),
  };
  const ordering = (instruction.acquire ? "aq" : "") + (instruction.release ? "rl" : "");
  const operands = definition.format.syntax.replace(/\w+/g, (name) => String(values[name]));
  const mode = definition.format.rounds && rounding !== Rounding.Dynamic ? `, ${ROUNDING_NAMES[rounding]}` : "";
  const text = `${definition.name}${ordering && "."}${ordering} ${operands}${mode}`.trimEnd();
  const alias = ALIASES.find(([pattern]) => pattern.test(text));
  return alias ? text.replace(...alias) : text;
}
