// A batch is the points of one job array. Its file is written before the job is submitted and the job is named after
// it, so whenever the command dies, the next one knows which points are in the queue.
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writeWhole, writing } from "../../../formats/results/disk";
import { onFile, splitLines } from "../../../formats/text";
import { InputError } from "../../../sim/kernel/errors";
import type { PointToRun } from "../point";
import { cancelJobs, queuedTasks } from "./commands";
import type { QueuedTask } from "./commands";

const FOLDER = "slurm";
const BATCH_NAME = /^uncore-[0-9a-f]{8}$/;

/** From the sweep's folder. */
export const logName = (batch: string, index: number | "%a"): string => `${FOLDER}/${batch}_${index}.log`;

/** For sbatch's --output, where `%` begins a pattern, also in the folder's path, and a backslash turns all patterns off. */
export function logPattern(sweep: string, batch: string): string {
  if (sweep.includes("\\"))
    throw new InputError("Slurm cannot write logs to a path that has a backslash", { file: sweep });
  return join(sweep.replaceAll("%", "%%"), logName(batch, "%a"));
}

export class Batches {
  constructor(private readonly sweep: string) {}

  /** Returns the new batch's name. */
  write(points: PointToRun[]): string {
    const name = `uncore-${randomBytes(4).toString("hex")}`;
    writing(this.path(""), () => mkdirSync(this.path(""), { recursive: true }));
    for (const { key, job } of points) writeWhole(this.path(`${key}.job`), job);
    writeWhole(this.path(`${name}.keys`), points.map(({ key }) => `${key}\n`).join(""));
    return name;
  }

  pointOf(batch: string, index: number): PointToRun {
    const key = this.keysOf(batch)[index];
    return { sweep: this.sweep, key, job: this.read(`${key}.job`) };
  }

  /** This sweep's tasks in the queue, each with its point's key. */
  async queued(): Promise<(QueuedTask & { key: string })[]> {
    const tasks = await queuedTasks();
    const isOurs = (name: string): boolean => BATCH_NAME.test(name) && existsSync(this.path(`${name}.keys`));
    const names = [...new Set(tasks.map(({ jobName }) => jobName))].filter(isOurs);
    const keys = new Map(names.map((name) => [name, this.keysOf(name)]));
    return tasks.flatMap((task) =>
      keys.has(task.jobName) ? { ...task, key: keys.get(task.jobName)![task.index] } : [],
    );
  }

  /** Returns how many tasks there were. */
  async cancel(): Promise<number> {
    if (!existsSync(this.path("")))
      throw new InputError("no sweep was submitted to Slurm from this folder", { file: this.sweep });
    // A command that is waiting for the tasks must not submit them again.
    writeWhole(this.path("cancelled"), "");
    const tasks = await this.queued();
    await cancelJobs([...new Set(tasks.map(({ jobId }) => jobId))]);
    return tasks.length;
  }

  get isCancelled(): boolean {
    return existsSync(this.path("cancelled"));
  }

  resume(): void {
    rmSync(this.path("cancelled"), { force: true });
  }

  private keysOf(batch: string): string[] {
    return splitLines(this.read(`${batch}.keys`).toString());
  }

  private read(name: string): Buffer {
    return onFile(this.path(name), () => readFileSync(this.path(name)));
  }

  private path(name: string): string {
    return join(this.sweep, FOLDER, name);
  }
}
