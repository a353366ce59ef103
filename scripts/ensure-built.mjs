// Lets `npm start` and `npm test` work in a fresh clone: installs what is missing, then builds.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const run = (command) => execSync(command, { stdio: "inherit" });

if (!existsSync("node_modules/esbuild")) run("npm ci --ignore-scripts");
run("node scripts/build.mjs");
