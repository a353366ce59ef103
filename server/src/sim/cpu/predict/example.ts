/** A whole description around an out-of-order core, for the `example` of the core and its parts. */
export function coreExample(coreSettings: string, l1iSettings = ""): string {
  return `system {
  clock = 2GHz
  app: Process { cmd = ["programs/matmul", "32"] }
  cpu: O3CPU {
    workload = app
    ${coreSettings}
  }
  l1i: Cache { size = 32KiB, assoc = 4${l1iSettings === "" ? "" : `, ${l1iSettings}`} }
  l1d: Cache { size = 32KiB, assoc = 8 }
  membus: SystemXBar
  mem: SimpleMemory { range = 0..512MiB }

  cpu.icache_port -> l1i -> membus
  cpu.dcache_port -> l1d -> membus
  membus -> mem
}`;
}

export function branchUnitExample(settings: string): string {
  return coreExample(`branchPred = BranchPredictor { ${settings} }`);
}
