// What a second worker gains, and what a sweep costs once its points have run.
import { join } from "node:path";
import { uncore } from "../support/command-line";
import { scratch } from "../support/scratch";

const EXAMPLE = join(__dirname, "../../examples/sweep.uncore");
const cwd = scratch();

function seconds(out: string, ...flags: string[]) {
  const began = performance.now();
  const { status, stderr } = uncore(cwd, "sweep", EXAMPLE, "--out", out, ...flags);
  if (status !== 0) throw new Error(stderr);
  return (performance.now() - began) / 1000;
}

const [one, two] = ["1", "2"].map((jobs) => seconds(jobs, "--jobs", jobs));
console.log(`the example sweep, one worker: ${one.toFixed(2)} s`);
console.log(`the example sweep, two workers: ${two.toFixed(2)} s`);
console.log(`two workers against one: ${(one / two).toFixed(2)}x`);
console.log(`the example sweep again, with every point done: ${seconds("2").toFixed(2)} s`);
