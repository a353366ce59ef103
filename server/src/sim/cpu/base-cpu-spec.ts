import { param, requestorParams } from "../declare/params";
import { port } from "../declare/ports";
import { defineComponent } from "../declare/spec";
import type { NodeContext } from "../declare/spec";
import { stat } from "../declare/stats";
import { OP_CLASS_NAMES } from "./isa/instruction";
import { programMemory } from "./process/machine";
import { CONTROL_LABELS } from "./tally";

/** The longest access is 8 bytes, and may be split only once. */
const SHORTEST_LINE = 8;

const isAtomic = ({ node, graph }: NodeContext): boolean => graph.isA(node, "AtomicSimpleCPU");

export const baseCpuSpec = defineComponent("BaseCPU", {
  category: "core",
  abstract: true,
  readsData: true,
  brief: "A RISC-V core that runs one thread of a Linux program.",
  doc: `Every core runs RV64GC with Zba, Zbb and Zbs in user mode. It fetches instructions through \`icache_port\` and
    loads and stores through \`dcache_port\`, so the program's real bytes pass through the memory system.
    Translating an address takes no time: a page gets its physical place when it is first touched.`,
  seeAlso: ["Process", "Phase"],
  params: {
    workload: param.reference("The process to run. Cores that share one run its threads.", "Process", { main: true }),
    max_insts_any_thread: param.count("The run ends once this core has completed so many instructions.", {
      optional: true,
      max: Number.MAX_SAFE_INTEGER,
    }),
    max_insts_all_threads: param.count("The same as `max_insts_any_thread`, since a core has one thread.", {
      optional: true,
      max: Number.MAX_SAFE_INTEGER,
    }),
    ...requestorParams,
  },
  ports: {
    icache_port: port.request("Instruction fetches."),
    dcache_port: port.request("Loads, stores and atomic operations. It hears snoops, which cancel a reservation."),
  },
  stats: {
    numCycles: stat.counter("Cycle", "Cycles for which the core has been simulated."),
    cpi: stat.formula("Cycle/Count", "Cycles for each instruction.", "numCycles / commitStats0.numInsts"),
    ipc: stat.formula("Count/Cycle", "Instructions in each cycle.", "commitStats0.numInsts / numCycles"),
    numWorkItemsStarted: stat.counter("Count", "`m5_work_begin` instructions executed."),
    numWorkItemsCompleted: stat.counter("Count", "`m5_work_end` instructions executed."),
    "commitStats0.numInsts": stat.counter("Count", "Instructions completed. A system call is not one."),
    "commitStats0.numOps": stat.counter(
      "Count",
      "Operations completed: instructions, and the fences of `.aq` and `.rl`.",
    ),
    "commitStats0.cpi": stat.formula("Cycle/Count", "Cycles for each instruction.", "cpi"),
    "commitStats0.ipc": stat.formula("Count/Cycle", "Instructions in each cycle.", "ipc"),
    "commitStats0.numMemRefs": stat.formula(
      "Count",
      "Loads and stores completed.",
      "commitStats0.numLoadInsts + commitStats0.numStoreInsts",
    ),
    "commitStats0.numFpInsts": stat.counter(
      "Count",
      "Floating-point instructions completed, loads and stores included.",
    ),
    "commitStats0.numLoadInsts": stat.counter("Count", "Loads completed, with load-reserved."),
    "commitStats0.numStoreInsts": stat.counter(
      "Count",
      "Stores completed, with store-conditional and atomic operations.",
    ),
    "commitStats0.committedInstType": stat.vector("Count", "Operations completed, by the class of unit they need.", {
      labels: OP_CLASS_NAMES,
    }),
    "commitStats0.committedControl": stat.vector(
      "Count",
      "Branches and jumps completed. Each has several of these traits.",
      {
        labels: CONTROL_LABELS,
        total: false,
      },
    ),
    "commitStats0.functionCalls": stat.counter("Count", "Function calls completed."),
    "commitStats0.numCallsReturns": stat.counter("Count", "Function calls and returns completed."),
    "thread_0.numInsts": stat.formula("Count", "Instructions completed.", "commitStats0.numInsts"),
    "thread_0.numOps": stat.formula("Count", "Operations completed.", "commitStats0.numOps"),
    "thread_0.numMemRefs": stat.formula("Count", "Loads and stores completed.", "commitStats0.numMemRefs"),
  },
  figures: [
    { label: "IPC", format: "number", formula: "commitStats0.numInsts / numCycles" },
    { label: "Instructions", format: "count", formula: "commitStats0.numInsts" },
  ],
  derive(context) {
    const { graph, node } = context;
    if (node === graph.ofType("BaseCPU")[0])
      graph.derive(graph.root, "mem_mode", isAtomic(context) ? "atomic" : "timing");
  },
  rules: [
    {
      code: "core-memory-mode",
      severity: "error",
      doc: "An atomic core makes atomic accesses and any other core timing ones, and a system carries one kind at a time.",
      check(context) {
        const mode = context.graph.root.params.mem_mode ?? "timing";
        if (isAtomic(context) === (mode !== "timing")) return;
        context.report(
          `${context.node.type} needs mem_mode = ${isAtomic(context) ? "atomic" : "timing"}, but the system's is ${mode}. ` +
            "Use one kind of core, and a Phase to change the model during the run",
        );
      },
    },
    {
      code: "core-line-size",
      severity: "error",
      doc: "A core's widest access must fit in a line.",
      check({ node, graph, report }) {
        if (graph.lineSize >= SHORTEST_LINE || node !== graph.ofType("BaseCPU")[0]) return;
        report(`cache_line_size is ${graph.lineSize}B, but a core needs at least ${SHORTEST_LINE}B`);
      },
    },
    {
      code: "core-memory",
      severity: "error",
      doc: "Programs are loaded into the lowest range of memory, which must have a page to give.",
      check({ node, graph, report }) {
        if (node !== graph.ofType("BaseCPU")[0]) return;
        if (!graph.allBelow(node).some((below) => graph.spec(below).category === "memory")) return;
        const { first, end } = programMemory(graph);
        if (end <= first)
          report("the lowest range of memory that this core reaches has no whole 4KiB page for the program");
      },
    },
  ],
});
