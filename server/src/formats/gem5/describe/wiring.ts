// A system's links as few wires, which give every crossbar's ports the order that they had.
import type { SystemGraph } from "../../../sim/system/graph";
import type { Endpoint, Link } from "../../../sim/system/resolved";
import { groupBy, inFlowOrder } from "../../results/order";
import type { Outline, OutlineEntry } from "./outline";

type Side = "from" | "to";

interface Wire {
  ends: string[];
  /** The first link that it stands for. */
  first: Link;
}

const LONGEST_CHAIN = 96;

/** Wires by the instance in whose block they go. An array's go with its first element. */
export function writeWires(outline: Outline): Map<OutlineEntry, string[]> {
  return new WireWriter(outline).write();
}

class WireWriter {
  private readonly graph: SystemGraph;
  private readonly blocks = new Map<OutlineEntry, string[]>();

  constructor(private readonly outline: Outline) {
    this.graph = outline.graph;
  }

  write(): Map<OutlineEntry, string[]> {
    const { graph } = this;
    const kind = ({ from, to }: Link): string =>
      `${from.index === undefined ? "one" : "many"} to ${to.index === undefined ? "one" : "many"}`;
    const ofKind = (wanted: string): Link[] => graph.links.filter((link) => kind(link) === wanted);
    const atPorts = (links: Link[], side: Side): Link[][] =>
      groupBy(links, (link) => `${link[side].node} ${link[side].port}`).map((group) =>
        group.sort((a, b) => a[side].index! - b[side].index!),
      );
    const wires = [
      ...this.foldPlain(ofKind("one to one")),
      ...atPorts(ofKind("one to many"), "to").flatMap((links) => this.fanIn(links)),
      ...atPorts(ofKind("many to one"), "from").map((links) => ({
        ends: [this.end(links[0], "from"), this.list(links, "to")],
        first: links[0],
      })),
      ...ofKind("many to many").map((link) => ({
        ends: [this.placedEnd(link, "from"), this.placedEnd(link, "to")],
        first: link,
      })),
    ];
    const ranks = new Map(inFlowOrder(graph).map(({ path }, rank) => [path, rank]));
    wires.sort((a, b) => ranks.get(a.first.from.node)! - ranks.get(b.first.from.node)!);
    return this.blocks.set(this.outline.root, chained(wires));
  }

  private end(link: Link, side: Side, scope?: OutlineEntry): string {
    const { node, port } = link[side];
    const place = this.outline.at(node);
    if (place === scope) return port;
    const name = this.outline.reference(place, scope);
    return this.isOnlyPort(link[side]) ? name : `${name}.${port}`;
  }

  private isOnlyPort({ node, port }: Endpoint): boolean {
    const { ports } = this.graph.spec(this.graph.node(node));
    const rivals = Object.values(ports).filter(({ role, namedOnly }) => role === ports[port].role && !namedOnly);
    return rivals.length === 1 && rivals[0] === ports[port];
  }

  /** Between two vector ports, a wire names its places. The others fill those that are left. */
  private placedEnd(link: Link, side: Side): string {
    const { node, port, index } = link[side];
    if (this.graph.linksAt(this.graph.node(node), port).length === 1) return this.end(link, side);
    return `${this.outline.reference(this.outline.at(node))}.${port}[${index}]`;
  }

  /** The innermost element of an array that holds a link's end. */
  private element(link: Link, side: Side): OutlineEntry | undefined {
    let place: OutlineEntry | undefined = this.outline.at(link[side].node);
    while (place !== undefined && place.array === undefined) place = place.parent;
    return place;
  }

  /** An end with a star for its innermost index. */
  private starred(link: Link, side: Side): string {
    return this.end(link, side).replace(/\[\d+\](?!.*\[)/, "[*]");
  }

  /** Whether the links' ends are the same end of every element of an array, in order. */
  private spansArray(links: Link[], side: Side): boolean {
    const elements = links.length > 0 ? this.element(links[0], side)?.array!.elements : undefined;
    const isInStep = (link: Link, index: number): boolean =>
      this.element(link, side) === elements![index] && this.starred(link, side) === this.starred(links[0], side);
    return elements?.length === links.length && links.every(isInStep);
  }

  private list(links: Link[], side: Side): string {
    const items: string[] = [];
    for (let at = 0; at < links.length;) {
      const run = links.slice(at, at + (this.element(links[at], side)?.array!.elements.length ?? 0));
      const folds = this.spansArray(run, side);
      items.push(folds ? this.starred(links[at], side) : this.end(links[at], side));
      at += folds ? run.length : 1;
    }
    return items.length === 1 ? items[0] : `[${items.join(", ")}]`;
  }

  private foldPlain(links: Link[]): Wire[] {
    const starredEnds = (link: Link): string[] => [this.starred(link, "from"), this.starred(link, "to")];
    return groupBy(links, (link) => starredEnds(link).join()).flatMap((group) =>
      this.spansArray(group, "from") && this.spansArray(group, "to")
        ? [{ ends: starredEnds(group[0]), first: group[0] }]
        : group.map((link) => ({ ends: [this.end(link, "from"), this.end(link, "to")], first: link })),
    );
  }

  /** Cores that each join a crossbar twice, in turn, get that order from a wire inside their array's block. */
  private fanIn(links: Link[]): Wire[] {
    const [first] = links;
    const element = this.element(first, "from");
    const each = links.length / (element?.array!.elements.length ?? NaN);
    const column = (offset: number): Link[] => links.filter((_, index) => index % each === offset);
    const own = links.slice(0, each);
    const takesTurns =
      Number.isInteger(each) &&
      each > 1 &&
      element!.parent === this.outline.root &&
      own.every((link, offset) => this.element(link, "from") === element && this.spansArray(column(offset), "from"));
    if (!takesTurns) return [{ ends: [this.list(links, "from"), this.end(first, "to")], first }];
    const wire = `[${own.map((link) => this.end(link, "from", element)).join(", ")}] -> ${this.end(first, "to")}`;
    this.blocks.set(element!, [...(this.blocks.get(element!) ?? []), wire]);
    return [];
  }
}

/** Joins `a -> b` and `b -> c`. */
function chained(wires: Wire[]): string[] {
  const chains: string[][] = [];
  const open = new Map<string, string[]>();
  for (const { ends } of wires) {
    const fits = [...(open.get(ends[0]) ?? []), ends[1]].join(" -> ").length <= LONGEST_CHAIN;
    const chain = (fits ? open.get(ends[0]) : undefined) ?? chains[chains.push([ends[0]]) - 1];
    open.delete(ends[0]);
    chain.push(ends[1]);
    open.set(ends[1], chain);
  }
  return chains.map((chain) => chain.join(" -> "));
}
