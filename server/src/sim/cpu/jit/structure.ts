import type { Bytes } from "../../wasm/bytes";
import { NO_RESULT, Op } from "../../wasm/opcodes";

export interface FlowNode<T> {
  readonly successors: readonly T[];
}

/** Nodes that all reach one another, and those of them that are reached from outside. */
interface Component<T> {
  nodes: T[];
  headers: T[];
  loops: boolean;
}

/**
 * Lays out any control-flow graph with WebAssembly's nested blocks and loops. Each strongly connected component
 * becomes a loop, inside which the same is done again without the edges back to its headers. A loop that has several
 * headers picks one by the value of a local.
 */
export class Structurer<T extends FlowNode<T>> {
  /** For each open construct, the nodes that a branch to it leads to. */
  private readonly open: (readonly T[])[] = [];
  private readonly labels = new Map<T, number>();

  constructor(
    private readonly code: Bytes,
    private readonly labelLocal: number,
    /** Must end every path with `goTo` or a return. */
    private readonly writeNode: (node: T) => void,
  ) {}

  /** The first node is the entry, and reaches all others. */
  write(nodes: readonly T[]): void {
    this.writeGroup(nodes, [nodes[0]], false);
  }

  goTo(node: T): void {
    const label = this.labels.get(node);
    if (label !== undefined) this.code.i32(label).indexed(Op.LocalSet, this.labelLocal);
    this.code.indexed(Op.Br, this.depthOf(node));
  }

  /** Takes a condition from the stack. */
  when(write: () => void): void {
    this.begin(Op.If, []);
    write();
    this.end();
  }

  private writeGroup(nodes: readonly T[], entries: readonly T[], inLoop: boolean): void {
    const components = componentsOf(nodes, entries, inLoop);
    for (const { headers } of components)
      if (headers.length > 1) headers.forEach((header, label) => this.labels.set(header, label));
    for (const { headers } of components.toReversed()) this.begin(Op.Block, headers);
    if (entries.length === 1) this.goTo(entries[0]);
    else {
      this.code.indexed(Op.LocalGet, this.labelLocal).indexed(Op.BrTable, entries.length - 1);
      for (const entry of entries) this.code.unsigned(this.depthOf(entry));
    }
    for (const component of components) {
      this.end();
      if (!component.loops) this.writeNode(component.nodes[0]);
      else {
        this.begin(Op.Loop, component.headers);
        this.writeGroup(component.nodes, component.headers, true);
        this.end();
      }
    }
  }

  private depthOf(node: T): number {
    return this.open.length - 1 - this.open.findLastIndex((targets) => targets.includes(node));
  }

  private begin(op: Op, targets: readonly T[]): void {
    this.code.byte(op).byte(NO_RESULT);
    this.open.push(targets);
  }

  private end(): void {
    this.code.byte(Op.End);
    this.open.pop();
  }
}

/** Tarjan's algorithm. Every edge between the components goes forward in the result. */
function componentsOf<T extends FlowNode<T>>(
  nodes: readonly T[],
  entries: readonly T[],
  inLoop: boolean,
): Component<T>[] {
  const targets = new Set(inLoop ? nodes.filter((node) => !entries.includes(node)) : nodes);
  const edgesFrom = (node: T): T[] => node.successors.filter((next) => targets.has(next));
  const stack: T[] = [];
  const owners = new Map<T, Component<T>>();
  const components: Component<T>[] = [];
  const visit = (node: T): number => {
    const position = stack.push(node) - 1;
    let lowest = position;
    for (const next of edgesFrom(node))
      if (!owners.has(next)) lowest = Math.min(lowest, stack.includes(next) ? stack.indexOf(next) : visit(next));
    if (lowest === position) {
      const members = stack.splice(position);
      const component = { nodes: members, headers: [], loops: members.length > 1 || edgesFrom(node).includes(node) };
      for (const member of members) owners.set(member, component);
      components.unshift(component);
    }
    return lowest;
  };
  for (const entry of entries) if (!owners.has(entry)) visit(entry);

  const headers = new Set(entries);
  for (const node of owners.keys())
    for (const next of edgesFrom(node)) if (owners.get(next) !== owners.get(node)) headers.add(next);
  for (const header of headers) owners.get(header)!.headers.push(header);
  return components;
}
