import { childrenOf, NOTHING } from "./tree";
import type { Node } from "./tree";

/**
 * Takes out what nothing uses. V8 keeps every load, since one might trap.
 * It goes backwards, so it has met all reads of a variable that is set only once by the time it meets that place.
 */
export class Pruner {
  private readonly isRead = new Set<number>();
  /** The blocks whose value nobody takes. */
  private readonly unused = new Set<number>();

  constructor(private readonly isReassigned: (local: number) => boolean) {}

  /** Changes the tree in place. */
  keep(node: Node): Node {
    if (node.is === "op" && node.name === "drop") return this.discard(node.operands[0]);
    if ((node.is === "set" || node.is === "tee") && !this.isRead.has(node.local) && !this.isReassigned(node.local))
      return node.is === "set" ? this.discard(node.value) : this.keep(node.value);
    switch (node.is) {
      case "const":
        return node;
      case "get":
        this.isRead.add(node.local);
        return node;
      case "op":
      case "sequence":
      case "call":
      case "callout":
        this.keepAll(childrenOf(node) as Node[]);
        return node;
      case "set":
      case "tee":
        node.value = this.keep(node.value);
        return node;
      case "store":
        node.value = this.keep(node.value);
        node.base = this.keep(node.base);
        return node;
      case "load":
        node.base = this.keep(node.base);
        return node;
      case "block":
      case "loop":
        node.body = this.keep(node.body);
        return node.is === "block" && node.type === null && goesNowhere(node.body, node.label) ? NOTHING : node;
      case "jump":
        if (node.value === undefined) return node;
        if (this.unused.has(node.label))
          return { is: "sequence", nodes: [this.discard(node.value), { is: "jump", label: node.label }] };
        node.value = this.keep(node.value);
        return node;
      case "jumpIf":
        node.condition = this.keep(node.condition);
        return node;
      case "check":
        node.fault = this.keep(node.fault);
        return node;
      case "dispatch":
        node.entry = this.keep(node.entry);
        return node;
      case "indirect":
        node.target = this.keep(node.target);
        this.keepAll(node.args);
        return node;
      case "closure":
        throw new Error("a closure's call was left open");
    }
  }

  private keepAll(nodes: Node[]): void {
    for (let index = nodes.length - 1; index >= 0; index--) nodes[index] = this.keep(nodes[index]);
  }

  /** Only what working out a value does besides. */
  private discard(node: Node): Node {
    if (node.is === "const" || node.is === "get") return NOTHING;
    if (node.is === "tee") return this.keep({ ...node, is: "set" });
    if (node.is === "load" || (node.is === "op" && node.name !== "unreachable")) {
      const effects = childrenOf(node)
        .toReversed()
        .map((child) => this.discard(child));
      return { is: "sequence", nodes: effects.reverse() };
    }
    if (node.is === "sequence") {
      const { nodes } = node;
      const last = this.discard(nodes.pop()!);
      this.keepAll(nodes);
      nodes.push(last);
      return node;
    }
    if (node.is === "block" && node.type !== null) {
      this.unused.add(node.label);
      const body = this.discard(node.body);
      return goesNowhere(body, node.label) ? NOTHING : { ...node, type: null, body };
    }
    const isCall = node.is === "call" || node.is === "callout" || node.is === "indirect";
    return isCall ? { is: "op", name: "drop", operands: [this.keep(node)] } : this.keep(node);
  }
}

/** Whether the body of a block only chooses among ways to its end. */
function goesNowhere(node: Node, ...labels: number[]): boolean {
  if (node.is === "jump" || node.is === "jumpIf") {
    if (!labels.includes(node.label)) return false;
  } else if (node.is === "block") {
    return goesNowhere(node.body, node.label, ...labels);
  } else if (!["const", "get", "load", "op", "sequence"].includes(node.is)) {
    return false;
  }
  return (
    !(node.is === "op" && node.name === "unreachable") &&
    childrenOf(node).every((child) => goesNowhere(child, ...labels))
  );
}
