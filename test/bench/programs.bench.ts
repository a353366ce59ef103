// Instructions a second of each simple way to run a program, start-up included.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CLI } from "../support/command-line";
import { example, fileWith } from "../support/programs";

const SIZES = { fast_forward: 500, warm: 112, timing: 112 };

for (const [mode, size] of Object.entries(SIZES)) {
  const description = readFileSync(example("../program.uncore"), "utf8")
    .replace('"programs/matmul"', JSON.stringify(example("matmul")))
    .replace("system {", `system {\n  only: Phase { mode = ${mode} }`);
  const file = fileWith(description, "program.uncore");
  const out = join(dirname(file), "out");
  const start = performance.now();
  execFileSync(process.execPath, [CLI, "run", file, "--set", `size=${size}`, "--set", "block=16", "--out", out]);
  const seconds = (performance.now() - start) / 1000;
  const instructions = Number(/^simInsts\s+(\d+)/m.exec(readFileSync(join(out, "stats.txt"), "utf8"))[1]);
  console.log(`matmul, ${mode}: ${(instructions / seconds / 1e6).toFixed(1)} million instructions a second`);
}
