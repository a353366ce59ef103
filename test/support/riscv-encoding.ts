// Writes RISC-V instructions and ELF programs without a toolchain.
import assert from "node:assert/strict";
import { expand } from "../../server/src/sim/cpu/isa/compressed";
import { bits, FORMATS } from "../../server/src/sim/cpu/isa/formats";
import { lengthOf } from "../../server/src/sim/cpu/isa/instruction";
import { REGISTER_NAMES } from "../../server/src/sim/cpu/isa/registers";
import { INSTRUCTIONS } from "../../server/src/sim/cpu/isa/table";

export const CODE_START = 0x10000;
export const DATA_START = 0x400000;

const byName = new Map(INSTRUCTIONS.map((definition) => [definition.name, definition]));
const number = (register) => (typeof register === "string" ? REGISTER_NAMES.indexOf(register) : register) & 31;

/** Registers are names or numbers. For a CSR instruction, `imm` is the CSR. */
export function encode(name, { rd = 0, rs1 = 0, rs2 = 0, rs3 = 0, imm = 0, rounding = 7 } = {}) {
  const definition = byName.get(name);
  assert.ok(definition, `no instruction is called ${name}`);
  const { match, format } = definition;
  const registers = (number(rd) << 7) | (number(rs1) << 15) | (number(rs2) << 20) | (number(rs3) << 27);
  return match | registers | (format.rounds ? rounding << 12 : 0) | immediateBits(format, imm);
}

function immediateBits(format, imm) {
  const sign = imm & (1 << 31);
  if (format === FORMATS.jump) return sign | bits(imm, 10, 1, 21) | bits(imm, 11, 11, 20) | (imm & 0xff000);
  if (format === FORMATS.branch) return sign | bits(imm, 10, 5, 25) | bits(imm, 4, 1, 8) | bits(imm, 11, 11, 7);
  if (format.syntax.includes("upper")) return imm & ~0xfff;
  return format.syntax.startsWith("rs2") ? bits(imm, 11, 5, 25) | bits(imm, 4, 0, 7) : imm << 20;
}

/** Two instructions that put a 31-bit value in a register. */
export function loadConstant(rd, value) {
  return [encode("lui", { rd, imm: value + 0x800 }), encode("addiw", { rd, rs1: rd, imm: value })];
}

export const ALL_HALVES = Array.from({ length: 1 << 16 }, (_, half) => half).filter((half) => lengthOf(half) === 2);
const halves = new Map(ALL_HALVES.map((half) => [expand(half), half]));

/** The compressed form of an instruction, if it has one. */
export const compress = (word) => halves.get(word);

export const sizeOf = (words) => words.reduce((size, word) => size + lengthOf(word), 0);

export function codeBytes(words) {
  const bytes = Buffer.alloc(sizeOf(words));
  let at = 0;
  for (const word of words) at = bytes.writeUIntLE(word >>> 0, at, lengthOf(word));
  return bytes;
}

/** A static executable with code at `CODE_START`, and data followed by `zeros` bytes at `DATA_START`. */
export function elfFile({ code, data, zeros }) {
  const dataOffset = 4096 + Math.ceil(code.length / 4096) * 4096;
  const file = Buffer.alloc(dataOffset + data.length);
  let at = file.write("\x7fELF\x02\x01\x01".padEnd(16, "\0"), "latin1");
  const fields = (size, ...values) => {
    for (const value of values) {
      file.writeUIntLE(value, at, Math.min(size, 6));
      at += size;
    }
  };
  fields(2, 2, 243); // An executable for RISC-V
  fields(4, 1);
  fields(8, CODE_START, 64, 0);
  fields(4, 5); // Compressed instructions, double-float ABI
  fields(2, 64, 56, 2, 64, 0, 0);
  fields(4, 1, 7);
  fields(8, 4096, CODE_START, CODE_START, code.length, code.length, 4096);
  fields(4, 1, 6);
  fields(8, dataOffset, DATA_START, DATA_START, data.length, data.length + zeros, 4096);
  file.set(code, 4096);
  file.set(data, dataOffset);
  return file;
}
