import { assembled, machine, programRig } from "../../../support/programs";
import { DATA_START, encode, loadConstant, sizeOf } from "../../../support/riscv-encoding";

export const NOP = encode("addi");
export const op = (name, rd, rs1, rs2, imm) => encode(name, { rd, rs1, rs2, imm });
export const load = (name, rd, imm, rs1 = "a4") => encode(name, { rd, rs1, imm });
export const store = (name, rs2, imm, rs1 = "a4") => encode(name, { rs2, rs1, imm });
export const times = (count, ...words) => Array.from({ length: count }, () => words).flat();

/** One O3CPU, `cpu0`, with an L1I that hits in 1 cycle and an L1D in 2. */
export function o3Machine(cmd, cpu0 = {}, { l1i0, ...more } = {}) {
  return machine(cmd, {
    core: "O3CPU",
    more: { cpu0, l1i0: { tag_latency: 1, data_latency: 1, ...l1i0 }, ...more },
  });
}

/** A loop around `body` that starts a line. a3 and a4 point at a word that points at itself, and a5 is 1. */
export function loopProgram(body, turns) {
  const setUp = [
    ...loadConstant("a2", turns),
    ...loadConstant("a3", DATA_START),
    ...loadConstant("a4", DATA_START),
    ...loadConstant("a5", 1),
    store("sd", "a4", 0),
  ];
  return assembled([
    ...setUp,
    ...times(16 - setUp.length, NOP),
    ...body,
    op("addi", "a2", "a2", 0, -1),
    encode("bne", { rs1: "a2", imm: -sizeOf(body) - 4 }),
    op("addi", "a0", "zero"),
  ]);
}

export function runLoop(body, turns, cpu0, more) {
  return programRig(o3Machine(loopProgram(body, turns), cpu0, more)).complete();
}

/** What one more turn of a loop adds to a statistic of the core, once it is warm. */
export function perTurn(body, cpu0 = {}, more = {}, name = "numCycles") {
  const [short, long] = [120, 240].map((turns) => runLoop(body, turns, cpu0, more).stat(`cpu0.${name}`));
  return Math.round((10 * (long - short)) / 120) / 10;
}
