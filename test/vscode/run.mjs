// Runs the editor tests on the built extension: `suite/` inside VS Code, and `journeys/` through its user interface.
// With `suite` or `journeys` as the first argument, runs only that part; further arguments go to the journeys' mocha.
import { downloadAndUnzipVSCode, runTests } from "@vscode/test-electron";
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findChromium, findOnPath, hostIsInstalled, root } from "./host/places.mjs";
import { runSuiteInHost } from "./host/run-suite.mjs";

const [part, ...mochaArguments] = process.argv.slice(2);
const skipped = [];

const node = (args, env) =>
  execFileSync(process.execPath, args, { cwd: root, stdio: "inherit", env: { ...process.env, ...env } });

/** The executable that UNCORE_VSCODE names or, where there is a screen to show it on, a downloaded one. */
async function findDesktop() {
  if (process.env.UNCORE_VSCODE) return process.env.UNCORE_VSCODE;
  if (process.platform === "linux" && !process.env.DISPLAY) return undefined;
  return downloadAndUnzipVSCode().catch((error) => console.error(`No desktop VS Code: ${error.message ?? error}`));
}

function findHost() {
  if (process.platform === "win32" || !findChromium()) return false;
  if (hostIsInstalled() || !["rg", "python3", "make", "g++"].every((tool) => findOnPath(tool)))
    return hostIsInstalled();
  try {
    node(["test/vscode/host/install.mjs"]);
  } catch {
    console.error("The VS Code host could not be installed.");
  }
  return hostIsInstalled();
}

async function runSuite(scratch, hasHost) {
  const vscodeExecutablePath = await findDesktop();
  if (!vscodeExecutablePath && !hasHost) return skipped.push("the suite that runs inside VS Code");
  // VS Code gives its API to a file by the extension folder that holds it.
  const outdir = join(root, ".vscode-test", "suite");
  rmSync(outdir, { recursive: true, force: true });
  const entryPoints = ["test/vscode/suite/index.ts", "test/vscode/suite/*.test.ts"];
  await build({
    absWorkingDir: root,
    entryPoints,
    outdir,
    bundle: true,
    platform: "node",
    external: ["vscode", "mocha"],
  });
  const paths = { extensionDevelopmentPath: root.replace(/[\\/]$/, ""), extensionTestsPath: join(outdir, "index.js") };
  const workspace = mkdtempSync(join(scratch, "workspace-"));
  if (!vscodeExecutablePath) return runSuiteInHost({ ...paths, workspace });
  return runTests({ ...paths, vscodeExecutablePath, launchArgs: [workspace, "--disable-workspace-trust"] });
}

function runJourneys(scratch, hasHost) {
  if (!hasHost) return skipped.push("the journeys through the installed .vsix");
  const vsix = join(scratch, "uncore.vsix");
  node(["scripts/package.mjs", vsix]);
  const files = mochaArguments.length > 0 ? mochaArguments : ["test/vscode/journeys/*.journey.mjs"];
  const options = ["--no-config", "--reporter=spec", "--timeout=180000", "--retries=2", "--fail-zero", "--exit"];
  return node(["node_modules/mocha/bin/mocha.js", ...options, ...files], { UNCORE_VSIX: vsix });
}

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "uncore-editor-tests-")));
const hasHost = findHost();
for (const [name, run] of Object.entries({ suite: runSuite, journeys: runJourneys })) {
  try {
    if (part === undefined || part === name) await run(scratch, hasHost);
  } catch (error) {
    console.error(`The editor ${name} failed: ${error.message}`);
    process.exitCode = 1;
  }
}
rmSync(scratch, { recursive: true, force: true });

if (skipped.length > 0) {
  const rule = "!".repeat(100);
  const needs = "They need Chromium, ripgrep, python3, make and g++ on Linux or macOS. See docs/editor.md.";
  console.error(
    [rule, ...skipped.map((what) => `SKIPPED, for want of a VS Code to run in: ${what}`), needs, rule].join("\n"),
  );
  if (process.env.CI === "true") process.exitCode = 1;
}
