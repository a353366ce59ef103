import { isA } from "../../sim/declare/catalog";
import type { Catalog } from "../../sim/declare/catalog";
import type { ComponentSpec } from "../../sim/declare/spec";
import type { Gem5Object } from "./config";

/** A setting that gives away what an unknown class is, and our nearest type. The first match wins. */
const TELLTALES = [
  ["numROBEntries", "O3CPU"],
  ["simulate_data_stalls", "AtomicSimpleCPU"],
  ["dcache_port", "TimingSimpleCPU"],
  ["elastic_req", "TrafficGen"],
  ["mshrs", "Cache"],
  ["point_of_coherency", "CoherentXBar"],
  ["frontend_latency", "NoncoherentXBar"],
  ["mem_sched_policy", "MemCtrl"],
  ["tRCD", "DRAMInterface"],
  ["range", "SimpleMemory"],
  ["mem_side_port", "CommMonitor"],
  ["on_miss", "StridePrefetcher"],
];

/** The type of ours that a gem5 class is, under its present name or a former one. */
export function exactType(catalog: Catalog, type: string): ComponentSpec | undefined {
  const named = catalog.specs.get(type);
  if (named !== undefined && !named.abstract) return named;
  return [...catalog.specs.values()].find((spec) => !spec.abstract && spec.formerNames?.includes(type));
}

/** LTAGE is a kind of TAGE, but NMRURP, with its N for "not", is no kind of MRURP. */
function holdsName(type: string, name: string): boolean {
  return type.includes(name) && !type.includes(`N${name}`);
}

/** The type of ours most like an unknown class: by its settings or, for a part of type `base`, by its name. */
export function nearestType(catalog: Catalog, object: Gem5Object, base?: string): ComponentSpec | undefined {
  const fits = (spec: ComponentSpec | undefined): boolean =>
    spec !== undefined && !spec.abstract && (base === undefined || isA(spec, base));
  const bySettings = TELLTALES.filter(([key]) => object.settings.has(key)).map(([, type]) => catalog.specs.get(type));
  const byName = [...catalog.specs.values()].filter(({ name }) => base !== undefined && holdsName(object.type, name));
  return [...bySettings, ...byName.sort((a, b) => b.name.length - a.name.length)].find(fits);
}
