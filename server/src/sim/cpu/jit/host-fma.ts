import { Bytes } from "./wasm/bytes";
import { instantiate } from "./wasm/module";
import { ENCODINGS, ValueType } from "./wasm/opcodes";

const SPLAT = ENCODINGS.get("f64x2.splat")!;
/** Rounded before the addition, the product of the first two is 1, and the sum is 0. */
const TELLTALE = [1 + 2 ** -52, 1 - 2 ** -52, -1];

/** Whether `f64x2.relaxed_madd` exists (it does not in Node 20) and rounds only once, which is up to the processor. */
export function hostFusesMultiplyAdd(memory: WebAssembly.Memory): boolean {
  const code = new Bytes();
  for (const operand of TELLTALE) code.f64(operand).append(SPLAT);
  for (const name of ["f64x2.relaxed_madd", "f64x2.extract_lane:0"]) code.append(ENCODINGS.get(name)!);
  code.f64(-(2 ** -104)).append(ENCODINGS.get("f64.eq")!);
  try {
    return instantiate([{ type: ValueType.I32, locals: [], body: code.content }], memory)[0](0) === 1;
  } catch (error) {
    if (error instanceof WebAssembly.CompileError) return false;
    throw error;
  }
}
