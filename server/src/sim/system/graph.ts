import { isA } from "../declare/catalog";
import type { Catalog } from "../declare/catalog";
import type { ParamValue } from "../declare/params";
import type { ComponentSpec, NodeContext } from "../declare/spec";
import type { AddrRange } from "../ports/address-range";
import { NONE } from "./layout";
import { NodeIndex } from "./node-index";
import type { NodeEntry } from "./node-index";
import type { Link, ResolvedGroup, ResolvedNode, ResolvedSystem } from "./resolved";

/** A node's wires, and the nodes at their other ends. */
interface Wires {
  outgoing: Link[];
  incoming: Link[];
  below?: ResolvedNode[];
  above?: ResolvedNode[];
}

/** Questions about a resolved system's structure. All are safe on one with loops or open ports. */
export class SystemGraph {
  readonly root: ResolvedNode;
  readonly links: readonly Link[];
  readonly groups: readonly ResolvedGroup[];
  /** The file that the system came from. */
  readonly source: string;
  /** All but the default parts that nothing can be wrong with, which are made only when they are asked for. */
  readonly nodesToCheck: readonly ResolvedNode[];
  /** Most nodes are parts, which have none. */
  readonly nodesWithPorts: readonly ResolvedNode[];
  private readonly index: NodeIndex;
  private readonly wires = new Map<string, Wires>();
  private readonly byType = new Map<string, ResolvedNode[]>();

  /** `entries` stand in for the system's nodes. */
  constructor(
    private readonly resolved: ResolvedSystem,
    readonly catalog: Catalog,
    private readonly entries?: readonly NodeEntry[],
  ) {
    this.index = new NodeIndex(entries ?? resolved.nodes, catalog);
    this.root = resolved.nodes[0];
    this.links = resolved.links;
    this.groups = resolved.groups;
    this.source = resolved.source;
    this.nodesToCheck = this.index.eager;
    this.nodesWithPorts = this.index.withPorts;
    const wiresAt = (path: string): Wires => {
      let wires = this.wires.get(path);
      if (wires === undefined)
        this.wires.set(path, (wires = { outgoing: [], incoming: [], below: undefined, above: undefined }));
      return wires;
    };
    for (const link of resolved.links) {
      wiresAt(link.from.node).outgoing.push(link);
      wiresAt(link.to.node).incoming.push(link);
    }
  }

  get system(): ResolvedSystem {
    if (this.entries !== undefined) this.resolved.nodes = this.index.all;
    return this.resolved;
  }

  get nodes(): readonly ResolvedNode[] {
    return this.index.all;
  }

  get lineSize(): number {
    return this.root.params.cache_line_size as number;
  }

  /** Whether every path that an `object` parameter holds is that of a node. */
  get hasEveryPart(): boolean {
    return this.index.hasEveryPart;
  }

  find(path: string): ResolvedNode | undefined {
    return this.index.find(path);
  }

  node(path: string): ResolvedNode {
    const node = this.index.find(path);
    if (node === undefined) throw new Error(`no component is named ${path}`);
    return node;
  }

  spec(node: ResolvedNode): ComponentSpec {
    const spec = this.catalog.find(node.type);
    if (spec === undefined) throw new Error(`${node.path} has the unknown type ${node.type}`);
    return spec;
  }

  context(node: ResolvedNode): NodeContext {
    return { node, params: node.params, graph: this };
  }

  isA(node: ResolvedNode, type: string): boolean {
    const spec = this.catalog.find(node.type);
    return spec !== undefined && isA(spec, type);
  }

  ofType(type: string): ResolvedNode[] {
    if (!this.byType.has(type))
      this.byType.set(
        type,
        this.index.whereType((spec) => isA(spec, type)),
      );
    return [...this.byType.get(type)!];
  }

  /** The path less the system's. */
  shortName(node: ResolvedNode): string {
    const prefix = `${this.root.path}.`;
    return node.path.startsWith(prefix) ? node.path.slice(prefix.length) : node.path;
  }

  /** The component that has this node as an `object` parameter. */
  owner(part: ResolvedNode): ResolvedNode | undefined {
    return this.index.ownerOf(part.path);
  }

  /** Whether a path is that of a default part which is complete, and has no rules. Asking does not make the part. */
  isPlainDefault(path: string): boolean {
    return this.index.isDeferred(path);
  }

  /** The node that an `object` or `reference` parameter names, if any. */
  part(node: ResolvedNode, param: string): ResolvedNode | undefined {
    const path = node.params[param];
    return typeof path === "string" ? this.index.find(path) : undefined;
  }

  linksFrom(node: ResolvedNode): readonly Link[] {
    return this.wires.get(node.path)?.outgoing ?? NONE;
  }

  linksTo(node: ResolvedNode): readonly Link[] {
    return this.wires.get(node.path)?.incoming ?? NONE;
  }

  linksAt(node: ResolvedNode, port: string): Link[] {
    const links: Link[] = [];
    for (const link of this.linksFrom(node)) if (link.from.port === port) links.push(link);
    for (const link of this.linksTo(node)) if (link.to.port === port) links.push(link);
    return links;
  }

  countLinksAt(node: ResolvedNode, port: string): number {
    let count = 0;
    for (const link of this.linksFrom(node)) if (link.from.port === port) count++;
    for (const link of this.linksTo(node)) if (link.to.port === port) count++;
    return count;
  }

  /** Direct neighbours towards the requestors. */
  above(node: ResolvedNode): ResolvedNode[] {
    return this.neighboursAbove(node).slice();
  }

  /** Direct neighbours towards memory. */
  below(node: ResolvedNode): ResolvedNode[] {
    return this.neighboursBelow(node).slice();
  }

  /** Everything that can send to a node, nearest first. */
  allAbove(node: ResolvedNode): ResolvedNode[] {
    return reach(node, (next) => this.neighboursAbove(next));
  }

  /** Everything that a node can send to, nearest first. */
  allBelow(node: ResolvedNode): ResolvedNode[] {
    return reach(node, (next) => this.neighboursBelow(next));
  }

  /** The addresses that a node answers for. */
  ranges(node: ResolvedNode): AddrRange[] {
    const found: AddrRange[] = [];
    reach(node, (next) => {
      const own = this.spec(next).ranges?.(this.context(next));
      if (own === undefined) return this.neighboursBelow(next);
      for (const range of own) found.push(range);
      return NONE;
    });
    return found;
  }

  /** Gives a parameter a value worked out from the system, unless the input sets it. */
  derive(node: ResolvedNode, param: string, value: ParamValue): void {
    if (!(param in node.set)) node.params[param] = value;
  }

  private neighboursAbove(node: ResolvedNode): readonly ResolvedNode[] {
    const links = this.linksTo(node);
    if (links.length === 0) return NONE;
    return (this.wires.get(node.path)!.above ??= links.map((link) => this.node(link.from.node)));
  }

  private neighboursBelow(node: ResolvedNode): readonly ResolvedNode[] {
    const links = this.linksFrom(node);
    if (links.length === 0) return NONE;
    return (this.wires.get(node.path)!.below ??= links.map((link) => this.node(link.to.node)));
  }
}

function reach(start: ResolvedNode, step: (node: ResolvedNode) => readonly ResolvedNode[]): ResolvedNode[] {
  const seen = new Set<ResolvedNode>().add(start);
  const found: ResolvedNode[] = [];
  for (let node = start, visited = 0; node !== undefined; node = found[visited++]) {
    for (const next of step(node)) if (seen.size < seen.add(next).size) found.push(next);
  }
  return found;
}
