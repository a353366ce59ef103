import type { CatalogEntry } from "../declare/catalog";

export const memoryTypes: CatalogEntry[] = [];
