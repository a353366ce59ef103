import type { NetworkShape } from "../../protocol/topology";
import { butterflyShape } from "../../sim/interconnect/network/butterfly-shape";
import type { SystemGraph } from "../../sim/system/graph";
import type { ResolvedNode } from "../../sim/system/resolved";

/** More could not be told apart on a screen. */
const MOST_TERMINALS = 512;

/** The inside of a butterfly whose parameters have passed their checks. */
export function networkOf(graph: SystemGraph, node: ResolvedNode): NetworkShape | undefined {
  if (!graph.isA(node, "Butterfly")) return undefined;
  const shape = butterflyShape(node.params);
  const { nodes: terminals, stages, radix } = shape;
  if (terminals > MOST_TERMINALS) return undefined;
  const { cores, banks } = node.params as { cores: number; banks: number };
  const allBanks = Array.from({ length: banks }, (_, bank) => bank);
  const terminalNames = Array.from({ length: terminals }, (_, terminal) => {
    const own = allBanks.filter((bank) => shape.nodeOfBank(bank) === terminal);
    return terminal < cores
      ? `c${terminal}`
      : own.length > 1
        ? `b${own[0]}-${own.at(-1)}`
        : own.map((bank) => `b${bank}`).join();
  });
  const channels = shape.wiring().map(({ set, label }) => ({ row: set, from: label, to: shape.entryOf(set, label) }));
  return { terminals, stages, radix, channels, terminalNames };
}
