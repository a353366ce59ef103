// Slurm's own commands. They are started without a shell, so options need no quoting.
import { execFile } from "node:child_process";
import { errorCode } from "../../../formats/results/disk";
import { InputError } from "../../../sim/kernel/errors";

export interface QueuedTask {
  /** The array's. */
  jobId: string;
  jobName: string;
  index: number;
}

/** Slurm's own default for MaxArraySize. */
const USUAL_ARRAY_SIZE = 1001;

/**
 * The first two would filter what squeue lists and scancel ends, and a hidden task would pass for a dead one.
 * The others would keep sbatch from returning, and a task's last words from its log.
 */
const HARMFUL_VARIABLES = /^(SQUEUE_.*|SCANCEL_.*|SBATCH_WAIT|SBATCH_ERROR)$/;

function environment(): NodeJS.ProcessEnv {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !HARMFUL_VARIABLES.test(name)));
  // Only sbatch reads its own name for this, and the other commands must look where it submits.
  return env.SBATCH_CLUSTERS ? { ...env, SLURM_CLUSTERS: env.SBATCH_CLUSTERS } : env;
}

function slurm(command: string, args: string[], input = ""): Promise<string> {
  const env = environment();
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, { env, maxBuffer: Infinity }, (error, stdout, stderr) => {
      if (error === null) return resolve(stdout);
      const said = stderr.trim().replaceAll(`${command}: error: `, "").replaceAll("\n", "; ") || error.message;
      const isAbsent = errorCode(error) === "ENOENT";
      reject(
        new InputError(
          isAbsent ? `Slurm's ${command} was not found. Run this on a cluster's login node` : `${command}: ${said}`,
        ),
      );
    });
    child.stdin!.on("error", () => undefined).end(input);
  });
}

/** The most tasks in one array. A cluster may hide its settings from users. */
export async function arrayLimit(): Promise<number> {
  const config = await slurm("scontrol", ["show", "config"]).catch(() => "");
  const size = Number(/^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1] ?? USUAL_ARRAY_SIZE);
  if (size === 0) throw new InputError("this cluster allows no job arrays: its MaxArraySize is 0");
  return Math.min(size, Number(/\bmax_array_tasks=([1-9]\d*)/i.exec(config)?.[1] ?? size));
}

/** Submits a job that runs `command`, and gives its id. */
export async function submit(options: string[], command: string[]): Promise<string> {
  // Without a file to read, sbatch takes no arguments for the script, so the command is written into it.
  const script = `#!/bin/sh\nexec ${command.map(quoted).join(" ")}\n`;
  const printed = await slurm("sbatch", ["--parsable", ...options], script);
  // A site's plugins may print lines of their own, and a cluster's name may follow the id.
  const id = /^(\d+)(;.*)?$/m.exec(printed)?.[1];
  if (id === undefined) throw new InputError(`sbatch gave no job id: ${printed.trim()}`);
  return id;
}

const quoted = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

/** This user's tasks that have not ended. It asks the controller, since many clusters keep no accounts for sacct. */
export async function queuedTasks(): Promise<QueuedTask[]> {
  const options = [
    "--noheader",
    "--all",
    "--array",
    "--states=all",
    `--user=${process.getuid?.()}`,
    "--format=%F %K %T %j",
  ];
  const lines = (await slurm("squeue", options)).matchAll(/^(\d+) (\d+) (\S+) (.*)$/gm);
  return [...lines].flatMap(([, jobId, index, state, jobName]) =>
    ENDED_STATES.includes(state) ? [] : { jobId, jobName, index: Number(index) },
  );
}

/** Listed this way round since a suspended or requeued task is still alive. */
const ENDED_STATES = [
  "BOOT_FAIL",
  "CANCELLED",
  "COMPLETED",
  "DEADLINE",
  "FAILED",
  "NODE_FAIL",
  "OUT_OF_MEMORY",
  "PREEMPTED",
  "TIMEOUT",
];

export async function cancelJobs(jobIds: string[]): Promise<void> {
  if (jobIds.length > 0) await slurm("scancel", ["--quiet", ...jobIds]);
}
