import type { Definition, Semantics } from "../definition";
import type { Format } from "../formats";
import { Kind, OpClass } from "../instruction";

/** An instruction that only computes a register from registers. */
export function computation(
  name: string,
  match: number,
  format: Format,
  run: Semantics,
  wasm: string | undefined,
  opClass = OpClass.IntAlu,
): Definition {
  return { name, match, format, kind: Kind.Compute, opClass, run, wasm };
}
