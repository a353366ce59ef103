import { isA } from "../declare/catalog";
import type { Catalog } from "../declare/catalog";
import type { ParamValue } from "../declare/params";
import type { ComponentSpec, NodeContext } from "../declare/spec";
import type { AddrRange } from "../ports/address-range";
import { layoutOf } from "./layout";
import type { Link, ResolvedNode, ResolvedSystem } from "./resolved";

/** Questions about a resolved system's structure. All are safe on one with loops or open ports. */
export class SystemGraph {
  readonly root: ResolvedNode;
  readonly nodes: readonly ResolvedNode[];
  readonly links: readonly Link[];
  private readonly byPath = new Map<string, ResolvedNode>();
  private readonly outgoing = new Map<string, Link[]>();
  private readonly incoming = new Map<string, Link[]>();
  private readonly owners = new Map<string, ResolvedNode>();
  private readonly byType = new Map<string, ResolvedNode[]>();

  constructor(
    readonly system: ResolvedSystem,
    readonly catalog: Catalog,
  ) {
    this.root = system.nodes[0];
    this.nodes = system.nodes;
    this.links = system.links;
    for (const node of system.nodes) {
      this.byPath.set(node.path, node);
      const spec = catalog.find(node.type);
      for (const [name] of spec === undefined ? [] : layoutOf(spec).parts) {
        for (const path of partsIn(node, name)) this.owners.set(path, node);
      }
    }
    for (const link of system.links) {
      this.outgoing
        .set(link.from.node, this.outgoing.get(link.from.node) ?? [])
        .get(link.from.node)!
        .push(link);
      this.incoming
        .set(link.to.node, this.incoming.get(link.to.node) ?? [])
        .get(link.to.node)!
        .push(link);
    }
  }

  get lineSize(): number {
    return this.root.params.cache_line_size as number;
  }

  find(path: string): ResolvedNode | undefined {
    return this.byPath.get(path);
  }

  node(path: string): ResolvedNode {
    const node = this.byPath.get(path);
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
    if (!this.byType.has(type)) {
      const fitting = new Set(
        [...this.catalog.specs.values()].filter((spec) => isA(spec, type)).map(({ name }) => name),
      );
      this.byType.set(
        type,
        this.nodes.filter((node) => fitting.has(node.type)),
      );
    }
    return [...this.byType.get(type)!];
  }

  /** The path less the system's. */
  shortName(node: ResolvedNode): string {
    const prefix = `${this.root.path}.`;
    return node.path.startsWith(prefix) ? node.path.slice(prefix.length) : node.path;
  }

  /** The component that has this node as an `object` parameter. */
  owner(part: ResolvedNode): ResolvedNode | undefined {
    return this.owners.get(part.path);
  }

  /** The node that an `object` or `reference` parameter names, if any. */
  part(node: ResolvedNode, param: string): ResolvedNode | undefined {
    const path = node.params[param];
    return typeof path === "string" ? this.byPath.get(path) : undefined;
  }

  linksFrom(node: ResolvedNode): readonly Link[] {
    return this.outgoing.get(node.path) ?? [];
  }

  linksTo(node: ResolvedNode): readonly Link[] {
    return this.incoming.get(node.path) ?? [];
  }

  linksAt(node: ResolvedNode, port: string): Link[] {
    return [
      ...this.linksFrom(node).filter((link) => link.from.port === port),
      ...this.linksTo(node).filter((link) => link.to.port === port),
    ];
  }

  /** Direct neighbours towards the requestors. */
  above(node: ResolvedNode): ResolvedNode[] {
    return this.linksTo(node).map((link) => this.node(link.from.node));
  }

  /** Direct neighbours towards memory. */
  below(node: ResolvedNode): ResolvedNode[] {
    return this.linksFrom(node).map((link) => this.node(link.to.node));
  }

  /** Everything that can send to a node, nearest first. */
  allAbove(node: ResolvedNode): ResolvedNode[] {
    return reach(node, (next) => this.above(next));
  }

  /** Everything that a node can send to, nearest first. */
  allBelow(node: ResolvedNode): ResolvedNode[] {
    return reach(node, (next) => this.below(next));
  }

  /** The addresses that a node answers for. */
  ranges(node: ResolvedNode): AddrRange[] {
    const passesOn = (next: ResolvedNode): boolean => this.spec(next).ranges?.(this.context(next)) === undefined;
    const candidates = [node, ...reach(node, (next) => (passesOn(next) ? this.below(next) : []))];
    return candidates.flatMap((next) => this.spec(next).ranges?.(this.context(next)) ?? []);
  }

  /** Gives a parameter a value worked out from the system, unless the input sets it. */
  derive(node: ResolvedNode, param: string, value: ParamValue): void {
    if (!(param in node.set)) node.params[param] = value;
  }
}

/** The paths that an `object` parameter holds. */
export function partsIn(node: ResolvedNode, param: string): readonly string[] {
  const value = node.params[param];
  return Array.isArray(value) ? value : typeof value === "string" ? [value] : [];
}

function reach(start: ResolvedNode, step: (node: ResolvedNode) => ResolvedNode[]): ResolvedNode[] {
  const seen = new Set([start]);
  for (const node of seen) for (const next of step(node)) seen.add(next);
  return [...seen].slice(1);
}
