/** Short ways to make nodes. */
import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import { Writer } from "./tree";
import type { Node } from "./tree";

export const i32 = (value: number): Node => ({ is: "const", type: ValueType.I32, value });
export const op = (name: string, ...operands: Node[]): Node => ({ is: "op", name, operands });
export const jump = (label: number, value?: Node): Node => ({ is: "jump", label, value });
export const sequence = (...nodes: Node[]): Node => ({ is: "sequence", nodes });

export function block(label: number, type: ValueType | null, ...nodes: Node[]): Node {
  return { is: "block", label, type, body: { is: "sequence", nodes } };
}

/** Ends a block with the result of a call, if it has one. */
export function leave(label: number, type: ValueType | null, call: Node): Node {
  return type === null ? sequence(call, jump(label)) : jump(label, call);
}

export function word(base: Node, offset: number): Node {
  return { is: "load", name: "i32.load", base, offset, writer: Writer.Anybody };
}

/** Calls a closure through the table, or else does `otherwise`. It takes two labels, from `label` on. */
export function callThroughTable(
  signature: number,
  type: ValueType | null,
  args: Node[],
  otherwise: Node,
  label: number,
): Node {
  const [closure] = args;
  const isForeign = op("i32.ne", word(closure, Header.ClosureSignature), i32(signature + 1));
  const call: Node = { is: "indirect", signature, args, target: word(closure, Header.ClosureCode) };
  const test: Node = { is: "jumpIf", label: label + 1, condition: isForeign, isLikely: false };
  return block(label, type, block(label + 1, null, test, leave(label, type, call)), otherwise);
}
