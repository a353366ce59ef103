// An esbuild plugin that adds the simulator's WebAssembly form to a bundle. Run by itself, it lists what stays JavaScript.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const simulator = join(root, "server", "src", "sim");
export const runtime = join(simulator, "compiled");
const cache = join(root, "node_modules", ".cache", "uncore");

function filesUnder(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => join(folder, file))
    .sort();
}

export function loadCompiler() {
  const outfile = join(cache, `compiler.${process.pid}.cjs`);
  const entryPoints = [join(root, "compiler", "compile.ts")];
  buildSync({ entryPoints, outfile, bundle: true, platform: "node", external: ["typescript"] });
  try {
    return createRequire(import.meta.url)(outfile);
  } finally {
    rmSync(outfile);
  }
}

/** Type checking takes seconds, so the result is kept until a source changes. */
export function compilation() {
  const hash = createHash("sha256");
  for (const file of [...filesUnder(simulator), ...filesUnder(join(root, "compiler"))])
    hash.update(file).update(readFileSync(file));
  const key = hash.digest("hex");
  const stored = join(cache, "compilation.json");
  const earlier = existsSync(stored) ? JSON.parse(readFileSync(stored, "utf8")) : undefined;
  if (earlier?.key === key) return earlier;
  const sources = filesUnder(simulator).filter((file) => !file.startsWith(runtime));
  const result = { key, ...loadCompiler().compile(root, sources, runtime) };
  mkdirSync(cache, { recursive: true });
  writeFileSync(`${stored}.${process.pid}`, JSON.stringify(result));
  renameSync(`${stored}.${process.pid}`, stored);
  return result;
}

export function compiledSimulator({ replacements, files } = compilation()) {
  return {
    name: "compiled-simulator",
    setup(build) {
      const { absWorkingDir = ".", outdir } = build.initialOptions;
      const folder = resolve(absWorkingDir, outdir);
      mkdirSync(folder, { recursive: true });
      for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content, "base64");
      build.onLoad({ filter: /\.ts$/ }, ({ path }) =>
        path in replacements ? { contents: replacements[path], loader: "ts" } : undefined,
      );
    },
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(compilation().leftToJavaScript.join("\n"));
