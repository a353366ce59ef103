import { openPorts } from "../../sim/system/checks/wiring";
import type { SystemGraph } from "../../sim/system/graph";
import type { Origin, Problem, ResolvedNode } from "../../sim/system/resolved";
import type { Description } from "../resolve/description";
import type { Block, StatementOf } from "../syntax/ast";
import { writeName } from "../write";
import { addLine, addToBlock, around } from "./edits";
import type { QuickFix } from "./edits";
import { usesOf } from "./uses";

const MOST_OFFERED = 5;

export function wiringFixes(description: Description, problem: Problem, node: ResolvedNode): QuickFix[] {
  if (problem.code === "open-port" || problem.code === "unused-component") return newWires(description, node);
  if (problem.code === "port-used-twice") return crossbarBetween(description, node, problem.origin);
  const type =
    problem.code === "not-coherent" && node.type === "NoncoherentXBar"
      ? declarationOf(description, node)?.instance.type
      : undefined;
  if (type === undefined) return [];
  return [
    {
      title: "Change to SystemXBar",
      edits: [{ at: type.kind === "configured" ? type.target : type, text: "SystemXBar" }],
    },
  ];
}

function declarationOf(
  description: Description,
  { origin }: ResolvedNode,
): { instance: StatementOf<"instance">; block: Block } | undefined {
  const nodes = origin ? around(description, origin) : [];
  const instance = nodes.at(-2);
  const block = nodes.at(-3);
  return instance?.kind === "instance" && block?.kind === "block" ? { instance, block } : undefined;
}

/** The port is named only where it could not be inferred. */
function endOf(graph: SystemGraph, node: ResolvedNode, { name, count }: StatementOf<"instance">, port: string): string {
  const { ports } = graph.spec(node);
  const rivals = Object.values(ports).filter(
    ({ role, namedOnly, optional }) => role === ports[port].role && !namedOnly && !optional,
  );
  return writeName(name.name) + (count ? "[*]" : "") + (rivals.length > 1 ? `.${port}` : "");
}

/** Wires from a node's open ports to free ones of its neighbours in the block, or to its module's ports. */
function newWires(description: Description, node: ResolvedNode): QuickFix[] {
  const graph = description.graph!;
  const here = declarationOf(description, node);
  if (here === undefined) return [];
  const parent = node.path.slice(0, node.path.lastIndexOf(".") + 1);
  const siblings = graph.nodes.filter(({ path }) => path.startsWith(parent) && !path.includes(".", parent.length));
  const open = openPorts(graph);
  const wires = open
    .filter((port) => port.node === node)
    .flatMap(({ name, spec }) => {
      const related = new Set([node, ...(spec.role === "request" ? graph.allAbove(node) : graph.allBelow(node))]);
      const peers = siblings
        .filter((other) => !related.has(other))
        .flatMap((other) => {
          const there = declarationOf(description, other);
          if (there?.block !== here.block || there.instance === here.instance) return [];
          return Object.entries(graph.spec(other).ports)
            .filter(
              ([port, { role, namedOnly, optional, vector }]) =>
                role !== spec.role && !namedOnly && !optional && (vector || graph.linksAt(other, port).length === 0),
            )
            .map(([port]) => ({
              text: endOf(graph, other, there.instance, port),
              isOpen: graph.linksAt(other, port).length === 0,
            }));
        });
      const modulePorts = here.block.statements.flatMap((statement) =>
        statement.kind === "port" ? [writeName(statement.name.name)] : [],
      );
      const own = endOf(graph, node, here.instance, name);
      const ends = [
        ...peers.sort((a, b) => Number(b.isOpen) - Number(a.isOpen)).map(({ text }) => text),
        ...modulePorts,
      ];
      return ends.map((end) => (spec.role === "request" ? `${own} -> ${end}` : `${end} -> ${own}`));
    });
  return [...new Set(wires)]
    .slice(0, MOST_OFFERED)
    .map((wire) => ({ title: `Add ${wire}`, edits: [addToBlock(here.block, [wire])] }));
}

/** Declares a crossbar, and leads the wires of an overfull port through it. */
function crossbarBetween(description: Description, node: ResolvedNode, origin?: Origin): QuickFix[] {
  const graph = description.graph!;
  const isAt = (other?: Origin): boolean => other?.from === origin?.from && other?.file === origin?.file;
  const inbound = graph.linksTo(node).find((link) => isAt(link.origin));
  const port = inbound?.to.port ?? graph.linksFrom(node).find((link) => isAt(link.origin))?.from.port;
  const origins = new Map(
    graph.linksAt(node, port ?? "").flatMap((link) => (link.origin ? [[link.origin.from, link.origin] as const] : [])),
  );
  const hops = [...origins.values()].flatMap((start) => {
    const nodes = around(description, start);
    const wire = nodes.findLast((found) => found.kind === "wire");
    const index = wire?.ends.findIndex((end) => end.from === start.from) ?? -1;
    return wire && index >= 0 ? [{ wire, index, block: nodes[nodes.indexOf(wire) - 1] }] : [];
  });
  const isOutermost = ({ wire, index }: (typeof hops)[number]): boolean =>
    inbound ? index + 2 === wire.ends.length : index === 0;
  const kept = hops.find((hop) => !isOutermost(hop)) ?? hops[0];
  const others = hops.filter((hop) => hop !== kept);
  if (kept === undefined || !others.every((hop) => isOutermost(hop) && hop.block === kept.block)) return [];

  const taken = new Set(usesOf(description.program).all.map(({ leaf }) => (leaf.kind === "name" ? leaf.name : "")));
  const feedsCache = (inbound ? [node] : graph.below(node)).some((below) => graph.spec(below).category === "cache");
  let name = feedsCache ? "bus" : "membus";
  while (taken.has(name)) name += "_";
  const declaration = `${name}: ${feedsCache ? "L2XBar" : "SystemXBar"}`;
  const sink = kept.wire.ends[kept.index + 1];
  const edits = [
    addLine(hops[0].wire, declaration, "before"),
    { at: sink.source.span(sink.from, sink.from), text: `${name} -> ` },
    ...others.map(({ wire, index }) => ({ at: wire.ends[inbound ? index + 1 : index], text: name })),
  ];
  return [{ title: `Put ${declaration} between`, edits }];
}
