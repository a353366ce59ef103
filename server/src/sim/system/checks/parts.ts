import { isA } from "../../declare/catalog";
import type { Catalog } from "../../declare/catalog";
import type { ParamKind } from "../../declare/params";
import type { ComponentSpec } from "../../declare/spec";
import { layoutOf } from "../layout";
import type { Reporter } from "./reporter";

interface Place {
  type: string;
  param: string;
  kind: ParamKind;
  takes: string;
  isAbstract?: boolean;
}

const placesByCatalog = new WeakMap<Catalog, Place[]>();

/** Every parameter that names another component. */
function placesIn(catalog: Catalog): Place[] {
  const places =
    placesByCatalog.get(catalog) ??
    [...catalog.specs.values()].flatMap((spec) =>
      layoutOf(spec).all.flatMap(([param, { kind, type }]) =>
        type === undefined ? [] : [{ type: spec.name, param, kind, takes: type, isAbstract: spec.abstract }],
      ),
    );
  placesByCatalog.set(catalog, places);
  return places;
}

/** For a type that works only inside another, the type and parameter that hold it. */
export function holderOf(part: ComponentSpec, catalog: Catalog): { type: string; param: string } | undefined {
  if (layoutOf(part).ports.length > 0) return undefined;
  const places = placesIn(catalog).filter(({ takes }) => isA(part, takes));
  return places.some(({ kind }) => kind === "reference") ? undefined : places.find(({ isAbstract }) => !isAbstract);
}

/** A policy or a prefetcher that is declared by name does nothing until a parameter names it. */
export function checkLooseParts(reporter: Reporter): void {
  const { graph } = reporter;
  for (const node of graph.nodesToCheck.slice(1).filter((candidate) => graph.owner(candidate) === undefined)) {
    const holder = holderOf(graph.spec(node), graph.catalog);
    if (holder === undefined) continue;
    const text = `nothing uses it; it works as a part, as in ${holder.type} { ${holder.param} = ${node.preset ?? node.type} }`;
    reporter.report("unused-component", node, text);
  }
}
