// Rewrites every generated file, by running each scripts/generate-NAME in turn.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

for (const name of readdirSync(new URL(".", import.meta.url)).filter((file) => file.startsWith("generate-"))) {
  const args = ["-r", "./test/support/setup.cjs", `scripts/${name}`];
  if (spawnSync(process.execPath, args, { cwd: root, stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
