import type { Int } from "../../kernel/numbers";
import type { SystemGraph } from "../../system/graph";
import type { ResolvedNode } from "../../system/resolved";

/** What stands behind one CPU-side port of a network. */
export interface Attachment {
  core: Int;
  isInstruction: boolean;
}

const INSTRUCTION_PORTS = ["icache_port", "inst_port"];

/**
 * Ports that lead up to the same requestor share a core. Cores are numbered in port order, around any that a cache's
 * `cpu_id` claims.
 */
export function attachmentsOf(graph: SystemGraph, network: ResolvedNode): Attachment[] {
  const links = graph.linksAt(network, "cpu_side_ports").sort((a, b) => a.to.index! - b.to.index!);
  const found = links.map((link) => {
    const peer = graph.node(link.from.node);
    const chain = [peer, ...graph.allAbove(peer)];
    const requestor = chain.find((node) => graph.above(node).length === 0) ?? peer;
    const ownLinks = graph
      .linksFrom(requestor)
      .filter((own) => own === link || chain.some(({ path }) => path === own.to.node));
    const { cpu_id: claimed = null, role = null } = graph.isA(peer, "BaseCache") ? peer.params : {};
    const isInstruction =
      role === null ? ownLinks.every(({ from }) => INSTRUCTION_PORTS.includes(from.port)) : role === "instruction";
    return { requestor, claimed: claimed as number | null, isInstruction };
  });
  const taken = new Set(found.map(({ claimed }) => claimed));
  const cores = new Map(
    found.filter(({ claimed }) => claimed !== null).map(({ requestor, claimed }) => [requestor, claimed!]),
  );
  let next = 0;
  return found.map(({ requestor, claimed, isInstruction }) => {
    while (taken.has(next)) next++;
    if (!cores.has(requestor)) cores.set(requestor, next++);
    return { core: claimed ?? cores.get(requestor)!, isInstruction };
  });
}

export function coresNeeded(graph: SystemGraph, network: ResolvedNode): number {
  return attachmentsOf(graph, network).reduce((most, { core }) => Math.max(most, core + 1), 1);
}
