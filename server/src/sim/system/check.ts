import { checkAddresses } from "./checks/addresses";
import { checkCoherence } from "./checks/coherence";
import { checkLooseParts } from "./checks/parts";
import { Reporter } from "./checks/reporter";
import { checkValues } from "./checks/values";
import { checkWiring } from "./checks/wiring";
import type { SystemGraph } from "./graph";
import type { Problem, ResolvedNode } from "./resolved";

/** What a system lacks because of mistakes that have their message already. */
export interface Damage {
  /** Paths of the nodes that lost a value. */
  unsound: ReadonlySet<string>;
  lostWiring: boolean;
}

/**
 * Applies one set of rules to a completed system, whichever kind of file it came from. So that one mistake gives one
 * message, each stage is held back where an earlier one found fault.
 */
export function checkSystem(graph: SystemGraph, damage?: Damage): Problem[] {
  const reporter = new Reporter(graph);
  for (const node of graph.nodes) if (!damage?.unsound.has(node.path)) checkValues(node, reporter);
  const unsound = withOwners(graph, [...(damage?.unsound ?? []), ...reporter.faulty]);
  if (!damage?.lostWiring) checkWiring(reporter);
  const isWhole = (): boolean => damage === undefined && reporter.faulty.size === 0;
  if (isWhole()) checkAddresses(reporter);
  if (isWhole()) checkCoherence(reporter);
  if (isWhole()) checkLooseParts(reporter);

  const whole = isWhole();
  const isSound = (node: ResolvedNode): boolean => !unsound.has(node) && !unsound.has(graph.owner(node) ?? node);
  for (const node of graph.nodes) {
    if (isSound(node)) applyRules(node, reporter, whole);
    // Every other rule may rely on the system's own values, such as the line size.
    if (node === graph.root && (unsound.has(node) || reporter.faulty.has(node.path))) break;
  }
  return reporter.problems;
}

function withOwners(graph: SystemGraph, paths: string[]): Set<ResolvedNode> {
  const nodes = new Set(paths.flatMap((path) => graph.find(path) ?? []));
  for (const node of nodes) nodes.add(graph.owner(node) ?? node);
  return nodes;
}

/** In a system that is not whole, what a rule finds by looking at other components may be an echo, and is dropped. */
function applyRules(node: ResolvedNode, reporter: Reporter, whole: boolean): void {
  let lookedAround = false;
  const watched: SystemGraph = whole ? reporter.graph : watching(reporter.graph, () => (lookedAround = true));
  for (const { code, severity, check } of reporter.graph.spec(node).rules) {
    lookedAround = false;
    try {
      check({
        ...watched.context(node),
        report(text, details) {
          if (!lookedAround) reporter.add(code, severity, node, text, details);
        },
      });
    } catch (error) {
      if (whole) reporter.report("rule-failed", node, `its check ${code} failed: ${(error as Error).message}`);
    }
  }
}

function watching(graph: SystemGraph, notice: () => void): SystemGraph {
  const watched: SystemGraph = Object.create(graph);
  watched.linksFrom = (node) => (notice(), graph.linksFrom(node));
  watched.linksTo = (node) => (notice(), graph.linksTo(node));
  watched.ofType = (type) => (notice(), graph.ofType(type));
  return watched;
}
