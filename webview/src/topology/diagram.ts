import type { NetworkShape, Topology, TopologyNode } from "../../../server/src/protocol/topology";
import type { Category, Severity } from "../../../server/src/sim/declare/spec";
import type { Link, Origin } from "../../../server/src/sim/system/resolved";
import { familyOf } from "../results/families";
import type { Family } from "../results/families";
import { componentsIn, structureOf } from "../results/structure";
import type { ComponentItem, GroupItem, Item, Stack } from "../results/structure";

/** A control that folds or unfolds something. */
export interface Toggle {
  key: string;
  isOpen: boolean;
}

interface Shape {
  id: string;
  label: string;
  caption: string;
  /** The id of the frame around it. */
  parent?: string;
  stack?: Stack;
  toggle?: Toggle;
  origin?: Origin;
}

/** A component, a stack of like ones, or a folded module. */
export interface Box extends Shape {
  category: Category;
  /** One, unless it is a folded module. */
  families: Family[];
  severity?: Severity;
  /** The inside of a network, if it is open. */
  network?: NetworkShape;
}

/** An open module or array. */
export type Frame = Shape;

export interface Wire {
  id: string;
  from: string;
  to: string;
  links: Link[];
}

export interface Diagram {
  boxes: Box[];
  /** Outer ones first. */
  frames: Frame[];
  wires: Wire[];
  /** The box in which each component is drawn, by path. */
  boxOf: Map<string, Box>;
}

/** Whether something is open, given whether it is by default. */
export type IsOpen = (key: string, byDefault: boolean) => boolean;

const LARGEST_OPEN_MODULE = 10;

/** About how much of the drawing's width each component in an open array takes. */
const WIDTH_PER_COMPONENT = 64;

/** The most components that an array may have and start open, so that the first picture can be read. */
export const largestOpenArray = (width: number): number => Math.max(4, 4 * Math.floor(width / WIDTH_PER_COMPONENT / 4));

/** What there is to draw of a system, with some of its modules and arrays folded. */
export function diagramOf(topology: Topology, isOpen: IsOpen, largestOpen: number): Diagram {
  const diagram: Diagram = { boxes: [], frames: [], wires: [], boxOf: new Map() };
  const drawn = (items: Item[]): ComponentItem[] => componentsIn(items).filter(({ nodes }) => nodes[0].hasPorts);

  function addBox(item: Item, parent: string | undefined, own: Pick<Box, "caption" | "toggle" | "network">): void {
    const families = drawn([item]).map(({ id, nodes }) => familyOf(topology, id, nodes));
    const members = families.flatMap((family) => family.members);
    const { id, label, stack, origin } = item;
    const box = {
      id,
      label,
      stack,
      origin,
      parent,
      families,
      category: families[0].category,
      severity: worst(members),
      ...own,
    };
    diagram.boxes.push(box);
    for (const { path } of members) diagram.boxOf.set(path, box);
  }

  function addComponent(item: ComponentItem, parent: string | undefined): void {
    const [{ caption, type, network }] = item.nodes;
    const inside = network && { key: `${item.id} inside`, isOpen: isOpen(`${item.id} inside`, false) };
    addBox(item, parent, {
      caption: item.nodes.every((node) => node.caption === caption) ? caption : type,
      toggle: stackToggle(item) ?? inside,
      network: inside?.isOpen ? network : undefined,
    });
  }

  function addGroup(item: GroupItem, parent: string | undefined): void {
    const { id, label, stack, origin, type, kind, children } = item;
    const toggle = stackToggle(item) ?? {
      key: id,
      isOpen: kind === "array" || isOpen(id, drawn([item]).length <= LARGEST_OPEN_MODULE),
    };
    if (!stack && !toggle.isOpen) return addBox(item, parent, { caption: type, toggle });
    const caption = kind === "array" ? `×${children.length}` : type;
    diagram.frames.push({ id, label, caption, parent, stack, toggle, origin });
    add(children, id);
  }

  function add(items: Item[], parent?: string): void {
    for (const item of items.filter((each) => drawn([each]).length > 0)) {
      if (item.kind === "component") addComponent(item, parent);
      else addGroup(item, parent);
    }
  }

  // Where there is much to draw even with every array folded, none starts open.
  const isCrowded = drawn(structureOf(topology, () => true)).length > 2 * largestOpen;
  add(structureOf(topology, (id, size) => !isOpen(id, size <= largestOpen && !isCrowded)));
  diagram.wires = wiresOf(topology.links, diagram.boxOf);
  return diagram;
}

const stackToggle = ({ stack }: Item): Toggle | undefined => stack && { key: stack.array, isOpen: false };

function worst(nodes: TopologyNode[]): Severity | undefined {
  return (["error", "warning"] as const).find((severity) => nodes.some((node) => node.severity === severity));
}

function wiresOf(links: Link[], boxOf: Map<string, Box>): Wire[] {
  const wires = new Map<string, Wire>();
  for (const link of links) {
    const [from, to] = [boxOf.get(link.from.node)?.id, boxOf.get(link.to.node)?.id];
    if (from === undefined || to === undefined || from === to) continue;
    const id = `${from} -> ${to}`;
    if (!wires.has(id)) wires.set(id, { id, from, to, links: [] });
    wires.get(id)!.links.push(link);
  }
  return [...wires.values()];
}
