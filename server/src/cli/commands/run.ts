import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { Option } from "commander";
import type { Command } from "commander";
import { PACKET_LOG_FORMATS, tracePackets } from "../../debug/trace/packet-trace";
import type { PacketLogOptions } from "../../debug/trace/packet-trace";
import { claimFolder, clearUnfinished, newRunFolder, removeIfEmpty, RUNS_FOLDER } from "../../formats/results/folder";
import { readRunFolder } from "../../formats/results/read";
import { loadSystem } from "../../run/load";
import type { OverridePair } from "../../run/load";
import { hasErrors, problemOf } from "../../run/problems";
import { RunSession } from "../../run/session";
import type { RunListener, RunOutcome, SessionOptions } from "../../run/session";
import { onStopSignal } from "../../run/signals";
import { WorkerRun } from "../../run/start-run";
import type { RunOptions } from "../../run/start-run";
import { optimiseSparingly } from "../../run/v8-tuning";
import { InputError } from "../../sim/kernel/errors";
import type { SystemGraph } from "../../sim/system/graph";
import { outOption, setOption } from "../options";
import { ProgressLine } from "../progress-line";
import { ExitStatus, print, reportProblems } from "../report";
import { summarize } from "../summary";

interface RunFlags {
  out?: string;
  set?: OverridePair[];
  quiet?: boolean;
  trace?: boolean;
  traceFormat?: PacketLogOptions["format"];
  traceFilter?: string;
}

export function addRunCommand(program: Command): void {
  program
    .command("run")
    .description("simulate a system, write its results to a folder and print a summary")
    .argument("<file>", "a .uncore description, or gem5's config.ini or config.json")
    .addOption(outOption(`the folder for the results (default: a new one in ${RUNS_FOLDER})`))
    .addOption(setOption())
    .option("--quiet", "print only warnings and errors")
    .option("--trace", "also log every packet's hops to packets.txt in the folder")
    .addOption(
      new Option("--trace-filter <condition>", "log only these, as in 'addr == 0x1040 && now > 2us'").implies({
        trace: true,
      }),
    )
    .addOption(
      new Option("--trace-format <format>", "chrome writes packets.json, for Perfetto")
        .choices(PACKET_LOG_FORMATS)
        .implies({ trace: true }),
    )
    .action(run);
}

async function run(file: string, flags: RunFlags): Promise<void> {
  const { graph, problems } = loadSystem(file, flags.set);
  reportProblems(problems.filter(({ severity }) => severity !== "hint"));
  if (graph === undefined || hasErrors(problems)) return adviseOnKind(file);
  const folder = resolve(flags.out ?? newRunFolder(RUNS_FOLDER, file));
  claimFolder(folder);
  try {
    const outcome = await simulate(graph, folder, flags);
    const { failure, status } = outcome.report;
    if (!flags.quiet) print(summarize(graph, outcome, folder));
    if (failure !== undefined) reportProblems([failure]);
    if (status !== "complete") process.exitCode = ExitStatus.Failed;
  } catch (error) {
    reportProblems([problemOf(error, graph.system)]);
    clearUnfinished(folder);
    if (flags.out === undefined) removeIfEmpty(folder);
  }
}

/** A trace or a program, given in place of a system, otherwise gets only a syntax error. */
function adviseOnKind(file: string): void {
  if (/\.(uncore|ini|json)$/i.test(file) || !existsSync(file) || !statSync(file).isFile()) return;
  const message =
    "`run` takes a description or a gem5 config. `uncore trace describe` writes one for a trace, " +
    "and `uncore doc Process` shows one for a program";
  reportProblems([{ code: "input", severity: "hint", message }]);
}

async function simulate(graph: SystemGraph, folder: string, flags: RunFlags): Promise<RunOutcome> {
  const line = new ProgressLine(flags.quiet === true);
  const options = { folder, overrides: flags.set, inheritsStdin: true };
  const listener: RunListener = {
    onProgress: (progress) => line.show(progress),
    onOutput: flags.quiet ? undefined : (text, stream) => line.echo(text, stream),
    onWarning(message) {
      line.clear();
      reportProblems([{ code: "run", severity: "warning", message }]);
    },
  };
  const trace = flags.trace ? { format: flags.traceFormat, filter: flags.traceFilter } : undefined;
  const session =
    graph.system.plugins.length > 0
      ? apart(graph, { ...options, ...listener, trace })
      : new RunSession(graph, { ...options, attach: trace && ((sim) => tracePackets(sim, trace)) }, listener);
  optimiseSparingly();
  const stop = (signal: NodeJS.Signals): void =>
    session.stop(signal === "SIGINT" ? "it was interrupted" : `it was sent ${signal}`);
  const stopListening = onStopSignal(stop);
  try {
    return await session.run();
  } finally {
    line.finish();
    stopListening();
  }
}

/** A user's code may never return, and a signal is heard only by a thread that is not running it. */
function apart({ system }: SystemGraph, options: RunOptions & SessionOptions): Pick<RunSession, "run" | "stop"> {
  const worker = new WorkerRun(system, options.folder, options);
  return {
    stop: (reason) => worker.stop(reason),
    async run() {
      const { report, failure } = await worker.done;
      if (report === undefined) throw new InputError(failure!.message, failure!.origin);
      return { report, dump: readRunFolder(options.folder).dumps.at(-1)! };
    },
  };
}
