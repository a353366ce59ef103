// From places in the text to what they resolved to.
import type { ParamSpec, ParamValue } from "../../sim/declare/params";
import type { Fact } from "../../sim/declare/spec";
import { isComplete } from "../../sim/system/complete";
import type { Origin, ResolvedNode } from "../../sim/system/resolved";
import type { Description } from "../resolve/description";
import type { Span } from "../syntax/source";
import { writeValue } from "../write";

interface Places {
  named: Map<string, ResolvedNode[]>;
  set: Map<string, ResolvedNode[]>;
}

const known = new WeakMap<Description, Places>();
const keyOf = (at: Span | Origin): string => `${at.from} ${"file" in at ? at.file : at.source.file}`;

function placesOf(description: Description): Places {
  if (known.has(description)) return known.get(description)!;
  const places: Places = { named: new Map(), set: new Map() };
  const add = (map: Map<string, ResolvedNode[]>, origin: Origin | null | undefined, node: ResolvedNode): void => {
    if (origin)
      map
        .set(keyOf(origin), map.get(keyOf(origin)) ?? [])
        .get(keyOf(origin))!
        .push(node);
  };
  for (const node of description.graph?.nodes ?? []) {
    if (!isDefaultPart(description, node)) add(places.named, node.origin, node);
    for (const origin of Object.values(node.set)) add(places.set, origin, node);
  }
  known.set(description, places);
  return places;
}

/** A part that the text does not mention. */
export function isDefaultPart({ graph }: Description, node: ResolvedNode): boolean {
  const owner = graph!.owner(node);
  return owner !== undefined && node.origin?.from === owner.origin?.from && node.origin?.file === owner.origin?.file;
}

/** The components that a declaration makes. */
export const nodesNamedAt = (description: Description, at: Span): ResolvedNode[] =>
  placesOf(description).named.get(keyOf(at)) ?? [];

/** The components that take their value from a setting. */
export const nodesSetAt = (description: Description, at: Span): ResolvedNode[] =>
  placesOf(description).set.get(keyOf(at)) ?? [];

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
