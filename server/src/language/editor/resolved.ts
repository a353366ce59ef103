// From places in the text to what they resolved to.
import type { ParamSpec, ParamValue } from "../../sim/declare/params";
import type { Fact } from "../../sim/declare/spec";
import { isComplete } from "../../sim/system/complete";
import type { Origin, ResolvedNode } from "../../sim/system/resolved";
import type { Description } from "../resolve/description";
import type { Span } from "../syntax/source";
import { writeValue } from "../write";

/** Nodes by the offset of a place, in whichever file. */
type ByOffset = Map<number, { file: string; node: ResolvedNode }[]>;

const known = new WeakMap<Description, { named: ByOffset; set: ByOffset }>();

function nodesAt(description: Description, which: "named" | "set", { source, from }: Span): ResolvedNode[] {
  if (!known.has(description)) {
    const places = { named: new Map(), set: new Map() };
    const add = (map: ByOffset, origin: Origin | null | undefined, node: ResolvedNode): void => {
      if (origin)
        map
          .set(origin.from, map.get(origin.from) ?? [])
          .get(origin.from)!
          .push({ file: origin.file, node });
    };
    for (const node of description.graph?.nodesToCheck ?? []) {
      add(places.named, node.origin, node);
      for (const name in node.set) add(places.set, node.set[name], node);
    }
    known.set(description, places);
  }
  const found = known.get(description)![which].get(from) ?? [];
  return found.filter(({ file }) => file === source.file).map(({ node }) => node);
}

/** A part that the text does not mention. */
export function isDefaultPart({ graph }: Description, node: ResolvedNode): boolean {
  const owner = graph!.owner(node);
  return owner !== undefined && node.origin?.from === owner.origin?.from && node.origin?.file === owner.origin?.file;
}

/** The components that a declaration makes. */
export const nodesNamedAt = (description: Description, at: Span): ResolvedNode[] =>
  nodesAt(description, "named", at).filter((node) => !isDefaultPart(description, node));

/** The components that take their value from a setting. */
export const nodesSetAt = (description: Description, at: Span): ResolvedNode[] => nodesAt(description, "set", at);

export function showResolved({ graph }: Description, value: ParamValue | undefined, spec: ParamSpec): string {
  if (value === undefined) return "not set";
  if (spec.type === undefined || value === null) return writeValue(value, spec);
  const parts = ([value].flat() as string[]).flatMap((path) => graph!.find(path) ?? []);
  return parts.map((part) => (spec.kind === "object" ? (part.preset ?? part.type) : graph!.shortName(part))).join(", ");
}

/** None for a component that has a mistake. */
export function factsOf({ graph, problems }: Description, node: ResolvedNode): Fact[] {
  const isWrong = problems.some((problem) => problem.severity === "error" && problem.node === node.path);
  if (isWrong || !isComplete(graph!, node)) return [];
  try {
    return graph!.spec(node).facts?.(graph!.context(node)) ?? [];
  } catch {
    // A hook may rely on the rest of the system, which can be half-typed.
    return [];
  }
}
