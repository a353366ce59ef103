import { createHash } from "node:crypto";
import type { ProgramImage, ProgramSymbol, Segment } from "../sim/cpu/program-host";
import { InputError } from "../sim/kernel/errors";

const HOW_TO_COMPILE = "Compile it with `riscv64-linux-gnu-gcc -O2 -static`";
const RISCV = 243;
const MACHINES: Record<number, string> = {
  3: "x86",
  8: "MIPS",
  21: "PowerPC",
  40: "Arm",
  62: "x86-64",
  183: "Arm (AArch64)",
};
const OTHER_FORMATS: [magic: RegExp, what: string][] = [
  [/^MZ/, "a Windows program"],
  [/^(\xcf\xfa\xed\xfe|\xca\xfe\xba\xbe)/, "a macOS program"],
  [/^#!/, "a script"],
];

const enum FileType {
  Object = 1,
  Executable = 2,
  Shared = 3,
}

const enum SegmentType {
  Load = 1,
  Interpreter = 3,
}

const enum SymbolType {
  None = 0,
  Variable = 1,
  Function = 2,
}

const SYMBOL_TABLE = 2;
const EXECUTABLE_SECTION = 4;
const PROGRAM_HEADER_BYTES = 56;
const SECTION_HEADER_BYTES = 64;
const SYMBOL_BYTES = 24;
/** Segments end below this, which leaves room for a heap whose addresses a double holds exactly. */
const ADDRESS_LIMIT = 2 ** 48;

/** Reads a static 64-bit RISC-V executable, and says what to do about any other file. */
export function parseElf(file: string, bytes: Buffer): ProgramImage {
  const refuse = (why: string): never => {
    throw new InputError(`this file ${why}`, { file });
  };
  const problem = wrongKind(bytes);
  if (problem !== undefined) refuse(problem);
  const part = (offset: number, size: number): Buffer =>
    offset + size <= bytes.length ? bytes.subarray(offset, offset + size) : refuse("is cut short or damaged");

  const header = part(0, 64);
  const headersAt = wide(header, 32);
  const count = header.readUInt16LE(56);
  if (count > 0 && header.readUInt16LE(54) !== PROGRAM_HEADER_BYTES) {
    refuse("is damaged: its program headers have the wrong size");
  }
  const headers = records(part(headersAt, count * PROGRAM_HEADER_BYTES), PROGRAM_HEADER_BYTES);
  const ofType = (type: SegmentType): Buffer[] => headers.filter((entry) => entry.readUInt32LE(0) === type);
  if (ofType(SegmentType.Interpreter).length > 0) {
    refuse(`is dynamically linked, and only static programs can run. ${HOW_TO_COMPILE}`);
  }
  if (header.readUInt16LE(16) === FileType.Shared) {
    refuse(`is a shared library or a position-independent program. ${HOW_TO_COMPILE}`);
  }

  let headersAddress = 0;
  const segments = ofType(SegmentType.Load).map((entry): Segment => {
    const [offset, address, stored, size] = [8, 16, 32, 40].map((at) => wide(entry, at));
    if (stored > size) refuse("is damaged: a segment holds more bytes than its size");
    if (address + size > ADDRESS_LIMIT) refuse("has a segment beyond the limit of 2^48 for a program's addresses");
    if (offset <= headersAt && headersAt < offset + stored) headersAddress = address + headersAt - offset;
    return { address, size, bytes: stored === 0 ? new Uint8Array(0) : part(offset, stored) };
  });
  const entry = wide(header, 24);
  if (!segments.some(({ address, size }) => entry >= address && entry < address + size)) {
    refuse("is damaged: its entry point lies outside its segments");
  }
  return {
    file,
    digest: createHash("sha256").update(bytes).digest("hex"),
    entry,
    segments,
    headers: { address: headersAddress, count, entrySize: PROGRAM_HEADER_BYTES },
    symbols: readSymbols(bytes),
  };
}

function wrongKind(bytes: Buffer): string | undefined {
  const magic = bytes.toString("latin1", 0, 4);
  if (magic !== "\x7fELF") {
    const other = OTHER_FORMATS.find(([pattern]) => pattern.test(magic))?.[1];
    return `is ${other === undefined ? "" : `${other}, `}not a RISC-V Linux executable. ${HOW_TO_COMPILE}`;
  }
  if (bytes.length < 20) return "is cut short or damaged";
  const isLittleEndian = bytes[5] === 1;
  const machine = isLittleEndian ? bytes.readUInt16LE(18) : bytes.readUInt16BE(18);
  if (machine !== RISCV || !isLittleEndian) {
    return `is a program for ${MACHINES[machine] ?? "another processor"}, not for 64-bit RISC-V. ${HOW_TO_COMPILE}`;
  }
  if (bytes[4] !== 2) return `is a 32-bit RISC-V program, and only 64-bit ones can run. ${HOW_TO_COMPILE}`;
  const type = bytes.readUInt16LE(16);
  if (type === FileType.Object) return `is an object file that has not been linked. ${HOW_TO_COMPILE}, without -c`;
  return type === FileType.Executable || type === FileType.Shared
    ? undefined
    : `is not an executable. ${HOW_TO_COMPILE}`;
}

/** A program runs without symbols, so a damaged table gives only what can be read of it. */
function readSymbols(bytes: Buffer): ProgramSymbol[] {
  const at = wide(bytes, 40);
  const sections = records(
    bytes.subarray(at, at + bytes.readUInt16LE(60) * SECTION_HEADER_BYTES),
    SECTION_HEADER_BYTES,
  );
  const contents = (section: Buffer): Buffer =>
    bytes.subarray(wide(section, 24), wide(section, 24) + wide(section, 32));
  const table = sections.find((section) => section.readUInt32LE(4) === SYMBOL_TABLE);
  const namesSection = table && sections[table.readUInt32LE(40)];
  if (table === undefined || namesSection === undefined) return [];
  const names = contents(namesSection);
  return records(contents(table), SYMBOL_BYTES).flatMap((entry) => {
    const section = entry.readUInt16LE(6) === 0 ? undefined : sections[entry.readUInt16LE(6)];
    const type = entry[4] & 15;
    const from = entry.readUInt32LE(0);
    const name = names.toString("utf8", from, Math.max(from, names.indexOf(0, from)));
    // `$x` and `.L` names are the assembler's own. A name goes into statistics, which have no room for blanks.
    if (section === undefined || type > SymbolType.Function || !/^(?!\$|\.L)[^\s\p{C}]+$/u.test(name)) return [];
    const isGlobalLabel = type === SymbolType.None && entry[4] >> 4 !== 0;
    const isFunction = type === SymbolType.Function || (isGlobalLabel && (section[8] & EXECUTABLE_SECTION) !== 0);
    return [{ name, address: wide(entry, 8), size: wide(entry, 16), isFunction }];
  });
}

function wide(bytes: Buffer, offset: number): number {
  return Number(bytes.readBigUInt64LE(offset));
}

function records(bytes: Buffer, size: number): Buffer[] {
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}
