// Compiled code exists only in a bundle, so its tests bundle the modules that they drive.
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";
import { scratch } from "./scratch";

export const ROOT = join(__dirname, "../..");

export const buildScript = () => import("../../scripts/compiled-simulator.mjs");

/** The exports of these modules, named from the project's root, with the simulator's compilation or another. */
export async function bundled(modules: string[], compilation = undefined) {
  const outdir = scratch();
  const contents = [...modules, "server/src/run/compiled"].map((path) => `export * from "./${path}";`).join("\n");
  await build({
    stdin: { contents, resolveDir: ROOT },
    absWorkingDir: ROOT,
    tsconfig: join(ROOT, "tsconfig.base.json"),
    bundle: true,
    platform: "node",
    mainFields: ["module", "main"],
    outdir,
    logLevel: "error",
    plugins: [(await buildScript()).compiledSimulator(compilation)],
  });
  return createRequire(__filename)(join(outdir, "stdin.js"));
}

export function fit(engine) {
  do engine.fitFurther();
  while (engine.isFitting);
}
