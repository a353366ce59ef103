import type { ComponentClass, ComponentSpec, Preset } from "./spec";

export type CatalogEntry = ComponentClass | Preset;

/** The types that a system may use: the built-in ones, and any that its description imports. */
export class Catalog {
  /** Abstract bases included. */
  readonly specs = new Map<string, ComponentSpec>();
  readonly presets = new Map<string, Preset>();
  private readonly classes = new Map<string, ComponentClass>();

  constructor(private readonly entries: readonly CatalogEntry[]) {
    for (const entry of entries) {
      if (typeof entry === "function") this.classes.set(entry.spec.name, entry);
      else this.presets.set(entry.name, entry);
      for (const spec of lineage(entry.spec)) this.specs.set(spec.name, spec);
    }
  }

  with(more: readonly CatalogEntry[]): Catalog {
    return new Catalog([...this.entries, ...more]);
  }

  /** The type behind a type's or a preset's name. */
  find(name: string): ComponentSpec | undefined {
    return this.specs.get(name) ?? this.presets.get(name)?.spec;
  }

  classOf(type: string): ComponentClass {
    const found = this.classes.get(type);
    if (found === undefined) throw new Error(`no class implements ${type}`);
    return found;
  }
}

/** A type, then its base, and so on. */
export function lineage(spec: ComponentSpec): ComponentSpec[] {
  return spec.base === undefined ? [spec] : [spec, ...lineage(spec.base)];
}

export function isA(spec: ComponentSpec, type: string): boolean {
  return spec.name === type || (spec.base !== undefined && isA(spec.base, type));
}
