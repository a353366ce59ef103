// Loads users' components on the present thread, with the rights of the present process.
import { runInNewContext } from "node:vm";
import { diskFiles } from "../formats/disk-files";
import type { Files, PluginFailure } from "../language/files";
import { builtIns } from "../sim/built-ins";
import type { Catalog, CatalogEntry } from "../sim/declare/catalog";
import { InputError } from "../sim/kernel/errors";
import type { ResolvedSystem } from "../sim/system/resolved";
import { entriesIn, ownSpecs } from "./entries";
import { describeThrown, placeInUserCode } from "./faults";
import { placeHookFaults } from "./hooks";
import { haveChanged, Modules } from "./modules";
import type { Sources } from "./modules";

export const LOAD_LIMIT_MS = 10_000;

export const tookTooLong = (limitMs: number): string =>
  `its code was stopped after ${limitMs / 1000} s, which is the limit; look for an endless loop`;

export interface Plugin {
  outcome: readonly CatalogEntry[] | PluginFailure;
  sources: Sources;
}

/** Keeping a file's classes from run to run keeps the code that V8 has optimised for them. */
const loaded = new Map<string, Plugin>();

/** Runs a file, unless it and all that it imports are as they were when it last ran. */
export function loadPlugin(file: string): Plugin {
  const known = loaded.get(file);
  if (known && !haveChanged(known.sources)) return known;
  const modules = new Modules();
  const plugin = { outcome: outcomeOf(file, modules), sources: modules.sources };
  loaded.set(file, plugin);
  return plugin;
}

function outcomeOf(file: string, modules: Modules): Plugin["outcome"] {
  try {
    const entries = entriesIn(runInNewContext("run()", { run: () => modules.run(file) }, { timeout: LOAD_LIMIT_MS }));
    placeHookFaults(ownSpecs(entries));
    return entries;
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT") {
      return { problem: tookTooLong(LOAD_LIMIT_MS) };
    }
    const stated = error instanceof InputError && error.place?.line ? error.place : undefined;
    return { problem: describeThrown(error), place: stated ?? placeInUserCode(error) };
  }
}

/** The disk, for a thread that may run users' code. */
export const filesWithPlugins: Files = { ...diskFiles, loadPlugin: (file) => loadPlugin(file).outcome };

/** Every type that a resolved system may use. Throws an `InputError` if one of its files no longer loads. */
export function catalogOf({ plugins }: Pick<ResolvedSystem, "plugins">): Catalog {
  return plugins.reduce((catalog, file) => {
    const { outcome } = loadPlugin(file);
    if ("problem" in outcome) throw new InputError(outcome.problem, outcome.place ?? { file });
    return catalog.with(outcome);
  }, builtIns);
}

/** The files of code behind a system: those that it imports, and those that they do. */
export function sourcesOf({ plugins }: Pick<ResolvedSystem, "plugins">): string[] {
  return [...new Set(plugins.flatMap((file) => [...loadPlugin(file).sources.keys()]))];
}
