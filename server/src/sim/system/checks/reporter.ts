import type { ReportDetails, Severity } from "../../declare/spec";
import type { SystemGraph } from "../graph";
import type { Origin, Problem, ResolvedNode } from "../resolved";
import { SYSTEM_CHECKS } from "./codes";
import type { SystemCode } from "./codes";

type Details = ReportDetails & { origin?: Origin };

/** Gathers problems, and says each once for all the cores, banks or channels that share it. */
export class Reporter {
  /** Paths of the nodes with an error. */
  readonly faulty = new Set<string>();
  private readonly found = new Map<string, { problem: Problem; name: string; nodes: Set<ResolvedNode> }>();

  constructor(readonly graph: SystemGraph) {}

  report(code: SystemCode, node: ResolvedNode, text: string, details?: Details): void {
    this.add(code, SYSTEM_CHECKS[code].severity, node, text, details);
  }

  add(
    code: string,
    severity: Severity,
    node: ResolvedNode,
    text: string,
    { param, fixes, origin }: Details = {},
  ): void {
    if (severity === "error") this.faulty.add(node.path);
    const setAt = origin ?? (param === undefined ? undefined : node.set[param]);
    const at = setAt ?? node.origin;
    const wording = `${code} ${param} ${text.replace(/0x[\da-f]+|\d+/g, "")}`;
    const keys = [`${wording} ${this.firstOfItsKind(node)}`, ...(at ? [`${wording} ${at.from} ${at.file}`] : [])];
    const entry = keys.map((key) => this.found.get(key)).find(Boolean) ?? {
      problem: { code, severity, message: text, origin: at, node: node.path, fixes },
      name: this.graph.shortName(node),
      nodes: new Set(),
    };
    entry.nodes.add(node);
    for (const key of keys) this.found.set(key, entry);
  }

  get problems(): Problem[] {
    return [...new Set(this.found.values())].map(({ problem, name, nodes }) => {
      const others = nodes.size > 1 ? ` (and ${nodes.size - 1} more)` : "";
      return { ...problem, message: `${name}${others}: ${problem.message}` };
    });
  }

  /** `system.cpu0.l2` for `system.cpu3.l2`: a number counts as an index where the series has a 0. */
  firstOfItsKind({ path }: ResolvedNode): string {
    let first = path;
    for (const { 0: digits, index } of path.matchAll(/\d+(?=\.|$)/g)) {
      const start = index - (path.length - first.length);
      const withIndex = (kept: number, zeros: string): string =>
        first.slice(0, start + kept) + zeros + first.slice(start + digits.length);
      // In `l23`, a bank of `l2`, the name itself ends in a digit.
      const candidates = [
        withIndex(0, "0".repeat(digits.length)),
        ...[...digits].map((_, kept) => withIndex(kept, "0")),
      ];
      first = candidates.find((candidate) => this.graph.find(candidate)) ?? first;
    }
    return first;
  }
}

export function joinWords(words: readonly string[], most = 4): string {
  if (words.length > most) return `${words.slice(0, most - 1).join(", ")} and ${words.length - most + 1} more`;
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} and ${words.at(-1)}`;
}
