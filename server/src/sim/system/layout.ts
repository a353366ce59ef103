import { isRequired } from "../declare/params";
import type { ParamSpec } from "../declare/params";
import type { PortSpec } from "../declare/ports";
import type { ComponentSpec } from "../declare/spec";
import type { ResolvedNode } from "./resolved";

type Entry = readonly [name: string, spec: ParamSpec];
type PortEntry<Spec = PortSpec> = readonly [name: string, spec: Spec];
type Role = PortSpec["role"];

/** A type's parameters by what must be done for them. The editor resolves thousands of nodes on every keystroke. */
export interface Layout {
  all: readonly Entry[];
  required: readonly string[];
  /** Those of kind `object`. */
  parts: readonly Entry[];
  /** Those with `sameAs`. */
  followers: readonly Entry[];
  ports: readonly PortEntry[];
  /** For each role, the port that a wire means if it names none. */
  usualPorts: Record<Role, PortEntry | undefined>;
}

export const NONE: readonly never[] = [];

const layouts = new WeakMap<ComponentSpec, Layout>();

export function layoutOf(spec: ComponentSpec): Layout {
  let layout = layouts.get(spec);
  if (layout === undefined) {
    const all = Object.entries(spec.params);
    const ports = Object.entries(spec.ports);
    const usual = (role: Role): PortEntry | undefined => {
      const likely = likelyPorts(ports, role);
      return likely.length === 1 ? likely[0] : undefined;
    };
    layout = {
      all,
      required: all.filter(([, param]) => isRequired(param)).map(([name]) => name),
      parts: all.filter(([, { kind }]) => kind === "object"),
      followers: all.filter(([, { sameAs }]) => sameAs !== undefined),
      ports,
      usualPorts: { request: usual("request"), response: usual("response") },
    };
    layouts.set(spec, layout);
  }
  return layout;
}

/** The ports that a wire may mean if it names none. A module's port has no role until it is wired. */
export function likelyPorts<Port extends PortEntry<Partial<PortSpec>>>(ports: readonly Port[], role: Role): Port[] {
  const fitting = ports.filter(([, spec]) => (spec.role ?? role) === role && !spec.namedOnly);
  const needed = fitting.filter(([, spec]) => !spec.optional && spec.role);
  return needed.length > 0 ? needed : fitting;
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
