import type { Catalog } from "../declare/catalog";
import type { ComponentSpec } from "../declare/spec";
import { layoutOf, NONE, partsIn } from "./layout";
import type { ResolvedNode } from "./resolved";

/**
 * A default part that nothing can be wrong with, made only when someone looks at it. Such parts are most of a system's
 * nodes, and the editor resolves a system at every keystroke.
 */
export class DeferredPart {
  made: ResolvedNode[] | undefined = undefined;

  constructor(
    readonly path: string,
    /** Of the part, and of its own parts. */
    readonly types: readonly ComponentSpec[],
    /** Gives the part, and then its own parts. */
    readonly make: () => ResolvedNode[],
  ) {}
}

export type NodeEntry = ResolvedNode | DeferredPart;

/** A system's nodes by path and by type. Deferred parts are made as they are asked for. */
export class NodeIndex {
  /** All but the deferred parts. */
  readonly eager: ResolvedNode[] = [];
  readonly withPorts: ResolvedNode[] = [];
  private readonly byPath = new Map<string, ResolvedNode>();
  private readonly owners = new Map<string, ResolvedNode>();
  private readonly deferred = new Map<string, DeferredPart>();
  private readonly eagerTypes = new Set<ComponentSpec>();
  private readonly deferredTypes = new Set<readonly ComponentSpec[]>();
  private everyNode: ResolvedNode[] | undefined = undefined;

  constructor(
    private readonly entries: readonly NodeEntry[],
    private readonly catalog: Catalog,
  ) {
    for (const entry of entries) {
      if (entry instanceof DeferredPart) {
        this.deferred.set(entry.path, entry);
        this.deferredTypes.add(entry.types);
        continue;
      }
      this.eager.push(entry);
      const spec = this.add(entry);
      if (spec === undefined) continue;
      this.eagerTypes.add(spec);
      if (layoutOf(spec).ports.length > 0) this.withPorts.push(entry);
    }
  }

  /** In order of declaration. */
  get all(): ResolvedNode[] {
    return (this.everyNode ??= this.entries.flatMap((entry) =>
      entry instanceof DeferredPart ? this.nodesOf(entry) : entry,
    ));
  }

  get hasEveryPart(): boolean {
    for (const path of this.owners.keys()) if (!this.byPath.has(path) && !this.deferred.has(path)) return false;
    return true;
  }

  find(path: string): ResolvedNode | undefined {
    const node = this.byPath.get(path);
    if (node !== undefined || this.deferred.size === 0) return node;
    for (let end = path.length; end > 0; end = path.lastIndexOf(".", end - 1)) {
      const part = this.deferred.get(path.slice(0, end));
      if (part !== undefined) return this.nodesOf(part).find((made) => made.path === path);
    }
    return undefined;
  }

  isDeferred(path: string): boolean {
    return this.deferred.has(path);
  }

  ownerOf(path: string): ResolvedNode | undefined {
    return this.owners.get(path);
  }

  whereType(fits: (spec: ComponentSpec) => boolean): ResolvedNode[] {
    const deferredTypes = [...this.deferredTypes].flat().filter(fits);
    const names = [...[...this.eagerTypes].filter(fits), ...deferredTypes].map(({ name }) => name);
    if (names.length === 0) return [];
    return (deferredTypes.length > 0 ? this.all : this.eager).filter((node) => names.includes(node.type));
  }

  private nodesOf(part: DeferredPart): ResolvedNode[] {
    if (part.made === undefined) {
      part.made = part.make();
      for (const node of part.made) this.add(node);
    }
    return part.made;
  }

  private add(node: ResolvedNode): ComponentSpec | undefined {
    this.byPath.set(node.path, node);
    const spec = this.catalog.find(node.type);
    for (const [name] of spec === undefined ? NONE : layoutOf(spec).parts) {
      for (const path of partsIn(node, name)) this.owners.set(path, node);
    }
    return spec;
  }
}
