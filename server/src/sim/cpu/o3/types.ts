import type { CatalogEntry } from "../../declare/catalog";

export const o3Types: CatalogEntry[] = [];
