/** Floating-point computation: F and D. */
import type { Definition, Semantics } from "../definition";
import * as fp from "../float/arithmetic";
import type { IntegerType } from "../float/arithmetic";
import { classify, equal, extreme, less, withSign } from "../float/compare";
import { BOX, DOUBLE, SINGLE } from "../float/precision";
import type { Precision } from "../float/precision";
import { onRegisters } from "../formats";
import { OpClass } from "../instruction";
import { copy } from "../integer";
import { computation } from "./row";

/** In the order of their encoding. */
const INTEGER_TYPES: readonly (IntegerType & { suffix: string; read: string })[] = [
  { suffix: "w", bits: 32, signed: true, min: -(2 ** 31), end: 2 ** 31, read: "a32 i64.extend_i32_s" },
  { suffix: "wu", bits: 32, signed: false, min: 0, end: 2 ** 32, read: "a32 i64.extend_i32_u" },
  { suffix: "l", bits: 64, signed: true, min: -(2 ** 63), end: 2 ** 63, read: "a" },
  { suffix: "lu", bits: 64, signed: false, min: 0, end: 2 ** 64, read: "a" },
];

const ROUNDS = "~";

// prettier-ignore
function inPrecision(p: Precision): Definition[] {
  const s = p.isSingle ? "s" : "d";
  /** `registers` ends in `ROUNDS` if there is a rounding mode. In `name` and `wasm`, `#` is the precision's letter. */
  const op = (name: string, match: number, registers: string, opClass: OpClass, run: Semantics, wasm?: string): Definition =>
    computation(name.replace("#", s), match | (p.isSingle ? 0 : 1 << 25),
      onRegisters(registers.replace(ROUNDS, ""), registers.endsWith(ROUNDS)), run, wasm?.replaceAll("#", s), opClass);
  const negated = (negate: number): string => (negate ? "f64.neg" : "");
  return [
    op("fadd.#", 0x00000053, "fff~", OpClass.FloatAdd, (r, d, a, b, _, mode) => fp.add(p, r, d, a, b, false, mode), "a.# =x b.# =y add.#"),
    op("fsub.#", 0x08000053, "fff~", OpClass.FloatAdd,
      (r, d, a, b, _, mode) => fp.add(p, r, d, a, b, true, mode), "a.# =x b.# f64.neg =y add.#"),
    op("fmul.#", 0x10000053, "fff~", OpClass.FloatMult,
      (r, d, a, b, _, mode) => fp.multiply(p, r, d, a, b, mode), "a.# =x b.# =y multiply.#"),
    op("fdiv.#", 0x18000053, "fff~", OpClass.FloatDiv,
      (r, d, a, b, _, mode) => fp.divide(p, r, d, a, b, mode), "a.# =x b.# =y divide.#"),
    op("fsqrt.#", 0x58000053, "ff~", OpClass.FloatSqrt, (r, d, a, _b, _c, mode) => fp.squareRoot(p, r, d, a, mode), "a.# =x root.#"),
    ...["fmadd.#", "fmsub.#", "fnmsub.#", "fnmadd.#"].map((name, negate) =>
      op(name, 0x43 | (negate << 2), "ffff~", OpClass.FloatMultAcc, (r, d, a, b, c, mode) => fp.multiplyAdd(p, r, d, a, b, c, negate, mode),
        `a.# ${negated(negate & fp.Negate.Product)} =x b.# =y c.# ${negated(negate & fp.Negate.Addend)} =z fused.#`)),
    op("fsgnj.#", 0x20000053, "fff", OpClass.FloatMisc,
      (r, d, a, b) => withSign(p, r, d, a, p.topWord(r, b)), "a.# number.# b.# number.# f64.copysign result.#"),
    op("fsgnjn.#", 0x20001053, "fff", OpClass.FloatMisc,
      (r, d, a, b) => withSign(p, r, d, a, ~p.topWord(r, b)), "a.# number.# b.# number.# f64.neg f64.copysign result.#"),
    op("fsgnjx.#", 0x20002053, "fff", OpClass.FloatMisc,
      (r, d, a, b) => withSign(p, r, d, a, p.topWord(r, a) ^ p.topWord(r, b)), "a.# number.# b.# number.# multiplySigns result.#"),
    op("fmin.#", 0x28000053, "fff", OpClass.FloatCmp, (r, d, a, b) => extreme(p, r, d, a, b, false), "ordered.# f64.min result.#"),
    op("fmax.#", 0x28001053, "fff", OpClass.FloatCmp, (r, d, a, b) => extreme(p, r, d, a, b, true), "ordered.# f64.max result.#"),
    op("feq.#", 0xa0002053, "xff", OpClass.FloatCmp, (r, d, a, b) => equal(p, r, d, a, b), "ordered.# f64.eq i64.extend_i32_u"),
    op("flt.#", 0xa0001053, "xff", OpClass.FloatCmp, (r, d, a, b) => less(p, r, d, a, b, false), "ordered.# f64.lt i64.extend_i32_u"),
    op("fle.#", 0xa0000053, "xff", OpClass.FloatCmp, (r, d, a, b) => less(p, r, d, a, b, true), "ordered.# f64.le i64.extend_i32_u"),
    op("fclass.#", 0xe0001053, "xf", OpClass.FloatMisc, (r, d, a) => r.set(d, classify(p, r, a), 0), "a.# =x classify.#"),
    ...INTEGER_TYPES.flatMap((type, code) => [
      op(`fcvt.${type.suffix}.#`, 0xc0000053 | (code << 20), "xf~", OpClass.FloatCvt,
        (r, d, a, _b, _c, mode) => fp.toInteger(p, type, r, d, a, mode),
        `a.# =x ${type.min}D =y ${Math.min(type.end, 2 ** 63)}D =z toInteger ${type.bits === 32 ? "i64.extend32_s" : ""}`),
      op(`fcvt.#.${type.suffix}`, 0xd0000053 | (code << 20), "fx~", OpClass.FloatCvt,
        (r, d, a, _b, _c, mode) => fp.fromInteger(p, type, r, d, a, mode),
        `${type.read} =i ${type.suffix === "lu" ? "i 0L i64.ge_s require" : ""} fromInteger.#`),
    ]),
    ...(p.isSingle
      ? [
          op("fcvt.s.d", 0x40100053, "ff~", OpClass.FloatCvt,
            (r, d, a, _b, _c, mode) => fp.changePrecision(SINGLE, DOUBLE, r, d, a, mode), "a =x narrow"),
          op("fmv.x.w", 0xe0000053, "xf", OpClass.FloatCvt, (r, d, a) => r.setWord(d, r.low(a)), "a i64.reinterpret_f64 i64.extend32_s"),
          op("fmv.w.x", 0xf0000053, "fx", OpClass.FloatCvt, (r, d, a) => r.set(d, r.low(a), BOX), "a32 box"),
        ]
      : [
          op("fcvt.d.s", 0x40000053, "ff~", OpClass.FloatCvt,
            (r, d, a, _b, _c, mode) => fp.changePrecision(DOUBLE, SINGLE, r, d, a, mode), "a.s =x widen"),
          op("fmv.x.d", 0xe0000053, "xf", OpClass.FloatCvt, copy, "a i64.reinterpret_f64"),
          op("fmv.d.x", 0xf0000053, "fx", OpClass.FloatCvt, copy, "a f64.reinterpret_i64"),
        ]),
  ];
}

export const FLOAT: readonly Definition[] = [SINGLE, DOUBLE].flatMap(inPrecision);
