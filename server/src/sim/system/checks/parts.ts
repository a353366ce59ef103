import { isA } from "../../declare/catalog";
import type { Catalog } from "../../declare/catalog";
import type { ComponentSpec } from "../../declare/spec";
import type { Reporter } from "./reporter";

/** For a type that works only inside another, the type and parameter that hold it. */
export function holderOf(part: ComponentSpec, catalog: Catalog): { type: string; param: string } | undefined {
  if (Object.keys(part.ports).length > 0) return undefined;
  const places = [...catalog.specs.values()].flatMap((spec) =>
    Object.entries(spec.params)
      .filter(([, { type }]) => type !== undefined && isA(part, type))
      .map(([param, { kind }]) => ({ type: spec.name, param, kind, isAbstract: spec.abstract })),
  );
  return places.some(({ kind }) => kind === "reference") ? undefined : places.find(({ isAbstract }) => !isAbstract);
}

/** A policy or a prefetcher that is declared by name does nothing until a parameter names it. */
export function checkLooseParts(reporter: Reporter): void {
  const { graph } = reporter;
  for (const node of graph.nodes.slice(1).filter((candidate) => graph.owner(candidate) === undefined)) {
    const holder = holderOf(graph.spec(node), graph.catalog);
    if (holder === undefined) continue;
    const text = `nothing uses it; it works as a part, as in ${holder.type} { ${holder.param} = ${node.preset ?? node.type} }`;
    reporter.report("unused-component", node, text);
  }
}
