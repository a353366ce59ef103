import type { CatalogEntry } from "../declare/catalog";

export const cpuTypes: CatalogEntry[] = [];
