import { isComplete } from "./complete";
import type { SystemGraph } from "./graph";
import type { Problem } from "./resolved";

/** Applies one set of rules to a completed system, whichever kind of file it came from. */
export function checkSystem(graph: SystemGraph): Problem[] {
  const problems: Problem[] = [];
  for (const node of graph.nodes.filter((candidate) => isComplete(graph, candidate))) {
    for (const { code, severity, check } of graph.spec(node).rules) {
      check({
        ...graph.context(node),
        report(text, { param, fixes } = {}) {
          const origin = (param === undefined ? undefined : node.set[param]) ?? node.origin;
          problems.push({
            code,
            severity,
            message: `${graph.shortName(node)}: ${text}`,
            origin,
            node: node.path,
            fixes,
          });
        },
      });
    }
  }
  return problems;
}
