import { Bytes } from "../../wasm/bytes";
import { instantiate } from "../../wasm/module";
import { ValueType } from "../../wasm/opcodes";

/** Rounded before the addition, the product of the first two is 1, and the sum is 0. */
const TELLTALE = [1 + 2 ** -52, 1 - 2 ** -52, -1];

/** Whether `f64x2.relaxed_madd` exists (it does not in Node 20) and rounds only once, which is up to the processor. */
export function hostFusesMultiplyAdd(memory: WebAssembly.Memory): boolean {
  const code = new Bytes();
  for (const operand of TELLTALE) code.f64(operand).named("f64x2.splat");
  code.named("f64x2.relaxed_madd").named("f64x2.extract_lane:0");
  code.f64(-(2 ** -104)).named("f64.eq");
  try {
    return instantiate([{ type: ValueType.I32, locals: [], body: code.content }], memory)[0](0) === 1;
  } catch (error) {
    if (error instanceof WebAssembly.CompileError) return false;
    throw error;
  }
}
