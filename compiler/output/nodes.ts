/** Short ways to make nodes. */
import type { Node } from "../../server/src/sim/compiled/code/tree";
import { ValueType } from "../../server/src/sim/wasm/opcodes";

export const i32 = (value: number): Node => ({ is: "const", type: ValueType.I32, value });
export const op = (name: string, ...operands: Node[]): Node => ({ is: "op", name, operands });
export const jump = (label: number, value?: Node): Node => ({ is: "jump", label, value });
export const sequence = (...nodes: Node[]): Node => ({ is: "sequence", nodes });

export function block(label: number, type: ValueType | null, ...nodes: Node[]): Node {
  return { is: "block", label, type, body: { is: "sequence", nodes } };
}
