import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { LONGEST_RUN } from "../../kernel/system";

export const phaseSpec = defineComponent("Phase", {
  category: "workload",
  brief: "One stage of a run: fast-forward, warm the caches, or measure.",
  doc: `Phases run in the order in which they are declared, and the run ends with the last. Declare the cores that you
    want to measure: a phase stands a simpler model in for them, after letting the system drain.

    A phase ends at the first of its limits: \`instructions\`, \`time\`, or a marker in the program. Statistics are
    reset as each phase begins, so the results are the last one's.

    \`save\` writes a checkpoint as a phase ends, and \`restore\` on the first phase starts from one. A checkpoint fits
    any memory system and core model. It brings warm caches if they have the same names and geometry.`,
  synonyms: ["fast-forward", "warm-up", "checkpoint", "region of interest", "roi", "switch cpu", "sampling"],
  seeAlso: ["Process", "AtomicSimpleCPU", "TimingSimpleCPU", "O3CPU"],
  operations: {
    fast_forward: "One instruction a cycle, straight on memory, with hot code translated. Caches are emptied first.",
    warm: "One instruction a cycle, through the caches and the branch predictor. Nothing queues or prefetches.",
    timing: "Every core acts as a TimingSimpleCPU. It warms prefetchers and DRAM too.",
    detailed: "The cores as they are declared.",
  },
  params: {
    mode: param.choice("How the cores run.", ["fast_forward", "warm", "timing", "detailed"], {
      default: "detailed",
      main: true,
    }),
    instructions: param.count("It ends once any one core has completed so many instructions in it.", {
      optional: true,
      max: Number.MAX_SAFE_INTEGER,
      main: true,
    }),
    time: param.time("It ends after this much simulated time.", {
      optional: true,
      min: 1,
      max: LONGEST_RUN,
      main: true,
    }),
    until: param.choice(
      "It ends at this m5 instruction, which then has no other effect.",
      ["work_begin", "work_end", "reset_stats", "dump_stats", "checkpoint", "switch_cpu", "exit"],
      { optional: true, main: true },
    ),
    reset_stats: param.flag("Reset all statistics as it begins.", { default: true }),
    dump_stats: param.flag("Add a dump to the results as it ends. The run's end always adds one.", { default: false }),
    save: param.text("As it ends, write the checkpoint `NAME.checkpoint` in the run's folder.", { optional: true }),
    restore: param.path("The checkpoint to start from. Only on the first phase.", { optional: true }),
  },
  stats: {
    numInsts: stat.gauge("Count", "Instructions that all cores completed in this phase.", { beyondGem5: true }),
    numTicks: stat.gauge("Tick", "Simulated time that this phase took.", { beyondGem5: true }),
  },
  figures: [
    { label: "Instructions", format: "count", formula: "numInsts" },
    { label: "Time", format: "time", formula: "numTicks" },
  ],
  rules: [
    {
      code: "endless-phase",
      severity: "error",
      doc: "A phase with no limit lasts to the end of the run, so no other can follow it and it can save nothing.",
      check({ node, params, graph, report }) {
        if (params.instructions !== null || params.time !== null || params.until !== null) return;
        const phases = graph.ofType("Phase");
        const next = phases[phases.indexOf(node) + 1];
        const loss = next ? `${graph.shortName(next)} would never begin` : "its checkpoint would never be saved";
        if (next || params.save !== null) report(`this phase never ends, so ${loss}. Set instructions, time or until`);
      },
    },
    {
      code: "phase-needs-core",
      severity: "error",
      doc: "Without a core, a phase can only mark a span of time.",
      check({ params, graph, report }) {
        if (graph.ofType("BaseCPU").length > 0) return;
        const names = ["instructions", "until", "save", "restore"] as const;
        const param = params.mode === "detailed" ? names.find((name) => params[name] !== null) : "mode";
        if (param !== undefined) report(`${param} concerns cores, and the system has none`, { param });
      },
    },
    {
      code: "late-restore",
      severity: "error",
      doc: "A checkpoint is where a run starts.",
      check({ node, params, graph, report }) {
        const [first] = graph.ofType("Phase");
        if (params.restore === null || node === first) return;
        report(`only the first phase can restore a checkpoint; move restore to ${graph.shortName(first)}`, {
          param: "restore",
        });
      },
    },
    {
      code: "checkpoint-name",
      severity: "error",
      doc: "A checkpoint is a file in the run's folder, so its name is not a path, and is used once.",
      check({ node, params: { save }, graph, report }) {
        if (save === null) return;
        const first = graph.ofType("Phase").find((phase) => phase.params.save === save)!;
        if (!/^\w[\w.-]{0,99}$/.test(save)) {
          report(`save is "${save}", but must be a plain name of letters, digits, "_", "-" and "."`, { param: "save" });
        } else if (first !== node) {
          report(`${graph.shortName(first)} already saves "${save}"; choose another name`, { param: "save" });
        }
      },
    },
  ],
  differsFromGem5: [
    "gem5 does this in a Python script, with a second set of cores. Here statistics stay under one core's name.",
    "Checkpoints keep warm caches, and are not in gem5's format.",
  ],
  example: `system {
      app: Process { cmd = ["programs/matmul", "48"] }
      cpu: TimingSimpleCPU { workload = app }
      l1i: Cache { size = 32KiB, assoc = 4 }
      l1d: Cache { size = 32KiB, assoc = 4 }
      bus: SystemXBar
      mem: SimpleMemory { range = 0..256MiB }
      cpu.icache_port -> l1i -> bus
      cpu.dcache_port -> l1d -> bus -> mem

      skip: Phase { mode = fast_forward, until = work_begin }
      warm: Phase { mode = warm, instructions = 100000 }
      measure: Phase { until = work_end }
    }`,
});
