import type { CatalogEntry } from "../sim/declare/catalog";
import type { FilePlace } from "../sim/kernel/errors";

export interface PluginFailure {
  problem: string;
  /** The line of code at fault, if one is. */
  place?: FilePlace;
}

/** All that the language knows of the machine. Paths are absolute. */
export interface Files {
  /** Throws an Error that says why, if the file cannot be read. */
  read(path: string): string;
  resolve(folder: string, path: string): string;
  folderOf(path: string): string;
  /** Without it, input files are not checked. */
  exists?(path: string): boolean;
  /** The names in a folder, those of folders ending in `/`. For completion. */
  list?(folder: string): string[];
  /** The components that a TypeScript or JavaScript file declares, or why it cannot be loaded. */
  loadPlugin?(path: string): readonly CatalogEntry[] | PluginFailure;
}
