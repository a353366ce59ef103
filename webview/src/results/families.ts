import { groupBy } from "../../../server/src/formats/results/order";
import type { Topology, TopologyNode } from "../../../server/src/protocol/topology";
import type { Category } from "../../../server/src/sim/declare/spec";
import { SharedFigure } from "./figures";
import { componentsIn, structureOf } from "./structure";

/** A component, or the like components of an array, such as every core's data cache. */
export interface Family {
  /** `l2`, `core[*].l1d`. */
  name: string;
  category: Category;
  members: TopologyNode[];
  /** The members' figures, then those of their parts. */
  figures: SharedFigure[];
  /** Those that declare spikes, even if a namesake is shown in their place. */
  spiking: SharedFigure[];
}

/** From the sources of requests down to memory. */
export function familiesOf(topology: Topology): Family[] {
  const depth = ({ members: [{ rank, hasPorts }] }: Family): number => (hasPorts ? rank : topology.nodes.length);
  return componentsIn(structureOf(topology, () => true))
    .map(({ id, nodes }) => familyOf(topology, id, nodes))
    .sort((a, b) => depth(a) - depth(b));
}

export function familyOf(topology: Topology, id: string, members: TopologyNode[]): Family {
  const parts = members.flatMap((member) => withParts(topology, member).map((node) => ({ node, member })));
  const alike = groupBy(parts, ({ node, member }) => `${node.path.slice(member.path.length)} ${node.type}`);
  const figures = alike
    .map((group) => group.map(({ node }) => node))
    .flatMap((nodes) => topology.types[nodes[0].type].figures.map((figure) => new SharedFigure(figure, nodes)));
  // Where a part has a figure of the same name as its owner's, as a DRAM has its controller's bandwidth, one is enough.
  const isOwn = ({ nodes }: SharedFigure): boolean => members.includes(nodes[0]);
  const ownLabels = figures.filter(isOwn).map(({ label }) => label);
  return {
    name: id.replace(/\.$/, ""),
    category: topology.types[members[0].type].category,
    members,
    figures: figures.filter((figure) => isOwn(figure) || !ownLabels.includes(figure.label)),
    spiking: figures.filter(({ declared }) => declared.spikes),
  };
}

const partsByOwner = new WeakMap<Topology, Map<string, TopologyNode[]>>();

/** A node, then its parts and theirs. */
export function withParts(topology: Topology, node: TopologyNode): TopologyNode[] {
  if (!partsByOwner.has(topology)) {
    const parts = new Map<string, TopologyNode[]>();
    for (const part of topology.nodes) if (part.owner) parts.set(part.owner, [...(parts.get(part.owner) ?? []), part]);
    partsByOwner.set(topology, parts);
  }
  return [node, ...(partsByOwner.get(topology)!.get(node.path) ?? []).flatMap((part) => withParts(topology, part))];
}
