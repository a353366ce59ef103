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

export const manyCores = (cores, { requests = 500, network = "L2XBar" } = {}) => `module Core {
  port out
  gen: TrafficGen { states = [RandomTraffic { range = 0..1MiB, requests = ${requests}, period = 4ns }] }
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
