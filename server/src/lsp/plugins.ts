import { existsSync } from "node:fs";
import { LIMITS } from "../language/limits";
import type { Plugin } from "../plugins/load";
import { IsolatedPlugin } from "../plugins/isolated";
import { builtIns } from "../sim/built-ins";
import type { Catalog } from "../sim/declare/catalog";

/** Each may keep a thread. It is as many as one description can import. */
const MOST_KEPT = LIMITS.files;

/** The files of components that descriptions import, each loaded in the background when first asked for. */
export class WorkspacePlugins {
  private readonly plugins = new Map<string, IsolatedPlugin>();

  constructor(private readonly onChange: (file: string) => void) {}

  get(file: string): Plugin["outcome"] {
    if (!existsSync(file)) return { problem: "there is no such file" };
    return (this.plugins.get(file) ?? this.start(file)).outcome ?? { problem: "it is still loading" };
  }

  /** The built-in types, and every one that has been loaded. */
  get catalog(): Catalog {
    const outcomes = [...this.plugins.values()].map(({ outcome }) => outcome);
    return builtIns.with(outcomes.flatMap((outcome) => (outcome && !("problem" in outcome) ? outcome : [])));
  }

  /** One promise for each of these files that is loading. */
  loading(files: ReadonlySet<string>): Promise<void>[] {
    return [...this.plugins].flatMap(([file, { outcome, loaded }]) => (files.has(file) && !outcome ? [loaded] : []));
  }

  /** Forgets those whose code has changed on disk, and those just saved, so that a save revives one that was stopped. */
  refresh(saved: readonly string[] = []): void {
    for (const [file, plugin] of this.plugins) if (saved.includes(file) || plugin.isStale) this.forget(file);
  }

  private start(file: string): IsolatedPlugin {
    if (this.plugins.size >= MOST_KEPT) this.forget([...this.plugins.keys()][0]);
    const plugin = new IsolatedPlugin(file);
    this.plugins.set(file, plugin);
    void plugin.loaded.then(() => this.onChange(file));
    return plugin;
  }

  private forget(file: string): void {
    this.plugins.get(file)!.dispose();
    this.plugins.delete(file);
    this.onChange(file);
  }
}
