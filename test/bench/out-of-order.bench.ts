// Instructions a second of the out-of-order core, start-up included.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CLI } from "../support/command-line";
import { example } from "../support/programs";
import { scratch } from "../support/scratch";

const CASES = {
  "sprawl, decoupled with prefetching": { prefetch: true, cmd: [example("sprawl"), "300"] },
  "sprawl, coupled": { prefetch: false, cmd: [example("sprawl"), "150"] },
  "matmul, coupled": { prefetch: false, cmd: [example("matmul"), "72", "16"] },
};

for (const [label, { prefetch, cmd }] of Object.entries(CASES)) {
  const description = readFileSync(example("../front-end.uncore"), "utf8").replace(
    /\["programs.*\]/,
    JSON.stringify(cmd),
  );
  const cwd = scratch({ "core.uncore": description });
  const start = performance.now();
  execFileSync(process.execPath, [CLI, "run", "core.uncore", "--set", `prefetch=${prefetch}`, "--out", "out"], { cwd });
  const seconds = (performance.now() - start) / 1000;
  const instructions = Number(/^simInsts\s+(\d+)/m.exec(readFileSync(join(cwd, "out", "stats.txt"), "utf8"))[1]);
  console.log(`O3CPU, ${label}: ${(instructions / seconds / 1e6).toFixed(2)} million instructions a second`);
}
