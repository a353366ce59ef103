// For differences of a few percent, which the drift of a shared host hides even in runs that follow each other.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { CLI } from "./command-line";

const TURN_MS = 60;

export const canTakeTurns = process.platform !== "win32";

/** Runs `uncore` with each list of arguments, one at a time in short turns, and gives the seconds that each ran for. */
export async function secondsInTurns(cwd: string, ...commands: string[][]): Promise<number[]> {
  const runs = commands.map((args) => {
    const child = spawn(process.execPath, [CLI, ...args], { cwd, stdio: ["ignore", "ignore", "inherit"] });
    child.kill("SIGSTOP");
    return { child, ended: once(child, "exit"), ms: 0 };
  });
  const unfinished = () => runs.filter(({ child }) => child.exitCode === null && child.signalCode === null);
  while (unfinished().length > 0) {
    for (const run of unfinished()) {
      const began = performance.now();
      run.child.kill("SIGCONT");
      await Promise.race([run.ended, setTimeout(TURN_MS)]);
      run.child.kill("SIGSTOP");
      run.ms += performance.now() - began;
    }
  }
  if (runs.some(({ child }) => child.exitCode !== 0)) throw new Error("a run failed");
  return runs.map(({ ms }) => ms / 1000);
}
