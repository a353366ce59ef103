import type { CatalogEntry } from "../sim/declare/catalog";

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
  loadPlugin?(path: string): readonly CatalogEntry[] | { problem: string };
}
