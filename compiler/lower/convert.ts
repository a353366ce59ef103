import type ts from "typescript";
import { Conversion } from "../../server/src/sim/compiled/code/routine";
import type { NumberKind, Slot } from "../../server/src/sim/compiled/manifest";
import { f64, op } from "../code";
import type { Code } from "../code";
import { isNumber } from "../source/slots";
import { Unsupported } from "../source/source";
import type { Value } from "./scope";

/** `i32` is what JavaScript's bit operators make of any number. An `index` is known to be small and whole. */
export type Wanted = NumberKind | "index";

export function convertNumber(from: NumberKind, to: Wanted): Code {
  if (from === to || (from === "i32" && to === "index")) return [];
  if (to === "f64") return op(`f64.convert_${from}_s`);
  if (from === "i32") return op("i64.extend_i32_s");
  if (from === "i64") return op("i32.wrap_i64");
  return { is: "convert", conversion: { i64: Conversion.Whole, i32: Conversion.LowBits, index: Conversion.Index }[to] };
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
