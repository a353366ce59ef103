// Installs VS Code's own server and workbench, from the npm package code-server, for the editor tests.
// It needs npm, tar, ripgrep, python3, make and g++. UNCORE_VSCODE_HOST names the folder that caches it.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { findOnPath, HOST_VERSION, hostFolder, hostIsInstalled, installedMarker, vscodeFolder } from "./places.mjs";

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: ["ignore", "inherit", "inherit"] });

function unpack() {
  const archive = `code-server-${HOST_VERSION}.tgz`;
  rmSync(join(hostFolder, "package"), { recursive: true, force: true });
  mkdirSync(hostFolder, { recursive: true });
  run(hostFolder, "npm", "pack", "--loglevel=error", `code-server@${HOST_VERSION}`);
  run(hostFolder, "tar", "xzf", archive, "--no-same-owner");
  rmSync(join(hostFolder, archive));
}

function installDependencies(ripgrep) {
  // The install scripts download binaries, so the three native modules that matter are built here instead.
  run(vscodeFolder, "npm", "install", "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error");
  for (const name of ["@vscode/spdlog", "native-watchdog", "node-pty"]) {
    run(vscodeFolder, "npm", "explore", name, "--", "node-gyp", "rebuild", "--silent");
  }
  const bin = join(vscodeFolder, "node_modules/@vscode/ripgrep/bin");
  mkdirSync(bin, { recursive: true });
  symlinkSync(ripgrep, join(bin, "rg"));
  const archiveAlias = join(vscodeFolder, "node_modules.asar");
  if (!existsSync(archiveAlias)) symlinkSync("node_modules", archiveAlias);
}

if (!hostIsInstalled()) {
  const ripgrep = findOnPath("rg");
  if (!ripgrep) {
    console.error("The VS Code host needs ripgrep (rg) on the PATH.");
    process.exit(1);
  }
  unpack();
  installDependencies(ripgrep);
  writeFileSync(installedMarker, "");
}
console.log(`The VS Code host is in ${hostFolder}.`);
