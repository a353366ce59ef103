// What a second worker gains, and what a sweep costs once its points have run.
import { join } from "node:path";
import { uncore } from "../support/command-line";
import { medianRatio } from "../support/rounds";
import { scratch } from "../support/scratch";

const EXAMPLE = join(__dirname, "../../examples/sweep.uncore");
const cwd = scratch();

function seconds(out: string, ...flags: string[]) {
  const began = performance.now();
  const { status, stderr } = uncore(cwd, "sweep", EXAMPLE, "--out", out, ...flags);
  if (status !== 0) throw new Error(stderr);
  return (performance.now() - began) / 1000;
}

let folders = 0;

function afresh(jobs: number) {
  const taken = seconds(`out${++folders}`, "--jobs", `${jobs}`);
  console.log(`the example sweep with --jobs ${jobs}: ${taken.toFixed(2)} s`);
  return taken;
}

async function main() {
  const gain = await medianRatio(
    () => afresh(2),
    () => afresh(1),
  );
  console.log(`the speed of two workers, against one: ${gain}`);
  console.log(`the example sweep again, with every point done: ${seconds("out1").toFixed(2)} s`);
}

void main();
