import { bits } from "./formats";
import { Reg } from "./registers";

/** No 32-bit instruction is all zeros. */
const RESERVED = 0;

const typeR = (match: number, rd: number, rs1: number, rs2: number): number => typeI(match, rd, rs1, rs2);
const typeI = (match: number, rd: number, rs1: number, immediate: number): number =>
  match | (rd << 7) | (rs1 << 15) | (immediate << 20);
const typeS = (match: number, rs1: number, rs2: number, offset: number): number =>
  typeR(match, offset & 31, rs1, rs2) | ((offset >> 5) << 25);

/** Bit 12, which is the sign of every signed immediate, extended upward from bit `to`. */
const sign = (half: number, to: number): number => ((half << 19) >> 31) << to;
/** One of the eight registers that three bits can name. */
const popular = (half: number, low: number): number => 8 + bits(half, low + 2, low);

const REGISTER_OPERATIONS = [0x40000033, 0x4033, 0x6033, 0x7033, 0x4000003b, 0x3b];

/** The 32-bit instruction that a compressed one stands for, or 0 if its encoding is reserved. */
export function expand(half: number): number {
  const quadrant = half & 3;
  return quadrant === 0 ? quadrant0(half) : quadrant === 1 ? quadrant1(half) : quadrant2(half);
}

function quadrant0(half: number): number {
  const data = popular(half, 2);
  const base = popular(half, 7);
  const wordOffset = bits(half, 12, 10, 3) | bits(half, 6, 6, 2) | bits(half, 5, 5, 6);
  const doubleOffset = bits(half, 12, 10, 3) | bits(half, 6, 5, 6);
  const stackOffset = bits(half, 12, 11, 4) | bits(half, 10, 7, 6) | bits(half, 6, 6, 2) | bits(half, 5, 5, 3);
  return [
    stackOffset === 0 ? RESERVED : typeI(0x13, data, Reg.Sp, stackOffset), // c.addi4spn
    typeI(0x3007, data, base, doubleOffset), // c.fld
    typeI(0x2003, data, base, wordOffset), // c.lw
    typeI(0x3003, data, base, doubleOffset), // c.ld
    RESERVED,
    typeS(0x3027, base, data, doubleOffset), // c.fsd
    typeS(0x2023, base, data, wordOffset), // c.sw
    typeS(0x3023, base, data, doubleOffset), // c.sd
  ][half >> 13];
}

function quadrant1(half: number): number {
  const rd = bits(half, 11, 7);
  const immediate = sign(half, 5) | bits(half, 6, 2);
  switch (half >> 13) {
    case 0: // c.addi
      return typeI(0x13, rd, rd, immediate);
    case 1: // c.addiw
      return rd === Reg.Zero ? RESERVED : typeI(0x1b, rd, rd, immediate);
    case 2: // c.li
      return typeI(0x13, rd, Reg.Zero, immediate);
    case 3: // c.addi16sp, c.lui
      if (immediate === 0) return RESERVED;
      return rd === Reg.Sp ? typeI(0x13, rd, rd, stackAdjustment(half)) : 0x37 | (rd << 7) | (immediate << 12);
    case 4:
      return arithmetic(half, immediate);
    case 5:
      return jump(half);
    default:
      return branch(half);
  }
}

function stackAdjustment(half: number): number {
  return sign(half, 9) | bits(half, 6, 6, 4) | bits(half, 5, 5, 6) | bits(half, 4, 3, 7) | bits(half, 2, 2, 5);
}

function arithmetic(half: number, immediate: number): number {
  const rd = popular(half, 7);
  const match = REGISTER_OPERATIONS.at(bits(half, 12, 12, 2) | bits(half, 6, 5));
  return [
    typeI(0x5013, rd, rd, immediate & 63), // c.srli
    typeI(0x40005013, rd, rd, immediate & 63), // c.srai
    typeI(0x7013, rd, rd, immediate), // c.andi
    match === undefined ? RESERVED : typeR(match, rd, rd, popular(half, 2)),
  ][bits(half, 11, 10)];
}

/** c.j */
function jump(half: number): number {
  const upper = bits(half, 8, 8, 10) | bits(half, 10, 9, 8) | bits(half, 6, 6, 7) | bits(half, 7, 7, 6);
  const lower = bits(half, 2, 2, 5) | bits(half, 11, 11, 4) | bits(half, 5, 3, 1);
  return 0x6f | ((upper | lower) << 20) | (sign(half, 0) & 0x801ff000);
}

/** c.beqz, c.bnez */
function branch(half: number): number {
  const offset =
    sign(half, 8) | bits(half, 6, 5, 6) | bits(half, 2, 2, 5) | bits(half, 11, 10, 3) | bits(half, 4, 3, 1);
  // A branch is laid out like a store, but for one more copy of the sign in the offset's lowest bit.
  return typeS(0x63 | bits(half, 13, 13, 12), popular(half, 7), Reg.Zero, offset | bits(half, 12, 12));
}

function quadrant2(half: number): number {
  const rd = bits(half, 11, 7);
  const rs2 = bits(half, 6, 2);
  const bit5 = bits(half, 12, 12, 5);
  const loadDouble = bit5 | bits(half, 6, 5, 3) | bits(half, 4, 2, 6);
  const storeDouble = bits(half, 12, 10, 3) | bits(half, 9, 7, 6);
  return [
    typeI(0x1013, rd, rd, bit5 | rs2), // c.slli
    typeI(0x3007, rd, Reg.Sp, loadDouble), // c.fldsp
    rd === Reg.Zero ? RESERVED : typeI(0x2003, rd, Reg.Sp, bit5 | bits(half, 6, 4, 2) | bits(half, 3, 2, 6)), // c.lwsp
    rd === Reg.Zero ? RESERVED : typeI(0x3003, rd, Reg.Sp, loadDouble), // c.ldsp
    moveOrJump(rd, rs2, bit5 !== 0),
    typeS(0x3027, Reg.Sp, rs2, storeDouble), // c.fsdsp
    typeS(0x2023, Reg.Sp, rs2, bits(half, 12, 9, 2) | bits(half, 8, 7, 6)), // c.swsp
    typeS(0x3023, Reg.Sp, rs2, storeDouble), // c.sdsp
  ][half >> 13];
}

/** c.mv and c.jr, or with bit 12 set c.add, c.jalr and c.ebreak. */
function moveOrJump(rd: number, rs2: number, bit12: boolean): number {
  if (rs2 !== Reg.Zero) return typeR(0x33, rd, bit12 ? rd : Reg.Zero, rs2);
  if (rd !== Reg.Zero) return typeI(0x67, bit12 ? Reg.Ra : Reg.Zero, rd, 0);
  return bit12 ? 0x00100073 : RESERVED;
}
