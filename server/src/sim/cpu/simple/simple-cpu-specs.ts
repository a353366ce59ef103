import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatPercent } from "../../declare/units";
import { baseCpuSpec } from "../base-cpu-spec";

const cachedSystem = (core: string): string => `system {
  clock = 2GHz
  app: Process { cmd = ["programs/matmul", "32"] }
  cpu: ${core} { workload = app }
  l1i: Cache { size = 32KiB, assoc = 4 }
  l1d: Cache { size = 32KiB, assoc = 4 }
  bus: SystemXBar
  mem: SimpleMemory { range = 0..256MiB }
  cpu.icache_port -> l1i -> bus
  cpu.dcache_port -> l1d -> bus -> mem
}`;

const alias = (doc: string, formula: string): ReturnType<typeof stat.formula> => stat.formula("Count", doc, formula);
const BUSY = "exec_context.thread_0.notIdleFraction";

export const simpleCpuSpec = defineComponent("BaseSimpleCPU", {
  extends: baseCpuSpec,
  abstract: true,
  brief: "A core that runs one instruction at a time.",
  doc: `The simple cores fetch one aligned 4-byte word for each request and keep nothing: two compressed instructions
    in one word fetch it twice, and an instruction that straddles two words takes two fetches.`,
  params: {
    branchPred: param.object("A predictor to gather statistics with. It does not change timing.", "BranchPredictor", {
      optional: true,
    }),
  },
  stats: {
    "fetchStats0.numInsts": stat.counter("Count", "Instructions fetched, with system calls and those that faulted."),
    "fetchStats0.numOps": alias(
      "Operations fetched.",
      "fetchStats0.numInsts + commitStats0.numOps - commitStats0.numInsts",
    ),
    "fetchStats0.fetchRate": stat.formula(
      "Count/Cycle",
      "Instructions fetched in each cycle.",
      "fetchStats0.numInsts / numCycles",
    ),
    "fetchStats0.numBranches": alias("Branches and jumps fetched.", "executeStats0.numBranches"),
    "fetchStats0.branchRate": stat.formula(
      "Ratio",
      "Branches and jumps fetched in each cycle.",
      "fetchStats0.numBranches / numCycles",
    ),
    "executeStats0.instRate": stat.formula("Count/Cycle", "Instructions executed in each cycle.", "ipc"),
    "executeStats0.numInsts": alias("Instructions executed.", "commitStats0.numInsts"),
    "executeStats0.numBranches": stat.counter("Count", "Branches and jumps executed."),
    "executeStats0.numLoadInsts": alias("Loads executed.", "commitStats0.numLoadInsts"),
    "executeStats0.numStoreInsts": alias("Stores executed.", "commitStats0.numStoreInsts"),
    "executeStats0.numMemRefs": alias("Loads and stores executed.", "commitStats0.numMemRefs"),
    [BUSY]: stat.average("Ratio", "The share of the time for which the core had a running thread."),
    "exec_context.thread_0.idleFraction": stat.formula(
      "Ratio",
      "The share of the time for which it had none.",
      `1 - ${BUSY}`,
    ),
    "exec_context.thread_0.numBusyCycles": stat.formula(
      "Cycle",
      "The busy share of `numCycles`.",
      `${BUSY} * numCycles`,
    ),
    "exec_context.thread_0.numIdleCycles": stat.formula(
      "Cycle",
      "The idle share of `numCycles`.",
      `(1 - ${BUSY}) * numCycles`,
    ),
  },
  findings({ stat }) {
    const idle = stat("exec_context.thread_0.idleFraction");
    if (stat("commitStats0.numInsts") === 0) {
      return [{ message: "It completed no instruction: the program gave it no thread to run.", weight: 0.4 }];
    }
    return idle < 0.5
      ? []
      : [{ message: `It had no running thread for ${formatPercent(idle)} of the time.`, weight: 0.2 }];
  },
});

export const atomicCpuSpec = defineComponent("AtomicSimpleCPU", {
  extends: simpleCpuSpec,
  formerNames: ["BaseAtomicSimpleCPU"],
  synonyms: ["functional", "emulator", "fast-forward"],
  brief: "The fastest core: one step a cycle, with each memory access done at once.",
  doc: `Each access passes through the caches in one call, so hits and misses are counted, but nothing queues and
    nothing is prefetched. Use it to count misses quickly; use TimingSimpleCPU or O3CPU to measure time.

    With no cache between it and one memory, it translates hot code to WebAssembly and runs many times faster,
    with the same statistics. To fast-forward a system that has caches, add a Phase.`,
  operations: {
    step: "One fetch and the operation that it completes, or one later operation of an `.aq` or `.rl` instruction.",
    stall: "If enabled, a step's latencies are added and rounded up to cycles. They replace the base cycle.",
  },
  seeAlso: ["TimingSimpleCPU", "O3CPU", "Process", "Phase"],
  params: {
    width: param.count("Steps in each cycle.", { default: 1, max: 1024 }),
    simulate_inst_stalls: param.flag("Wait for the latency of each fetch.", { default: false }),
    simulate_data_stalls: param.flag("Wait for the latency of each load and store.", { default: false }),
  },
  example: cachedSystem("AtomicSimpleCPU"),
});

export const nonCachingCpuSpec = defineComponent("NonCachingSimpleCPU", {
  extends: atomicCpuSpec,
  formerNames: ["BaseNonCachingSimpleCPU"],
  brief: "An atomic core whose accesses pass through the caches without being kept.",
  doc: "It is here for gem5's configs. In a description, a Phase with `mode = fast_forward` does the same job faster.",
  seeAlso: ["AtomicSimpleCPU", "Phase"],
  derive: ({ graph }) => graph.derive(graph.root, "mem_mode", "atomic_noncaching"),
  example: cachedSystem("NonCachingSimpleCPU"),
});

export const timingCpuSpec = defineComponent("TimingSimpleCPU", {
  extends: simpleCpuSpec,
  formerNames: ["BaseTimingSimpleCPU"],
  synonyms: ["in-order", "blocking"],
  brief: "A core that waits for every fetch, load and store, one at a time.",
  doc: `Executing takes no time, so every cycle is the memory system's. With hits of I and D cycles, a program takes
    I × fetches + D × data accesses. It never overlaps two misses, which makes it show latency plainly and
    bandwidth hardly at all; O3CPU does both.`,
  operations: {
    fetch:
      "Requests the word at the PC. The response is acted on at the next clock edge, and the next request leaves then.",
    access: "Loads and stores both wait for their response. One that crosses a line is two requests, sent together.",
  },
  seeAlso: ["AtomicSimpleCPU", "O3CPU", "Process", "Phase"],
  example: cachedSystem("TimingSimpleCPU"),
});
