// Runs the benchmarks in test/bench one after another, or those named: npm run bench -- editor traces
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const folder = join(root, "test", "bench");
const files = new Map(
  readdirSync(folder)
    .filter((file) => file.includes(".bench."))
    .map((file) => [file.split(".")[0], file]),
);
const wanted = process.argv.length > 2 ? process.argv.slice(2) : [...files.keys()];

for (const name of wanted) {
  if (!files.has(name)) {
    console.error(`There is no benchmark named ${name}. There are: ${[...files.keys()].join(", ")}.`);
    process.exit(2);
  }
  console.log(`\n${name}`);
  const args = ["-r", "./test/support/setup.cjs", join(folder, files.get(name))];
  if (spawnSync(process.execPath, args, { cwd: root, stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
