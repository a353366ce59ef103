// The instances of a description: their nesting, which are arrays, and how each is named in the text.
import { writeName } from "../../../language/write";
import type { SystemGraph } from "../../../sim/system/graph";
import type { ResolvedNode } from "../../../sim/system/resolved";
import { groupBy, inFlowOrder } from "../../results/order";
import { parentPath } from "../config";
import type { Defaults } from "./defaults";

/** An instance, an inline part, or a mere prefix of names. */
export interface OutlineEntry {
  path: string;
  name: string;
  node?: ResolvedNode;
  parent?: OutlineEntry;
  /** Instances only, from the requestors down. */
  children: OutlineEntry[];
  /** How an inline part is reached from its owner: `workload` or `FUList[2]`. */
  step?: string;
  array?: { name: string; elements: OutlineEntry[] };
}

export class Outline {
  readonly root: OutlineEntry;
  private readonly places = new Map<string, OutlineEntry>();

  constructor(
    readonly graph: SystemGraph,
    private readonly defaults: Defaults,
  ) {
    this.root = { path: graph.root.path, name: graph.root.path, node: graph.root, children: [] };
    this.places.set(this.root.path, this.root);
    const steps = new Map<string, string>();
    for (const node of graph.nodes) {
      for (const param of Object.keys(graph.spec(node).params)) {
        const parts = defaults.inlineParts(node, param);
        parts.forEach((part, index) => steps.set(part.path, parts.length > 1 ? `${param}[${index}]` : param));
      }
    }
    for (const node of inFlowOrder(graph)) if (node !== graph.root) this.add(node.path, steps);
    for (const place of this.places.values()) this.findArrays(place);
  }

  at(path: string): OutlineEntry {
    return this.places.get(path)!;
  }

  /** The nearest instance at or above a path that may name something left out. */
  instanceAround(path: string): OutlineEntry {
    let place: OutlineEntry | undefined;
    for (let at = path; at !== "" && place === undefined; at = parentPath(at)) place = this.places.get(at);
    while (place?.step !== undefined) place = place.parent;
    return place ?? this.root;
  }

  /** A place as the text inside `scope` names it. */
  reference(place: OutlineEntry, scope = this.root): string {
    const { parent, array, step, name } = place;
    const own = array ? `${writeName(array.name)}[${array.elements.indexOf(place)}]` : (step ?? writeName(name));
    return parent === scope || parent === undefined ? own : `${this.reference(parent, scope)}.${own}`;
  }

  private add(path: string, steps: Map<string, string>): OutlineEntry {
    const known = this.places.get(path);
    if (known !== undefined) return known;
    // An object that gem5 hung from the root, beside the System, moves inside it.
    const parent = path.includes(".") ? this.add(parentPath(path), steps) : this.root;
    const name = path.slice(path.lastIndexOf(".") + 1);
    const place: OutlineEntry = {
      path,
      name,
      node: this.graph.find(path),
      parent,
      children: [],
      step: steps.get(path),
    };
    this.places.set(path, place);
    if (place.step === undefined) parent.children.push(place);
    return place;
  }

  /** Siblings fold if they are alike in structure and an array would give them the very names that they have. */
  private findArrays(parent: OutlineEntry): void {
    const stem = ({ name }: OutlineEntry): string => name.replace(/\d+$/, "");
    for (const siblings of groupBy(parent.children, stem)) {
      const name = stem(siblings[0]);
      const byName = new Map(siblings.map((sibling) => [sibling.name, sibling]));
      const elements = siblings.flatMap((_, index) => byName.get(name + index) ?? []);
      const isWhole = elements.length === siblings.length && elements.length > 1 && !/^l?$/i.test(name);
      if (!isWhole || new Set(elements.map((element) => this.shapeOf(element))).size > 1) continue;
      for (const element of elements) element.array = { name, elements };
    }
  }

  shapeOf({ node, children }: OutlineEntry): string {
    const inside = children.map((child) => `${child.name}: ${this.shapeOf(child)}`).sort();
    return `${node ? this.defaults.wording(node).type : ""}{${inside.join()}}`;
  }
}
