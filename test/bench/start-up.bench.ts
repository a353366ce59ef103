// What a trivial run costs beyond starting Node.
import { spawnSync } from "node:child_process";
import { CLI, SHORT_RUN } from "../support/command-line";
import { median } from "../support/rounds";
import { scratch } from "../support/scratch";

const ROUNDS = 15;
const cwd = scratch({ "a.uncore": SHORT_RUN });

function milliseconds(...args: string[]) {
  const began = performance.now();
  const { status } = spawnSync(process.execPath, args, { cwd, stdio: "ignore" });
  if (status !== 0) throw new Error(`node ${args.join(" ")} failed`);
  return performance.now() - began;
}

const extra = Array.from({ length: ROUNDS }, () => milliseconds(CLI, "run", "a.uncore") - milliseconds("-e", "0"));
console.log(`start-up of a trivial run, beyond Node's own: ${median(extra).toFixed(0)} ms`);
