/** The nodes that the reducer makes. */
import type { ValueType } from "../../wasm/opcodes";
import { op } from "./build";
import { constantOf, exactly } from "./knowledge";
import type { Known } from "./knowledge";
import { NOTHING } from "./tree";
import type { Node } from "./tree";

/** A node of the result, with what is known of its value, and whether control ever comes out at its end. */
export type Reduced = Node & { known?: Known; neverEnds?: boolean };

/** In place of a value: go to `target` if the value's truth is `when`. */
export interface Test {
  when: boolean;
  target: JumpTarget;
  isLikely: boolean | undefined;
}

/** A label of the result. */
export interface JumpTarget {
  label: number;
  uses: number;
  known: Known | undefined;
  /** What becomes of the values that jumps bring. */
  test: Test | undefined;
}

export function join(nodes: Reduced[]): Reduced {
  const last = nodes.at(-1);
  return nodes.length === 1 ? last! : { is: "sequence", nodes, known: last?.known, neverEnds: last?.neverEnds };
}

export function constant(type: ValueType, value: number): Reduced {
  return { is: "const", type, value, known: exactly(value) };
}

/** Notes what is known of a value. One that can only be one thing becomes that, after whatever working it out does besides. */
export function settle(value: Reduced, known: Known | undefined, type: ValueType): Reduced {
  const settled = constantOf(known);
  if (settled !== undefined) return join([op("drop", value), constant(type, settled)]);
  value.known = known;
  return value;
}

export function withoutLastJump(node: Reduced, target: JumpTarget): Reduced {
  if (node.is === "jump" && node.label === target.label) {
    target.uses--;
    return node.value ?? NOTHING;
  }
  if (node.is !== "sequence" || !node.neverEnds) return node;
  return join([...node.nodes.slice(0, -1), withoutLastJump(node.nodes.at(-1)!, target)]);
}

/** Moves the constant part of an address into the instruction. Both parts are known not to be negative. */
export function placeOf(base: Reduced, offset: number): [Node, number] {
  if (base.is !== "op" || base.name !== "i32.add") return [base, offset];
  const fixed = base.operands.findIndex((operand) => operand.is === "const" && Number(operand.value) >= 0);
  return fixed < 0
    ? [base, offset]
    : [base.operands[1 - fixed], offset + Number((base.operands[fixed] as Node & { is: "const" }).value)];
}
