import type { Boundary, FileLinks } from "./manifest";

/** The build replaces this file with one that has an item for each compiled file. */
export const links: ((boundary: Boundary) => FileLinks)[] = [];
