// Lets `npm start` and `npm test` work in a fresh clone: installs what is missing, then builds if the source is newer.
import { execSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

const FOLDERS = ["client", "compiler", "scripts", "server", "webview"];
const FILES = ["package.json", "package-lock.json", "tsconfig.base.json"];
const STAMP = "dist/build.cache";

const run = (command) => execSync(command, { stdio: "inherit" });

function isBuilt() {
  if (!existsSync(STAMP)) return false;
  const builtAt = Number(readFileSync(STAMP, "utf8"));
  const within = FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  // Folders count too, since removing a file changes only its folder.
  return [...FOLDERS, ...FILES, ...within].every((path) => statSync(path).ctimeMs < builtAt);
}

if (!existsSync("node_modules/esbuild")) run("npm ci --ignore-scripts");
if (!isBuilt()) run("node scripts/build.mjs");
