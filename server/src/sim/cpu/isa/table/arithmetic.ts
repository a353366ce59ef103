/** Integer computation: I, M, Zba, Zbb and Zbs. */
import type { Definition, Semantics } from "../definition";
import { FORMATS } from "../formats";
import type { Format } from "../formats";
import { OpClass } from "../instruction";
import * as int from "../integer";
import { Division } from "../integer";
import { computation } from "./row";

const { binary, unary, immediate, shift, shiftWord } = FORMATS;

type Encoding = [name: string, match: number, format?: Format];

/** One operation, in its register form and in any form with an immediate for the second operand. */
function op(encodings: Encoding[], run: Semantics, wasm: string, opClass?: OpClass): Definition[] {
  return encodings.map(([name, match, format = binary]) => computation(name, match, format, run, wasm, opClass));
}

const word = (operation: string): string => `a32 b32 i32.${operation} i64.extend_i32_s`;
const UNSIGNED_WORD = "a32 i64.extend_i32_u";
const BIT = "1L b i64.shl";

// prettier-ignore
const BASE = [
  op([["add", 0x33], ["addi", 0x13, immediate]], (r, d, a, b) => int.add(r, d, a, b), "a b i64.add"),
  op([["sub", 0x40000033]], (r, d, a, b) => int.subtract(r, d, a, b), "a b i64.sub"),
  op([["lui", 0x37, FORMATS.upper], ["auipc", 0x17, FORMATS.upperPc]], (r, d, _, b) => int.copy(r, d, b), "b"),
  op([["slt", 0x2033], ["slti", 0x2013, immediate]],
    (r, d, a, b) => r.set(d, int.less(r, a, b) ? 1 : 0, 0), "a b i64.lt_s i64.extend_i32_u"),
  op([["sltu", 0x3033], ["sltiu", 0x3013, immediate]],
    (r, d, a, b) => r.set(d, int.below(r, a, b) ? 1 : 0, 0), "a b i64.lt_u i64.extend_i32_u"),
  op([["xor", 0x4033], ["xori", 0x4013, immediate]],
    (r, d, a, b) => r.set(d, r.low(a) ^ r.low(b), r.high(a) ^ r.high(b)), "a b i64.xor"),
  op([["or", 0x6033], ["ori", 0x6013, immediate]],
    (r, d, a, b) => r.set(d, r.low(a) | r.low(b), r.high(a) | r.high(b)), "a b i64.or"),
  op([["and", 0x7033], ["andi", 0x7013, immediate]],
    (r, d, a, b) => r.set(d, r.low(a) & r.low(b), r.high(a) & r.high(b)), "a b i64.and"),
  op([["sll", 0x1033], ["slli", 0x1013, shift]],
    (r, d, a, b) => int.shiftLeft(r, d, r.low(a), r.high(a), r.low(b)), "a b i64.shl"),
  op([["srl", 0x5033], ["srli", 0x5013, shift]], (r, d, a, b) => int.shiftRight(r, d, a, r.low(b), 0), "a b i64.shr_u"),
  op([["sra", 0x40005033], ["srai", 0x40005013, shift]],
    (r, d, a, b) => int.shiftRight(r, d, a, r.low(b), r.high(a) >> 31), "a b i64.shr_s"),
  op([["addw", 0x3b], ["addiw", 0x1b, immediate]], (r, d, a, b) => r.setWord(d, r.low(a) + r.low(b)), word("add")),
  op([["subw", 0x4000003b]], (r, d, a, b) => r.setWord(d, r.low(a) - r.low(b)), word("sub")),
  op([["sllw", 0x103b], ["slliw", 0x101b, shiftWord]], (r, d, a, b) => r.setWord(d, r.low(a) << r.low(b)), word("shl")),
  op([["srlw", 0x503b], ["srliw", 0x501b, shiftWord]],
    (r, d, a, b) => r.setWord(d, r.low(a) >>> r.low(b)), word("shr_u")),
  op([["sraw", 0x4000503b], ["sraiw", 0x4000501b, shiftWord]],
    (r, d, a, b) => r.setWord(d, r.low(a) >> r.low(b)), word("shr_s")),
];

const lowHalf = (value: string): string => `${value} i32.wrap_i64 i64.extend_i32_u`;
const highHalf = (value: string): string => `${value} 32L i64.shr_u`;
const MULHU = `
  ${highHalf("a")} ${lowHalf("b")} i64.mul ${highHalf(`${lowHalf("a")} ${lowHalf("b")} i64.mul`)} i64.add =i
  ${highHalf(`${lowHalf("a")} ${highHalf("b")} i64.mul ${lowHalf("i")} i64.add`)}
  ${highHalf("i")} i64.add ${highHalf("a")} ${highHalf("b")} i64.mul i64.add`;
const MULHSU = `${MULHU} a 63L i64.shr_s b i64.and i64.sub`;
const MULH = `${MULHSU} b 63L i64.shr_s a i64.and i64.sub`;

/** WebAssembly traps where RISC-V has a result: on a zero divisor, and on the signed quotient that overflows. */
const unlessByZero = (byZero: string, result: string): string => `b i64.eqz if:i64 ${byZero} else ${result} end`;
const unlessByZeroWord = (byZero: string, result: string): string =>
  `b32 i32.eqz if:i32 ${byZero} else ${result} end i64.extend_i32_s`;

// prettier-ignore
const MULTIPLY = [
  op([["mul", 0x02000033]], (r, d, a, b) => int.multiply(r, d, a, b), "a b i64.mul", OpClass.IntMult),
  op([["mulh", 0x02001033]], (r, d, a, b) => int.multiplyHigh(r, d, a, b, 2), MULH, OpClass.IntMult),
  op([["mulhsu", 0x02002033]], (r, d, a, b) => int.multiplyHigh(r, d, a, b, 1), MULHSU, OpClass.IntMult),
  op([["mulhu", 0x02003033]], (r, d, a, b) => int.multiplyHigh(r, d, a, b, 0), MULHU, OpClass.IntMult),
  op([["mulw", 0x0200003b]], (r, d, a, b) => r.setWord(d, Math.imul(r.low(a), r.low(b))), word("mul"), OpClass.IntMult),
  op([["div", 0x02004033]], (r, d, a, b) => int.divide(r, d, a, b, true, Division.Quotient),
    unlessByZero("-1L", "b -1L i64.eq if:i64 0L a i64.sub else a b i64.div_s end"), OpClass.IntDiv),
  op([["divu", 0x02005033]], (r, d, a, b) => int.divide(r, d, a, b, false, Division.Quotient),
    unlessByZero("-1L", "a b i64.div_u"), OpClass.IntDiv),
  op([["rem", 0x02006033]], (r, d, a, b) => int.divide(r, d, a, b, true, Division.Remainder),
    unlessByZero("a", "a b i64.rem_s"), OpClass.IntDiv),
  op([["remu", 0x02007033]], (r, d, a, b) => int.divide(r, d, a, b, false, Division.Remainder),
    unlessByZero("a", "a b i64.rem_u"), OpClass.IntDiv),
  op([["divw", 0x0200403b]], (r, d, a, b) => r.setWord(d, int.wordQuotient(r.low(a), r.low(b))),
    unlessByZeroWord("-1", "b32 -1 i32.eq if:i32 0 a32 i32.sub else a32 b32 i32.div_s end"), OpClass.IntDiv),
  op([["divuw", 0x0200503b]], (r, d, a, b) => r.setWord(d, int.wordQuotient(r.low(a) >>> 0, r.low(b) >>> 0)),
    unlessByZeroWord("-1", "a32 b32 i32.div_u"), OpClass.IntDiv),
  op([["remw", 0x0200603b]], (r, d, a, b) => r.setWord(d, int.wordRemainder(r.low(a), r.low(b))),
    unlessByZeroWord("a32", "a32 b32 i32.rem_s"), OpClass.IntDiv),
  op([["remuw", 0x0200703b]], (r, d, a, b) => r.setWord(d, int.wordRemainder(r.low(a) >>> 0, r.low(b) >>> 0)),
    unlessByZeroWord("a32", "a32 b32 i32.rem_u"), OpClass.IntDiv),
];

// prettier-ignore
const ZBA = [
  op([["add.uw", 0x0800003b]], (r, d, a, b) => int.addTo(r, d, r.low(a), 0, b), `${UNSIGNED_WORD} b i64.add`),
  op([["slli.uw", 0x0800101b, shift]],
    (r, d, a, b) => int.shiftLeft(r, d, r.low(a), 0, r.low(b)), `${UNSIGNED_WORD} b i64.shl`),
  ...[1, 2, 3].flatMap((by) => [
    op([[`sh${by}add`, 0x20000033 | (by << 13)]],
      (r, d, a, b) => int.shiftAdd(r, d, r.low(a), r.high(a), by, b), `a ${by}L i64.shl b i64.add`),
    op([[`sh${by}add.uw`, 0x2000003b | (by << 13)]],
      (r, d, a, b) => int.shiftAdd(r, d, r.low(a), 0, by, b), `${UNSIGNED_WORD} ${by}L i64.shl b i64.add`),
  ]),
];

const LOW_SEVENS = "0x7f7f7f7f7f7f7f7fL";
const swapFields = (mask: string, by: number): string =>
  `i ${mask} i64.and ${by}L i64.shl i ${by}L i64.shr_u ${mask} i64.and i64.or =i`;

// prettier-ignore
const ZBB = [
  op([["andn", 0x40007033]],
    (r, d, a, b) => r.set(d, r.low(a) & ~r.low(b), r.high(a) & ~r.high(b)), "a b -1L i64.xor i64.and"),
  op([["orn", 0x40006033]],
    (r, d, a, b) => r.set(d, r.low(a) | ~r.low(b), r.high(a) | ~r.high(b)), "a b -1L i64.xor i64.or"),
  op([["xnor", 0x40004033]],
    (r, d, a, b) => r.set(d, r.low(a) ^ ~r.low(b), r.high(a) ^ ~r.high(b)), "a b -1L i64.xor i64.xor"),
  op([["clz", 0x60001013, unary]],
    (r, d, a) => r.set(d, r.high(a) ? Math.clz32(r.high(a)) : 32 + Math.clz32(r.low(a)), 0), "a i64.clz"),
  op([["ctz", 0x60101013, unary]],
    (r, d, a) => r.set(d, r.low(a) ? int.trailingZeros(r.low(a)) : 32 + int.trailingZeros(r.high(a)), 0), "a i64.ctz"),
  op([["cpop", 0x60201013, unary]],
    (r, d, a) => r.set(d, int.countOnes(r.low(a)) + int.countOnes(r.high(a)), 0), "a i64.popcnt"),
  op([["clzw", 0x6000101b, unary]], (r, d, a) => r.set(d, Math.clz32(r.low(a)), 0), "a32 i32.clz i64.extend_i32_u"),
  op([["ctzw", 0x6010101b, unary]], (r, d, a) => r.set(d, int.trailingZeros(r.low(a)), 0), "a32 i32.ctz i64.extend_i32_u"),
  op([["cpopw", 0x6020101b, unary]], (r, d, a) => r.set(d, int.countOnes(r.low(a)), 0), `${UNSIGNED_WORD} i64.popcnt`),
  op([["min", 0x0a004033]], (r, d, a, b) => int.copy(r, d, int.less(r, a, b) ? a : b), "a b a b i64.lt_s select"),
  op([["minu", 0x0a005033]], (r, d, a, b) => int.copy(r, d, int.below(r, a, b) ? a : b), "a b a b i64.lt_u select"),
  op([["max", 0x0a006033]], (r, d, a, b) => int.copy(r, d, int.less(r, a, b) ? b : a), "b a a b i64.lt_s select"),
  op([["maxu", 0x0a007033]], (r, d, a, b) => int.copy(r, d, int.below(r, a, b) ? b : a), "b a a b i64.lt_u select"),
  op([["sext.b", 0x60401013, unary]], (r, d, a) => r.setWord(d, (r.low(a) << 24) >> 24), "a i64.extend8_s"),
  op([["sext.h", 0x60501013, unary]], (r, d, a) => r.setWord(d, (r.low(a) << 16) >> 16), "a i64.extend16_s"),
  op([["zext.h", 0x0800403b, unary]], (r, d, a) => r.set(d, r.low(a) & 0xffff, 0), "a 0xffffL i64.and"),
  op([["rol", 0x60001033]], (r, d, a, b) => int.rotateRight(r, d, a, -r.low(b) | 0), "a b i64.rotl"),
  op([["ror", 0x60005033], ["rori", 0x60005013, shift]], (r, d, a, b) => int.rotateRight(r, d, a, r.low(b)), "a b i64.rotr"),
  op([["rolw", 0x6000103b]], (r, d, a, b) => r.setWord(d, int.funnel(r.low(a), r.low(a), -r.low(b) | 0)), word("rotl")),
  op([["rorw", 0x6000503b], ["roriw", 0x6000501b, shiftWord]],
    (r, d, a, b) => r.setWord(d, int.funnel(r.low(a), r.low(a), r.low(b))), word("rotr")),
  op([["orc.b", 0x28705013, unary]], (r, d, a) => r.set(d, int.fillBytes(r.low(a)), int.fillBytes(r.high(a))),
    `a ${LOW_SEVENS} i64.and ${LOW_SEVENS} i64.add a i64.or 7L i64.shr_u 0x0101010101010101L i64.and 0xffL i64.mul`),
  op([["rev8", 0x6b805013, unary]], (r, d, a) => r.set(d, int.reverseBytes(r.high(a)), int.reverseBytes(r.low(a))),
    `a =i ${swapFields("0x00ff00ff00ff00ffL", 8)} ${swapFields("0x0000ffff0000ffffL", 16)} i 32L i64.rotl`),
];

// prettier-ignore
const ZBS = [
  op([["bclr", 0x48001033], ["bclri", 0x48001013, shift]],
    (r, d, a, b) => r.set(d, r.low(a) & ~int.lowBit(r.low(b)), r.high(a) & ~int.highBit(r.low(b))),
    `a ${BIT} -1L i64.xor i64.and`),
  op([["bset", 0x28001033], ["bseti", 0x28001013, shift]],
    (r, d, a, b) => r.set(d, r.low(a) | int.lowBit(r.low(b)), r.high(a) | int.highBit(r.low(b))), `a ${BIT} i64.or`),
  op([["binv", 0x68001033], ["binvi", 0x68001013, shift]],
    (r, d, a, b) => r.set(d, r.low(a) ^ int.lowBit(r.low(b)), r.high(a) ^ int.highBit(r.low(b))), `a ${BIT} i64.xor`),
  op([["bext", 0x48005033], ["bexti", 0x48005013, shift]],
    (r, d, a, b) => r.set(d, ((r.low(b) & 32 ? r.high(a) : r.low(a)) >>> r.low(b)) & 1, 0), "a b i64.shr_u 1L i64.and"),
];

export const ARITHMETIC: readonly Definition[] = [BASE, MULTIPLY, ZBA, ZBB, ZBS].flat(2);
