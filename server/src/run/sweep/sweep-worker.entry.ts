// The tasks of a sweep's pool. Started as a program, it is one task of a Slurm job array.
import { isMainThread, parentPort } from "node:worker_threads";
import { runPoint } from "./point";
import type { PointToRun } from "./point";
import { runSlurmTask } from "./slurm/task";

export { checkPoint, readAxes } from "./point";

export interface PointProgress {
  key: string;
  fraction: number;
}

export function runAndReport(point: PointToRun): ReturnType<typeof runPoint> {
  return runPoint(point, (fraction) => parentPort!.postMessage({ key: point.key, fraction } satisfies PointProgress));
}

if (isMainThread) void runSlurmTask(process.argv[2], process.argv[3]);
