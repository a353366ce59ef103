import { claimFolder, clearUnfinished } from "../../../formats/results/folder";
import { problemLine, problemOf } from "../../problems";
import { pointFolder, readOutcome } from "../folder";
import { runPoint } from "../point";
import { Batches } from "./batches";

/** Runs the point that Slurm has given this task of a batch's array. What it prints goes to the task's log. */
export async function runSlurmTask(sweep: string, batch: string): Promise<void> {
  try {
    const point = new Batches(sweep).pointOf(batch, Number(process.env.SLURM_ARRAY_TASK_ID));
    const folder = pointFolder(sweep, point.key);
    if (readOutcome(folder)) return;
    // Slurm restarts a task whose node failed, and the lock from that node would keep it out.
    if (process.env.SLURM_RESTART_COUNT) clearUnfinished(folder);
    claimFolder(folder);
    // Slurm sends this to a task that is cancelled or out of time.
    process.once("SIGTERM", () => {
      clearUnfinished(folder);
      process.exit(1);
    });
    if ((await runPoint(point)) === "failed") process.exitCode = 1;
  } catch (error) {
    console.error(problemLine(problemOf(error)));
    process.exitCode = 1;
  }
}
