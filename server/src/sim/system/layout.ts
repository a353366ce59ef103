import { isRequired } from "../declare/params";
import type { ParamSpec } from "../declare/params";
import type { PortSpec } from "../declare/ports";
import type { ComponentSpec } from "../declare/spec";
import type { ResolvedNode } from "./resolved";

type Entry = readonly [name: string, spec: ParamSpec];

/** A type's parameters by what must be done for them. The editor resolves thousands of nodes on every keystroke. */
export interface Layout {
  all: readonly Entry[];
  required: readonly string[];
  /** Those of kind `object`. */
  parts: readonly Entry[];
  /** Those with `sameAs`. */
  followers: readonly Entry[];
  ports: readonly (readonly [name: string, spec: PortSpec])[];
}

export const NONE: readonly never[] = [];

const layouts = new WeakMap<ComponentSpec, Layout>();

export function layoutOf(spec: ComponentSpec): Layout {
  let layout = layouts.get(spec);
  if (layout === undefined) {
    const all = Object.entries(spec.params);
    layout = {
      all,
      required: all.filter(([, param]) => isRequired(param)).map(([name]) => name),
      parts: all.filter(([, { kind }]) => kind === "object"),
      followers: all.filter(([, { sameAs }]) => sameAs !== undefined),
      ports: Object.entries(spec.ports),
    };
    layouts.set(spec, layout);
  }
  return layout;
}

export function hasRequired({ params }: ResolvedNode, spec: ComponentSpec): boolean {
  for (const name of layoutOf(spec).required) if (params[name] === undefined) return false;
  return true;
}

/** The paths that an `object` parameter holds. */
export function partsIn(node: ResolvedNode, param: string): readonly string[] {
  const value = node.params[param];
  return Array.isArray(value) ? value : typeof value === "string" ? [value] : NONE;
}
