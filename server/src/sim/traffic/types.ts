import type { CatalogEntry } from "../declare/catalog";

export const trafficTypes: CatalogEntry[] = [];
