// Time spent on a processor, which other work on the host disturbs far less than time on the clock. Linux only.
import { existsSync, readFileSync } from "node:fs";

export const hasProcessorTime = existsSync("/proc/self/schedstat");

/** Linux counts a process's time in these, on every architecture that Node runs on. */
const MS_PER_TICK = 10;

export function mainThreadMs(pid: number): number {
  return Number(readFileSync(`/proc/${pid}/task/${pid}/schedstat`, "utf8").split(" ")[0]) / 1e6;
}

/** Of the processes that it started and that have ended. */
export function childrenMs(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1)!.split(" ");
  return (Number(fields[13]) + Number(fields[14])) * MS_PER_TICK;
}
