import type { ReportDetails } from "../declare/spec";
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
  for (const node of graph.nodesToCheck) if (!damage?.unsound.has(node.path)) checkValues(node, reporter);
  const unsound = withOwners(graph, [...(damage?.unsound ?? []), ...reporter.faulty]);
  if (!damage?.lostWiring) checkWiring(reporter);
  const isWhole = (): boolean => damage === undefined && reporter.faulty.size === 0;
  if (isWhole()) checkAddresses(reporter);
  if (isWhole()) checkCoherence(reporter);
  if (isWhole()) checkLooseParts(reporter);

  const watch = isWhole() ? undefined : watching(graph);
  const isSound = (node: ResolvedNode): boolean =>
    unsound.size === 0 || (!unsound.has(node) && !unsound.has(graph.owner(node) ?? node));
  for (const node of graph.nodesToCheck) {
    if (isSound(node)) applyRules(node, reporter, watch);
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
function applyRules(node: ResolvedNode, reporter: Reporter, watch?: Watch): void {
  const { rules } = reporter.graph.spec(node);
  for (const { code, severity, check } of rules) {
    const report = (text: string, details?: ReportDetails): void => {
      if (!watch?.lookedAround) reporter.add(code, severity, node, text, details);
    };
    if (watch) watch.lookedAround = false;
    try {
      check({ node, params: node.params, graph: watch?.graph ?? reporter.graph, report });
    } catch (error) {
      if (!watch) reporter.report("rule-failed", node, `its check ${code} failed: ${(error as Error).message}`);
    }
  }
}

interface Watch {
  graph: SystemGraph;
  lookedAround: boolean;
}

function watching(graph: SystemGraph): Watch {
  const watch: Watch = { graph: Object.create(graph), lookedAround: false };
  watch.graph.linksFrom = (node) => ((watch.lookedAround = true), graph.linksFrom(node));
  watch.graph.linksTo = (node) => ((watch.lookedAround = true), graph.linksTo(node));
  watch.graph.ofType = (type) => ((watch.lookedAround = true), graph.ofType(type));
  return watch;
}
