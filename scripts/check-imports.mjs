// Usage: node scripts/check-imports.mjs FOLDER...
// For every config.ini under the folders: importing it and running the description must give the statistics of running
// the config itself, and any config.json beside it must import to the same description.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const cli = fileURLToPath(new URL("../dist/cli.js", import.meta.url));

function uncore(...args) {
  const { status, stderr } = spawnSync(process.execPath, [cli, ...args], {
    encoding: "utf8",
    stdio: ["ignore", "ignore", "pipe"],
  });
  if (status !== 0) throw new Error(`uncore ${args[0]}: ${stderr.trim().split("\n")[0]}`);
  return stderr;
}

function imported(config, description) {
  const warnings = uncore("import", config, "--to", description);
  if (warnings !== "") throw new Error(warnings.trim());
  return readFileSync(description, "utf8").replace(/^#.*\n/gm, "");
}

/** Names and values, sorted, since a description lists its components in another order. */
function results(input, out) {
  uncore("run", input, "--out", out, "--quiet");
  const lines = readFileSync(join(out, "stats.txt"), "utf8").split("\n");
  const output = existsSync(join(out, "stdout.txt")) ? readFileSync(join(out, "stdout.txt"), "utf8") : "";
  return [...lines.map((line) => line.split(/\s+/, 2).join(" ")).sort(), output];
}

function check(config, scratch) {
  const description = join(scratch, "imported.uncore");
  const json = join(dirname(config), "config.json");
  const fromJson = existsSync(json) ? imported(json, description) : undefined;
  const fromIni = imported(config, description);
  if (fromJson !== undefined && fromJson !== fromIni) throw new Error("config.json imports differently");
  const [expected, actual] = [results(config, join(scratch, "a")), results(description, join(scratch, "b"))];
  const at = expected.findIndex((line, index) => line !== actual[index]);
  if (at >= 0) throw new Error(`the config gives ${expected[at]}, but the description ${actual[at]}`);
}

const configs = process.argv
  .slice(2)
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((file) => basename(file) === "config.ini")
  .sort();
if (configs.length === 0) {
  console.error("usage: node scripts/check-imports.mjs FOLDER..., with a config.ini somewhere under them");
  process.exit(2);
}

let failures = 0;
for (const config of configs) {
  const scratch = mkdtempSync(join(tmpdir(), "uncore-import-"));
  try {
    check(config, scratch);
  } catch (error) {
    failures++;
    console.log(`FAIL ${dirname(config)}: ${error.message}`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
console.log(`${configs.length - failures} of ${configs.length} configs import to a description with the same results`);
process.exitCode = failures === 0 ? 0 : 1;
