/**
 * Floating point in translated code, in the notation of templates.ts. Operands are in `x`, `y` and `z`, as doubles.
 * It covers only results that round to nearest and raise no new flag; `require` leaves the rest to the interpreter.
 */
import { MODERATE_MAX, MODERATE_MIN, SPLITTER } from "../isa/float/arithmetic";
import { DOUBLE, SINGLE } from "../isa/float/precision";
import type { Precision } from "../isa/float/precision";

const BOX = "0xffffffff00000000L";
const TO_SINGLE = "f32.demote_f64 f64.promote_f32";

const isZero = (value: string): string => `${value} 0D f64.eq`;
const isBetween = (value: string, low: number, high: number): string =>
  `${value} f64.abs ${low}D f64.gt ${value} f64.abs ${high}D f64.le i32.and`;

/** As in isa/float/arithmetic.ts. Both use `u` and `v`. */
const sumError = (x: string, y: string, rounded: string): string =>
  `${rounded} ${x} f64.sub =u ${x} ${rounded} u f64.sub f64.sub ${y} u f64.sub f64.add`;
const upperHalf = (value: string, into: string): string =>
  `${value} ${SPLITTER}D f64.mul =${into} ${into} ${into} ${value} f64.sub f64.sub =${into}`;
const productError = (x: string, y: string, rounded: string): string => `
  ${upperHalf(x, "u")} ${upperHalf(y, "v")} u v f64.mul ${rounded} f64.sub
  u ${y} v f64.sub f64.mul f64.add ${x} u f64.sub v f64.mul f64.add ${x} u f64.sub ${y} v f64.sub f64.mul f64.add`;

const requireProduct = (x: string, y: string, expected: string): string => `
  ${isBetween(expected, MODERATE_MIN, MODERATE_MAX)} ${isZero(expected)} i32.or require
  ${x} ${y} f64.mul ${expected} f64.eq require ${isZero(productError(x, y, expected))} require`;

const FITS_SINGLE = `r ${TO_SINGLE} r f64.eq require`;
const FACTOR_IS_ZERO = `${isZero("x")} ${isZero("y")} i32.or`;
/** Then a sum with the product `p` cannot be both tiny and inexact. */
const PRODUCT_HAS_NO_TINY_BITS = `p f64.abs ${MODERATE_MIN ** 2}D f64.le if ${FACTOR_IS_ZERO} require end`;

/** `r` neither overflows nor underflows, or is a zero for the given reason. */
const requireInRange = (p: Precision, reasonForZero: string): string => `
  r f64.abs ${p.max}D f64.le require r f64.abs ${p.minNormal}D f64.le if ${reasonForZero} require end`;

function inPrecision(p: Precision, s: string): Record<string, string> {
  return {
    [`ordered.${s}`]: `a.${s} =x b.${s} =y x x f64.eq y y f64.eq i32.and require x y`,
    [`add.${s}`]: `x y f64.add =r r f64.abs ${p.max}D f64.le require ?exactSum.${s} r result.${s}`,
    [`multiply.${s}`]: `x y f64.mul =r ${requireInRange(p, FACTOR_IS_ZERO)} ?exactProduct.${s} r result.${s}`,
    [`divide.${s}`]: `x y f64.div =r ${requireInRange(p, isZero("x"))} ?exactQuotient.${s} r result.${s}`,
    [`root.${s}`]: `x 0D f64.ge require x f64.sqrt =r ?exactRoot.${s} r result.${s}`,
    [`classify.${s}`]: `x x f64.eq require
      x 0D f64.ne x f64.abs ${p.minNormal}D f64.ge i32.add x f64.abs ${p.max}D f64.gt i32.add =j
      8 j i32.shr_u 16 j i32.shl x i64.reinterpret_f64 0L i64.lt_s select i64.extend_i32_u`,
  };
}

export const FLOAT_MACROS: Readonly<Record<string, string>> = {
  box: `i64.extend_i32_u ${BOX} i64.or f64.reinterpret_i64`,
  unbox: `i64.reinterpret_f64 =i i ${BOX} i64.lt_u reject i i32.wrap_i64 f32.reinterpret_i32 f64.promote_f32`,
  ...Object.fromEntries(
    [..."abc"].flatMap((source) => [
      [`${source}.d`, source],
      [`${source}.s`, `${source} unbox`],
    ]),
  ),
  "result.d": "",
  "result.s": "f32.demote_f64 i32.reinterpret_f32 box",
  // A single that is a NaN would not keep its bits on the way through a double.
  "number.d": "",
  "number.s": "=r r r f64.eq require r",
  multiplySigns: "i64.reinterpret_f64 0x8000000000000000L i64.and =i i64.reinterpret_f64 i i64.xor f64.reinterpret_i64",
  ...inPrecision(SINGLE, "s"),
  ...inPrecision(DOUBLE, "d"),

  "exactSum.d": `${isZero(sumError("x", "y", "r"))} require`,
  "exactSum.s": `exactSum.d ${FITS_SINGLE}`,
  "exactProduct.d": requireProduct("x", "y", "r"),
  "exactProduct.s": FITS_SINGLE,
  "exactQuotient.d": requireProduct("r", "y", "x"),
  "exactQuotient.s": `r ${TO_SINGLE} y f64.mul x f64.eq require`,
  "exactRoot.d": requireProduct("r", "r", "x"),
  "exactRoot.s": `r ${TO_SINGLE} =u u u f64.mul x f64.eq require`,

  // The head is in `z`, the two errors in `s` and `p`, and their sum in `t`. Subtracting its negation keeps a −0.
  fusedInParts: `x y f64.mul =p ${PRODUCT_HAS_NO_TINY_BITS}
    p z f64.add =r ${sumError("p", "z", "r")} =s r =z ${productError("x", "y", "p")} =p
    0D p f64.sub s f64.sub =t z t f64.sub =r r f64.abs ${DOUBLE.max}D f64.le require
    t i64.reinterpret_f64 i32.wrap_i64 i32.eqz if exactTail end ?exactFused.d r`,
  fusedByHost: `x f64x2.splat y f64x2.splat z f64x2.splat f64x2.relaxed_madd f64x2.extract_lane:0 =r
    r f64.abs ${DOUBLE.max}D f64.le require ?checkFused
    r f64.abs ${DOUBLE.minNormal}D f64.le if x y f64.mul =p ${PRODUCT_HAS_NO_TINY_BITS} end r`,
  checkFused: "fusedInParts drop",
  exactTail: `${isZero(sumError("p", "s", "t f64.neg"))} require`,
  "exactFused.d": `exactTail ${isZero(sumError("z", "t f64.neg", "r"))} require`,
  // A product of singles is exact as a double. Rounding twice errs only if the first rounding makes a tie.
  "fused.s": `x y f64.mul =x z =y x y f64.add =r ${requireInRange(SINGLE, isZero("r"))}
    r i64.reinterpret_f64 0xfffffffL i64.and i64.eqz if exactSum.d end ?exactSum.s r result.s`,

  narrow: `x =r ${requireInRange(SINGLE, isZero("x"))} ?exactProduct.s r result.s`,
  widen: "x x f64.eq require x",
  toInteger: "x whole =r r y f64.ge r z f64.lt i32.and require ?exactWhole r i64.trunc_f64_s",
  exactWhole: "r x f64.eq require",
  "fromInteger.d": "i f64.convert_i64_s =r ?exactInteger r",
  "fromInteger.s": "i f32.convert_i64_s f64.promote_f32 =r ?exactInteger r result.s",
  exactInteger: `r f64.abs ${2 ** 63}D f64.lt require r i64.trunc_f64_s i i64.eq require`,
};
