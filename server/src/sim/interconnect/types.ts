import type { CatalogEntry } from "../declare/catalog";

export const interconnectTypes: CatalogEntry[] = [];
