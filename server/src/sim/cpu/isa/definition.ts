import type { Int32 } from "../../kernel/numbers";
import type { AtomicOp } from "../../ports/packet";
import type { Format } from "./formats";
import type { Kind, OpClass, Rounding } from "./instruction";
import type { RegisterFile } from "./registers";

/**
 * Computes slot `d` from slots `a`, `b` and `c`, any of which may be `d` itself.
 * A conditional branch instead returns whether it is taken.
 */
export type Semantics = (
  file: RegisterFile,
  d: Int32,
  a: Int32,
  b: Int32,
  c: Int32,
  rounding: Rounding,
) => boolean | void;

/** One row of the instruction table, which decoding, execution, disassembly and translation all read. */
export interface Definition {
  readonly name: string;
  /** The instruction's bits, with every operand zero. */
  readonly match: number;
  readonly format: Format;
  readonly kind: Kind;
  readonly opClass: OpClass;
  readonly run?: Semantics;
  /** What `run` does, as WebAssembly that leaves the result on the stack. jit/templates.ts has the notation. */
  readonly wasm?: string;
  readonly size?: Int32;
  readonly signed?: boolean;
  readonly atomicOp?: AtomicOp;
}
