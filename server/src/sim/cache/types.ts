import type { CatalogEntry } from "../declare/catalog";
import { Cache, NoncoherentCache } from "./base-cache";
import { cachePresets } from "./cache-spec";
import { MaxCapacityPartitioningPolicy } from "./partitioning/capacity";
import { PartitionManager } from "./partitioning/manager";
import { WayPartitioningPolicy, WayPolicyAllocation } from "./partitioning/ways";
import { MultiPrefetcher } from "./prefetch/multi";
import { StridePrefetcher } from "./prefetch/stride";
import { TaggedPrefetcher } from "./prefetch/tagged";
import { FIFORP, SecondChanceRP } from "./replacement/fifo";
import { LFURP } from "./replacement/lfu";
import { RandomRP } from "./replacement/random";
import { BIPRP, lipPreset, LRURP, MRURP } from "./replacement/recency";
import { BRRIPRP, rripPresets } from "./replacement/rrip";
import { SimpleCache } from "./simple-cache";
import { TreePLRURP } from "./replacement/tree-plru";

export const cacheTypes: CatalogEntry[] = [
  Cache,
  ...cachePresets,
  NoncoherentCache,
  SimpleCache,
  LRURP,
  TreePLRURP,
  MRURP,
  BIPRP,
  lipPreset,
  FIFORP,
  SecondChanceRP,
  LFURP,
  RandomRP,
  BRRIPRP,
  ...rripPresets,
  TaggedPrefetcher,
  StridePrefetcher,
  MultiPrefetcher,
  PartitionManager,
  WayPartitioningPolicy,
  WayPolicyAllocation,
  MaxCapacityPartitioningPolicy,
];
