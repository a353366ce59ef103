import type { ParamSpec, ParamValue } from "../../declare/params";
import { hasRequired, layoutOf } from "../layout";
import type { ResolvedNode } from "../resolved";
import { breachOf } from "./bounds";
import { joinWords } from "./reporter";
import type { Reporter } from "./reporter";

/** That a node has every value that it needs, and that those its input sets are within bounds. */
export function checkValues(node: ResolvedNode, reporter: Reporter): void {
  const spec = reporter.graph.spec(node);
  const { name: type, params } = spec;
  for (const name in node.set) {
    const value = node.params[name];
    if (value === undefined || params[name] === undefined) continue;
    for (const item of Array.isArray(value) ? value : [value]) checkValue(node, name, params[name], item, reporter);
  }
  if (hasRequired(node, spec)) return;
  const missing = layoutOf(spec).required.filter((name) => node.params[name] === undefined);
  const text = `${joinWords(missing, 8)} must be set, since ${type} has no default for ${missing.length > 1 ? "them" : "it"}`;
  reporter.report("missing-parameter", node, text);
}

function checkValue(node: ResolvedNode, param: string, spec: ParamSpec, value: ParamValue, reporter: Reporter): void {
  if (spec.type !== undefined && typeof value === "string") {
    const target = reporter.graph.find(value);
    if (target !== undefined && reporter.graph.isA(target, spec.type)) return;
    const found = target === undefined ? "does not exist" : `is a ${target.type}`;
    reporter.report("bad-reference", node, `${param} needs a ${spec.type}, but ${value} ${found}`, { param });
  } else {
    const breach = breachOf(spec, value);
    if (breach !== undefined) reporter.report("bad-value", node, `${param} ${breach.text}`, { param });
  }
}
