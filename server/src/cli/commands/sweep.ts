import { join, resolve } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import type { Command } from "commander";
import { sweepProgressLabel } from "../../protocol/labels";
import type { OverridePair } from "../../run/load";
import { onStopSignal } from "../../run/signals";
import { parseAxis } from "../../run/sweep/axes";
import { defaultSweepFolder, TABLE } from "../../run/sweep/folder";
import { Batches } from "../../run/sweep/slurm/batches";
import { runSweep } from "../../run/sweep/sweep";
import type { SweepOptions, SweepOutcome } from "../../run/sweep/sweep";
import { optimiseSparingly } from "../../run/v8-tuning";
import { outOption, setOption } from "../options";
import { ExitStatus, formatProblem, print, printable, shownPath } from "../report";
import { StatusLine } from "../status-line";
import { failureLines, summarizeSweep } from "../sweep-summary";

interface SweepFlags {
  out?: string;
  set?: OverridePair[];
  vary?: OverridePair[];
  stat?: string[];
  jobs?: number;
  skipInvalid?: boolean;
  quiet?: boolean;
  slurm?: boolean;
  partition?: string;
  account?: string;
  time?: string;
  mem?: string;
  wait: boolean;
  cancel?: boolean;
}

const MOST_JOBS = 1024;
const MOST_NAMED = 20;

export function addSweepCommand(program: Command): void {
  const vary = new Option("--vary <name=values>", "vary a name, as in l2.size=256KiB,1MiB or seed=1..4");
  program
    .command("sweep")
    .description(`run a system at every point of a sweep, and write ${TABLE}`)
    .argument("<file>", "a .uncore description, or gem5's config.ini or config.json")
    .addOption(outOption("the folder, whose finished points do not run again (default: uncore-runs/NAME-sweep)"))
    .addOption(vary.argParser(setOption().parseArg!))
    .addOption(setOption())
    .option(
      "--stat <text>",
      "keep only the columns whose names hold this; * is any text",
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .option("-j, --jobs <n>", "how many points run at once (default: one on each core)", parseJobs)
    .option("--skip-invalid", "run the valid points even if others are invalid")
    .option("--quiet", "print only warnings and errors")
    .optionsGroup("On a cluster:")
    .option("--slurm", "run the points as Slurm job arrays")
    .option("--partition <name>", "passed on to sbatch")
    .option("--account <name>", "passed on to sbatch")
    .option("--time <limit>", "for each point, as sbatch takes it: 30, 2:00:00")
    .option("--mem <size>", "for each point, as sbatch takes it: 2G")
    .option("--no-wait", "submit and leave; the same command collects the results later")
    .option("--cancel", "cancel this sweep's Slurm tasks")
    .action(sweep);
}

function parseJobs(text: string): number {
  if (!/^[1-9]\d*$/.test(text) || Number(text) > MOST_JOBS)
    throw new InvalidArgumentError(`Give a number from 1 to ${MOST_JOBS}.`);
  return Number(text);
}

async function sweep(file: string, flags: SweepFlags, command: Command): Promise<void> {
  const folder = resolve(flags.out ?? defaultSweepFolder(".", file));
  if (flags.cancel)
    return print([`Cancelled ${await new Batches(folder).cancel()} of Slurm's tasks for ${shownPath(folder)}.`]);
  const { partition, account, time, mem, wait: waits } = flags;
  const resources = { partition, account, time, mem };
  if (!flags.slurm && (!waits || Object.values(resources).some((value) => value !== undefined))) {
    command.error("error: --partition, --account, --time, --mem and --no-wait need --slurm");
  }
  const end = await runOnTerminal(flags.quiet === true, {
    file,
    folder,
    set: flags.set?.map(([name, value]) => ({ name, value, folder: process.cwd() })),
    vary: flags.vary?.map(([name, values]) => parseAxis(name, values, process.cwd())),
    stats: flags.stat,
    jobs: flags.jobs,
    skipInvalid: flags.skipInvalid,
    slurm: flags.slurm ? { resources, waits } : undefined,
  });
  const { outcome, table, counts } = end;
  if (table && !flags.quiet)
    print([...summarizeSweep(table, end, flags.stat), `Results: ${shownPath(join(folder, TABLE))}`]);
  say(...(table ? failureLines(table) : []), ...advice(end, flags));
  if (counts.failed > 0 || (outcome !== "finished" && (waits || !table))) process.exitCode = ExitStatus.Failed;
}

function advice({ outcome, counts: { invalid, missing } }: SweepOutcome, { slurm }: SweepFlags): string[] {
  if (outcome === "finished") return [];
  if (outcome === "stopped") {
    return [
      `Not every point has run. The same command ${slurm ? "collects what Slurm has done and submits" : "runs"} the rest.`,
    ];
  }
  if (missing === 0) return ["Nothing ran, since every point is invalid."];
  return [
    `Nothing ran, since ${invalid} of the ${invalid + missing} points ${invalid === 1 ? "is" : "are"} invalid. --skip-invalid runs the others.`,
  ];
}

function say(...lines: string[]): void {
  for (const line of lines) process.stderr.write(`${printable(line)}\n`);
}

async function runOnTerminal(quiet: boolean, options: SweepOptions): Promise<SweepOutcome> {
  const line = new StatusLine(quiet);
  const stopper = new AbortController();
  const stop = (): void => stopper.abort();
  const stopListening = onStopSignal(stop);
  try {
    return await runSweep({
      ...options,
      signal: stopper.signal,
      onProgress(progress) {
        if (progress.stage !== "checking") optimiseSparingly();
        line.show(sweepProgressLabel(progress));
      },
      onNote(message) {
        line.clear();
        say(message);
      },
      onProblem(problem, points) {
        line.clear();
        const rest = points.length > MOST_NAMED ? [`  and at ${points.length - MOST_NAMED} more points`] : [];
        say(formatProblem(problem), ...points.slice(0, MOST_NAMED).map((point) => `  at ${point}`), ...rest);
      },
    });
  } finally {
    line.clear();
    stopListening();
  }
}
