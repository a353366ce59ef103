import type { CatalogEntry } from "../declare/catalog";
import { Process } from "./process/process";

export const cpuTypes: CatalogEntry[] = [Process];
