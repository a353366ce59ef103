import type ts from "typescript";
import type { NumberKind, Slot } from "../../server/src/sim/compiled/manifest";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { block, br, brIf, f64, get, i64, op, set, tee } from "../code";
import type { Code } from "../code";
import { isNumber } from "../source/slots";
import { Unsupported } from "../source/source";
import type { Value } from "./scope";

/** `i32` is what JavaScript's bit operators make of any number. An `index` is known to be small and whole. */
export type Wanted = NumberKind | "index";

/** Added to a small whole number, it leaves that in the low bits of the sum, which is quicker than converting. */
const WHOLE_BITS = 1.5 * 2 ** 52;
const WHOLE_EXPONENT = 1023 + 52;

export function convertNumber(from: NumberKind, to: Wanted): Code {
  if (from === to || (from === "i32" && to === "index")) return [];
  if (to === "f64") return op(`f64.convert_${from}_s`);
  if (from === "i32") return op("i64.extend_i32_s");
  if (from === "i64") return op("i32.wrap_i64");
  if (to === "index") return [f64(WHOLE_BITS), op("f64.add", "i64.reinterpret_f64", "i32.wrap_i64")];
  return to === "i64" ? wholeOfDouble(false) : [wholeOfDouble(true), op("i32.wrap_i64")];
}

/**
 * V8's own conversion takes a long chain of tests, so it gets only what is rare: numbers past 2^51 and, for a bit
 * operator, fractions. It saturates at 2^63, so for such an operator the multiples of 2^32 go first.
 */
function wholeOfDouble(isForBits: boolean): Code {
  const [value, sum, bits] = [{ type: ValueType.F64 }, { type: ValueType.F64 }, { type: ValueType.I64 }];
  const [done, rare] = [{}, {}];
  const add = [tee(value), f64(WHOLE_BITS), op("f64.add"), tee(sum), op("i64.reinterpret_f64"), set(bits)];
  const isLarge = [get(bits), i64(52), op("i64.shr_u"), i64(WHOLE_EXPONENT), op("i64.ne"), brIf(rare)];
  const isFraction = [get(sum), f64(WHOLE_BITS), op("f64.sub"), get(value), op("f64.ne"), brIf(rare)];
  const quick = [get(bits), isForBits ? [] : [i64((WHOLE_EXPONENT + 0.5) * 2 ** 52), op("i64.sub")], br(done)];
  const highPart = [get(value), f64(2 ** -32), op("f64.mul", "f64.trunc"), f64(2 ** 32), op("f64.mul")];
  const slow = [get(value), isForBits ? [highPart, op("f64.sub")] : [], op("i64.trunc_sat_f64_s")];
  return [add, block(done, ValueType.I64, block(rare, null, isLarge, isForBits ? isFraction : [], quick), slow)];
}

export function convert(node: ts.Node, { code, slot }: Value, wanted: Slot): Code {
  if (isNumber(slot) && isNumber(wanted)) return [code, convertNumber(slot.kind, wanted.kind)];
  // Which function a slot holds is known only to JavaScript.
  if (slot?.kind !== wanted.kind || slot.kind === "closure")
    throw new Unsupported(node, `${slot?.kind ?? "nothing"} where ${wanted.kind} is wanted`);
  return code;
}

export function truthOf(node: ts.Node, { code, slot }: Value): Code {
  if (slot === null) throw new Unsupported(node, "a test of nothing");
  if (slot.kind === "f64") return [code, op("f64.abs"), f64(0), op("f64.gt")];
  if (slot.kind === "flag") return code;
  return [code, op(slot.kind === "i64" ? "i64.eqz" : "i32.eqz", "i32.eqz")];
}
