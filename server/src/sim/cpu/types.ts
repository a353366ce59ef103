import type { CatalogEntry } from "../declare/catalog";
import { Phase } from "./phases/phase";
import { Process } from "./process/process";
import { AtomicSimpleCPU, NonCachingSimpleCPU, TimingSimpleCPU } from "./simple/simple-cpus";

export const cpuTypes: CatalogEntry[] = [Process, Phase, AtomicSimpleCPU, NonCachingSimpleCPU, TimingSimpleCPU];
