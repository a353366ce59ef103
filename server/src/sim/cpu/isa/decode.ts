import type { Int } from "../../kernel/numbers";
import { notState } from "../../kernel/snapshot";
import { expand } from "./compressed";
import { isCsrAccessAllowed } from "./csr";
import type { Definition } from "./definition";
import { bits } from "./formats";
import type { Format } from "./formats";
import { Instruction, Kind, lengthOf, Rounding } from "./instruction";
import type { Fields } from "./instruction";
import { FIRST_FLOAT_REGISTER, Reg } from "./registers";
import { INSTRUCTIONS } from "./table";
import { ILLEGAL } from "./table/control";

const BY_OPCODE: Definition[][] = Array.from({ length: 128 }, () => []);
for (const definition of INSTRUCTIONS) BY_OPCODE[definition.match & 0x7f].push(definition);

const RECENT_BITS = 14;
/** More distinct words than a real program has, since compiled code keeps every decoding that it is given. */
const KNOWN_LIMIT = 1 << 22;
/** Decoding is pure, so its results are kept: the latest by hash, in front of a slower map. */
const recent = new Array<Instruction>(1 << RECENT_BITS).fill(decodeAnew(0));
const known = new Map<number, Instruction>();

/** Decodes the instruction that starts in the low bits of a word. A compressed one ignores the upper half. */
export function decode(fetched: Int): Instruction {
  const word = fetched & ((fetched & 3) === 3 ? -1 : 0xffff);
  const index = Math.imul(word, 0x9e3779b1) >>> (32 - RECENT_BITS);
  const instruction = recent[index];
  return instruction.word === word ? instruction : (recent[index] = recall(word));
}

function recall(word: number): Instruction {
  let instruction = known.get(word);
  if (instruction === undefined) {
    if (known.size === KNOWN_LIMIT) known.clear();
    known.set(word, (instruction = decodeAnew(word)));
  }
  return instruction;
}

function decodeAnew(word: number): Instruction {
  const expanded = lengthOf(word) === 4 ? word : expand(word);
  const found = BY_OPCODE[expanded & 0x7f].find(({ match, format }) => ((expanded ^ match) & format.mask) === 0);
  const definition = found !== undefined && hasLegalOperands(found, expanded) ? found : ILLEGAL;
  const fields = fieldsOf(definition.format, expanded);
  if (definition.kind === Kind.M5) Object.assign(fields, { rd: Reg.A0, rs1: Reg.A0, rs2: Reg.A1 });
  return notState(new Instruction(word, expanded, definition, fields));
}

function hasLegalOperands({ kind, format }: Definition, word: number): boolean {
  if (kind === Kind.Csr) return isCsrAccessAllowed(word);
  const rounding = bits(word, 14, 12);
  return !format.rounds || rounding <= Rounding.NearestAway || rounding === Rounding.Dynamic;
}

function fieldsOf({ registers, immediate, rounds }: Format, word: number): Fields {
  const register = (position: number, lowestBit: number): number => {
    const number = bits(word, lowestBit + 4, lowestBit);
    return registers[position] === "x"
      ? number
      : registers[position] === "f"
        ? FIRST_FLOAT_REGISTER + number
        : Reg.Zero;
  };
  return {
    rd: register(0, 7),
    rs1: register(1, 15),
    rs2: register(2, 20),
    rs3: register(3, 27),
    immediate: immediate?.(word) ?? 0,
    rounding: rounds ? bits(word, 14, 12) : Rounding.NearestEven,
  };
}
