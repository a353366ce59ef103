import { isRequired } from "../declare/params";
import type { ParamSpec } from "../declare/params";
import type { PortSpec } from "../declare/ports";
import type { ComponentSpec } from "../declare/spec";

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
