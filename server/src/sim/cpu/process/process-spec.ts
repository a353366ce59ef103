import { param } from "../../declare/params";
import type { ParamSpec } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { GiB, MiB } from "../../declare/units";

const ID_LIMIT = 2 ** 22;
const id = (doc: string, value: number): ParamSpec<number> =>
  param.count(doc, { default: value, min: 0, max: 2 ** 31 - 1 });

export const processSpec = defineComponent("Process", {
  category: "workload",
  brief: "A static RISC-V Linux program, with its arguments, input and files.",
  doc: `Compile with \`riscv64-linux-gnu-gcc -O2 -static\`, name the binary in \`cmd\`, and give the process to a core
    as its \`workload\`. Uncore stands in for the Linux kernel: a system call takes no simulated time, and clocks
    read simulated time.

    Give one process to several cores to run its threads. The first core starts it and the others wait for a thread;
    there is no scheduler, so the program cannot have more threads than there are cores.

    The program is confined. It reads only its folder and \`readable_folders\`. Whatever it writes goes under
    \`files/\` in the run's folder, and what it prints to \`stdout.txt\` and \`stderr.txt\`. It has no network and
    cannot start other programs.`,
  synonyms: ["program", "binary", "benchmark", "executable", "workload", "elf"],
  seeAlso: ["TimingSimpleCPU", "AtomicSimpleCPU", "O3CPU", "Phase"],
  params: {
    cmd: param.list(
      param.text("The program, then its arguments. The program's path is relative to the description.", { main: true }),
    ),
    executable: param.path("The file to run, if it is not the first item of `cmd`.", { optional: true }),
    env: param.list(param.text("Environment variables, each as `NAME=value`. The host's are not passed on."), {
      default: [],
    }),
    input: param.path(
      "The file to give as standard input. Unset, it is the command line's standard input, and empty in the editor.",
      { optional: true, main: true },
    ),
    output: param.text("Where standard output goes: `cout` for stdout.txt, `cerr`, or a name under `files/`.", {
      default: "cout",
    }),
    errout: param.text("Where standard error goes: `cerr` for stderr.txt, `cout`, or a name under `files/`.", {
      default: "cerr",
    }),
    terminal: param.flag(
      "Standard output poses as a terminal, so the C library prints each line at once rather than every 8KiB. " +
        "That changes the instruction count a little.",
      { default: false },
    ),
    cwd: param.path("The folder that the program starts in and may read. Unset, the description's.", {
      optional: true,
    }),
    readable_folders: param.list(param.path("More folders that the program may read."), { default: [] }),
    maxStackSize: param.size("The most that the first thread's stack may grow to.", {
      default: 64 * MiB,
      min: 4096,
      max: 4 * GiB,
    }),
    pid: param.count("The process id. Unset, processes are numbered from 100.", { default: 100, max: ID_LIMIT }),
    ppid: id("The parent's process id.", 0),
    pgid: id("The process group's id.", 100),
    uid: id("The user id.", 100),
    euid: id("The effective user id.", 100),
    gid: id("The group id.", 100),
    egid: id("The effective group id.", 100),
    release: param.text("The Linux version that `uname` reports.", { default: "5.1.0" }),
  },
  stats: {
    numSyscalls: stat.counter("Count", "System calls made by all threads."),
    exitStatus: stat.gauge("Count", "The status that the program exited with, if that is not 0.", {
      omitZero: true,
      beyondGem5: true,
    }),
    footprint: stat.gauge(
      "Byte",
      "Physical memory that the process holds: the pages it has touched and not given back.",
      {
        beyondGem5: true,
      },
    ),
    misses: stat.family("One group for each cache that the program has missed in.", {
      byFunction: stat.vector(
        "Count",
        "Misses of every kind that instructions caused, upgrades and atomics included, by function.",
        {
          omitZero: true,
          beyondGem5: true,
        },
      ),
    }),
  },
  derive({ node, graph }) {
    graph.derive(node, "pid", 100 + graph.ofType("Process").indexOf(node));
  },
  rules: [
    {
      code: "no-program",
      severity: "error",
      doc: "A process needs a program to run.",
      check({ params, report }) {
        if (params.executable === null && !params.cmd[0]) {
          report('cmd names no program; write it as in ["./matmul", "128"]', { param: "cmd" });
        }
      },
    },
    {
      code: "unused-process",
      severity: "warning",
      doc: "A process runs only if it is some core's workload.",
      check({ node, graph, report }) {
        if (graph.ofType("BaseCPU").some((core) => core.params.workload === node.path)) return;
        report(`no core runs this process; give a core \`workload = ${node.path.split(".").at(-1)}\``);
      },
    },
    {
      code: "environment-entry",
      severity: "warning",
      doc: "The C library finds an environment variable only in the form NAME=value.",
      check({ params, report }) {
        const entry = params.env.find((text) => text !== "" && !text.includes("="));
        if (entry !== undefined) report(`env has "${entry}", but each entry must be NAME=value`, { param: "env" });
      },
    },
  ],
  figures: [{ label: "Memory footprint", format: "size", formula: "footprint" }],
  findings({ stat }) {
    const status = stat("exitStatus");
    return status === 0 ? [] : [{ message: `The program exited with status ${status}.`, weight: 1 }];
  },
  differsFromGem5: [
    "The program is confined to its folders, and its own files go to the run's folder.",
    "Futex time-outs fire, and `clock_nanosleep` sleeps in simulated time.",
    "`/proc/self/exe` and the current folder do not depend on the host, so results do not either.",
    "`fork` and `exec` fail.",
  ],
  example: `system {
      app: Process { cmd = ["programs/matmul", "32"] }
      cpu: AtomicSimpleCPU { workload = app }
      bus: SystemXBar
      mem: SimpleMemory { range = 0..256MiB }
      cpu.icache_port -> bus
      cpu.dcache_port -> bus -> mem
    }`,
});
