import type { CatalogEntry } from "../declare/catalog";
import { SimpleMemory } from "./simple-memory";

export const memoryTypes: CatalogEntry[] = [SimpleMemory];
