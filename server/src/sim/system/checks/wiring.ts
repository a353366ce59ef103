import type { PortSpec } from "../../declare/ports";
import type { SystemGraph } from "../graph";
import { layoutOf } from "../layout";
import type { Link, ResolvedNode } from "../resolved";
import { joinWords } from "./reporter";
import type { Reporter } from "./reporter";

export interface OpenPort {
  node: ResolvedNode;
  name: string;
  spec: PortSpec;
}

/** The ports that need a wire and have none. */
export function openPorts(graph: SystemGraph): OpenPort[] {
  const open: OpenPort[] = [];
  for (const node of graph.nodesWithPorts) {
    for (const [name, spec] of layoutOf(graph.spec(node)).ports) {
      if (spec.optional || spec.namedOnly || graph.countLinksAt(node, name) > 0) continue;
      // A crossbar may send everything to its default port.
      if (!(spec.vector && spec.role === "request" && graph.linksFrom(node).length > 0))
        open.push({ node, name, spec });
    }
  }
  return open;
}

export function checkWiring(reporter: Reporter): void {
  const errorsBefore = reporter.faulty.size;
  const { graph } = reporter;
  for (const link of graph.links) checkDirection(link, reporter);
  const nodes = graph.nodesWithPorts;
  for (const node of nodes) checkSinglePorts(node, reporter);
  checkLoops(nodes, reporter);
  // A wire that is in the wrong place is usually missing from the right one.
  if (reporter.faulty.size === errorsBefore) checkOpenPorts(reporter);
  if (reporter.faulty.size === errorsBefore) for (const node of nodes) checkDeadEnd(node, reporter);
}

function checkDirection({ from, to, origin }: Link, reporter: Reporter): void {
  const { graph } = reporter;
  const [sender, receiver] = [graph.node(from.node), graph.node(to.node)];
  const role = graph.spec(sender).ports[from.port]?.role;
  if (role === "request" && graph.spec(receiver).ports[to.port]?.role === "response") return;
  const text = `${from.port} is joined to ${graph.shortName(receiver)}.${to.port}, but a wire needs one port that sends requests and one that receives them`;
  reporter.report("wrong-direction", sender, text, { origin });
}

function checkSinglePorts(node: ResolvedNode, reporter: Reporter): void {
  const { graph } = reporter;
  for (const [name, { vector, role }] of layoutOf(graph.spec(node)).ports) {
    if (vector || graph.countLinksAt(node, name) < 2) continue;
    const links = graph.linksAt(node, name);
    const peers = [
      ...new Set(links.map((link) => graph.shortName(graph.node((role === "request" ? link.to : link.from).node)))),
    ];
    const text =
      peers.length === 1
        ? `${name} takes one wire, but has ${links.length}, all with ${peers[0]}`
        : `${name} takes one wire, but is joined to ${joinWords(peers)}; put a crossbar between`;
    reporter.report("port-used-twice", node, text, { origin: links[1].origin });
  }
}

/** Strips nodes with nothing below them until only loops, and what leads to them, are left. */
function checkLoops(nodes: readonly ResolvedNode[], reporter: Reporter): void {
  const { graph } = reporter;
  const waiting = new Map(nodes.map((node) => [node, graph.linksFrom(node).length]));
  const stripped = nodes.filter((node) => waiting.get(node) === 0);
  for (const node of stripped) {
    waiting.delete(node);
    for (const above of graph.above(node)) {
      if (waiting.set(above, waiting.get(above)! - 1).get(above) === 0) stripped.push(above);
    }
  }
  let [node] = waiting.keys();
  if (node === undefined) return;
  const walk = new Map<ResolvedNode, Link>();
  while (!walk.has(node)) {
    walk.set(
      node,
      graph.linksFrom(node).find((link) => waiting.has(graph.node(link.to.node)))!,
    );
    node = graph.node(walk.get(node)!.to.node);
  }
  const circle = [...walk.keys()].slice([...walk.keys()].indexOf(node));
  const names = [...circle.slice(0, 12), node].map((member) => graph.shortName(member));
  reporter.report("loop", node, `requests would go round for ever: ${names.join(" -> ")}`, {
    origin: walk.get(circle.at(-1)!)!.origin,
  });
}

function checkOpenPorts(reporter: Reporter): void {
  const { graph } = reporter;
  const open = openPorts(graph);
  const [senders, receivers] = ["request", "response"].map((role) => open.filter(({ spec }) => spec.role === role));
  const kinds = (ports: OpenPort[]): number =>
    new Set(ports.map(({ node, name }) => `${reporter.firstOfItsKind(node)} ${name}`)).size;
  const isOneWireShort =
    kinds(senders) === 1 && kinds(receivers) === 1 && !senders.some(({ node }) => node === receivers[0].node);
  if (isOneWireShort) {
    const other = `${graph.shortName(receivers[0].node)}.${receivers[0].name}`;
    for (const { node, name } of senders) {
      reporter.report(
        "open-port",
        node,
        `${name} is not connected, nor is ${other}; is the wire between them missing?`,
      );
    }
    return;
  }
  for (const node of new Set(open.map((port) => port.node))) {
    const ports = open.filter((port) => port.node === node);
    const names = ports.map((port) => port.name);
    const isIdle = graph.linksTo(node).length === 0 && ports.some(({ spec }) => spec.role === "response");
    if (isIdle && ports.every(({ spec }) => spec.vector))
      reporter.report("unused-component", node, "nothing sends requests to it");
    else reporter.report("open-port", node, `${joinWords(names)} ${names.length > 1 ? "are" : "is"} not connected`);
  }
}

function checkDeadEnd(node: ResolvedNode, reporter: Reporter): void {
  const { graph } = reporter;
  const { ranges, ports } = graph.spec(node);
  if (ranges !== undefined || graph.linksFrom(node).length > 0 || graph.linksTo(node).length === 0) return;
  if (!Object.values(ports).some((port) => port.role === "request")) return;
  reporter.report(
    "no-memory",
    node,
    `requests from ${graph.shortName(graph.above(node)[0])} end here, with no path to memory`,
  );
}
