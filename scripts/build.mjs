// Bundles every `NAME.entry.ts` under client, server and webview into dist/NAME.js.
// With names as arguments, builds only those.
import { build } from "esbuild";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { compiledSimulator } from "./compiled-simulator.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const wanted = process.argv.slice(2);
const began = Date.now();
/** Holds the time at which the last whole build began, for ensure-built.mjs. */
const stamp = join(root, "dist", "build.cache");
rmSync(stamp, { force: true });

function entriesUnder(...folders) {
  return folders
    .map((folder) => join(root, folder))
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => file.endsWith(".entry.ts"))
    .map((file) => ({ in: file, out: basename(file, ".entry.ts") }))
    .filter((entry) => wanted.length === 0 || wanted.includes(entry.out));
}

const common = {
  absWorkingDir: root,
  bundle: true,
  outdir: "dist",
  logLevel: "warning",
  // Inlines constants and enums across files, which the simulator's hot paths rely on.
  minifySyntax: true,
};

await Promise.all([
  build({
    ...common,
    entryPoints: entriesUnder("client", "server"),
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    external: ["vscode", "@napi-rs/nice"],
    plugins: [compiledSimulator()],
  }),
  build({ ...common, entryPoints: entriesUnder("webview"), platform: "browser", target: "es2022", minify: true }),
]);

const [launcher, cli] = ["uncore.js", "cli.js"].map((name) => join(root, "dist", name));
if (existsSync(launcher)) chmodSync(launcher, 0o755);
// The launcher reads it a byte to a character. esbuild has escaped all else but comments and regular expressions.
const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
if (existsSync(cli)) writeFileSync(cli, readFileSync(cli, "utf8").replace(/[\u0080-\uffff]/g, escape));
if (wanted.length === 0) writeFileSync(stamp, `${began}`);
