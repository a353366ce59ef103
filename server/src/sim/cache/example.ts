/** A whole description around one cache, for the reference pages of a cache and its parts. */
export function cacheExample(settings: string, type = "Cache"): string {
  return `system {
  gen: TrafficGen { states = [RandomTraffic { range = 0..256KiB, requests = 10000 }] }
  cache: ${type} { ${settings} }
  mem: SimpleMemory
  gen -> cache -> mem
}`;
}

export function partExample(param: string, value: string): string {
  return cacheExample(`size = 32KiB, assoc = 8, ${param} = ${value}`);
}
