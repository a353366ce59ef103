import { writeValue } from "../../language";
import type { NodeDetails, ParamDetail } from "../../protocol/topology";
import type { ParamSpec, ParamValue } from "../../sim/declare/params";
import type { SystemGraph } from "../../sim/system/graph";
import { isDescribed } from "./topology";
import type { ShownSystem } from "./topology";

export function nodeDetails({ graph, problems }: ShownSystem, path: string): NodeDetails | null {
  const node = graph.find(path);
  if (node === undefined) return null;
  const spec = graph.catalog.find(node.type);
  const own = problems.filter((problem) => problem.node === path);
  const isSound = isDescribed(graph, node) && !own.some(({ severity }) => severity === "error");
  const params = Object.entries(node.params).map(([name, value]): ParamDetail => {
    const declared = spec?.params[name];
    return {
      name,
      value: declared ? valueText(graph, value, declared) : String(value),
      doc: declared?.doc ?? "",
      isSet: name in node.set,
      origin: node.set[name] ?? undefined,
    };
  });
  return {
    brief: spec?.brief ?? "Uncore does not model this class of gem5's.",
    doc: node.doc,
    origin: node.origin,
    facts: (isSound && spec?.facts?.(graph.context(node))) || [],
    params,
    problems: own.map(({ severity, message }) => ({ severity, message })),
  };
}

/** A part is shown as its type, and a reference as its name. */
function valueText(graph: SystemGraph, value: ParamValue, spec: ParamSpec): string {
  if ((spec.kind !== "object" && spec.kind !== "reference") || value === null) return writeValue(value, spec);
  const nodes = ([value].flat() as string[]).flatMap((path) => graph.find(path) ?? []);
  const names = nodes.map((node) => (spec.kind === "object" ? (node.preset ?? node.type) : graph.shortName(node)));
  return names.join(", ") || "none";
}
