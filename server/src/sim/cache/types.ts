import type { CatalogEntry } from "../declare/catalog";

export const cacheTypes: CatalogEntry[] = [];
