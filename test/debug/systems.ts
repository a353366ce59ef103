import { example as program } from "../support/programs";

const commandOf = ([name, ...rest]: string[]) => JSON.stringify([program(name).replaceAll("\\", "/"), ...rest]);

/** Reads 0x0, 0x40, 0x0 and 0x40 at 100, 200, 300 and 400ns: two misses, then two hits. */
export const FOUR_READS = `
param latency = 30ns
param reads = 4
system {
  gen: TrafficGen {
    states = [LinearTraffic { range = 0..128B, block_size = 64B, requests = reads, period = 100ns, read_percent = 100 }]
  }
  l1: Cache {
    size = 1KiB
    assoc = 2
    replacement_policy = TreePLRURP
  }
  mem: SimpleMemory { latency = latency }

  gen -> l1
  l1 -> mem
}`;

export const testers = (network = "L2XBar") => `
system {
  tester[2]: MemTest { max_loads = 300, size = 2KiB }
  l1[2]: Cache { size = 512B, assoc = 2, mshrs = 3, prefetcher = TaggedPrefetcher }
  net: ${network}
  l2: Cache { size = 2KiB, assoc = 2 }
  membus: SystemXBar
  mem: MemCtrl { dram = DDR4_2400_8x8 { range = 0..1GiB } }
  tester[*] -> l1[*] -> net -> l2 -> membus -> mem
}`;

export const onCores = (cpu, cmd = ["matmul", "12", "12"], cores = 1, more = "") => `
system {
  app: Process { cmd = ${commandOf(cmd)} }
  cpu[${cores}]: ${cpu} { workload = app }
  l1i[${cores}]: Cache { size = 1KiB, assoc = 2 }
  l1d[${cores}]: Cache { size = 1KiB, assoc = 2 }
  membus: SystemXBar
  mem: MemCtrl { dram = DDR4_2400_8x8 { range = 0..1GiB } }
  cpu[*].icache_port -> l1i[*] -> membus
  cpu[*].dcache_port -> l1d[*] -> membus
  membus -> mem
  ${more}
}`;

export const uncached = (cmd) => `
system {
  app: Process { cmd = ${commandOf(cmd)} }
  cpu: AtomicSimpleCPU { workload = app }
  membus: SystemXBar
  mem: SimpleMemory
  cpu.icache_port -> membus
  cpu.dcache_port -> membus
  membus -> mem
}`;
