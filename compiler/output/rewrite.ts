import type { Node } from "../../server/src/sim/compiled/code/tree";

/** A copy of a tree, in which each node has been through `change`, after its children. */
export function rewritten(root: Node, change: (node: Node) => Node): Node {
  return JSON.parse(JSON.stringify(root), (_, value) => (value?.is === undefined ? value : change(value)));
}
