// Descriptions for the tests of the editor and its views.

/** One generator over two caches. With `requests` large, it runs until it is stopped. */
export const twoLevels = ({ requests = 20_000, l1 = "size = 4KiB, assoc = 4, mshrs = 1" } = {}) => `system {
  gen: TrafficGen { states = [RandomTraffic { range = 0..256KiB, requests = ${requests}, period = 2ns }] }
  ## The first level.
  l1: Cache { ${l1} }
  l2: Cache { size = 64KiB, assoc = 8 }
  mem: MemCtrl { dram = DDR4_2400_8x8 }
  gen -> l1 -> l2 -> mem
}
`;

export const ENDLESS = 1_000_000_000;

export const manyCores = (cores, { requests = 500, period = "4ns", network = "L2XBar" } = {}) => `module Core {
  port out
  gen: TrafficGen { states = [RandomTraffic { range = 0..1MiB, requests = ${requests}, period = ${period} }] }
  l1: Cache { size = 4KiB, assoc = 4 }
  gen -> l1 -> out
}

system {
  core[${cores}]: Core
  net: ${network}
  l2[4]: Cache { size = 64KiB, assoc = 8 }
  membus: SystemXBar
  mem[2]: MemCtrl { dram = DDR4_2400_8x8 }
  core[*].out -> net -> l2[*] -> membus -> mem[*]
}
`;

const gem5Dump = (ticks, finalTick, hits, misses) => `
---------- Begin Simulation Statistics ----------
simTicks ${ticks} # Ticks simulated (Tick)
finalTick ${finalTick} # Ticks since the start (Tick)
system.cache.demandHits::total ${hits} # Hits (Count)
system.cache.demandMisses::total ${misses} # Misses (Count)
system.cache.overallAvgMshrUncacheableLatency::total nan # Mean time of an uncacheable access ((Tick/Count))
---------- End Simulation Statistics   ----------
`;

/** A folder as gem5 leaves it, with a short warm-up, a reset, and then the measurement. */
export const GEM5_FOLDER = {
  "stats.txt": gem5Dump(1000, 1000, 10, 90) + gem5Dump(9000, 10000, 300, 100),
  "config.ini": `[root]
type=Root

[system]
type=System
cache_line_size=64

[system.tester]
type=MemTest
port=system.cache.cpu_side

[system.cache]
type=Cache
size=4096
assoc=2
cpu_side=system.tester.port
mem_side=system.mem.port

[system.mem]
type=SimpleMemory
range=0:268435456
port=system.cache.mem_side
`,
};
