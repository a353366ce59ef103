// Packs the built extension as uncore-VERSION.vsix in the project's root, or as the file given.
import { createVSIX } from "@vscode/vsce";
import { cpSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const LARGEST_BYTES = 10e6;

const root = fileURLToPath(new URL("..", import.meta.url));
const { files, scripts, devDependencies, ...manifest } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const packagePath = resolve(process.argv[2] ?? join(root, `${manifest.name}-${manifest.version}.vsix`));

/** The Marketplace shows only images and links with a web address, which a path has only if there is a repository. */
function withoutLocalLinks(markdown) {
  return markdown.replace(/!\[[^\]]*\]\((?!https:)[^)]*\)/g, "").replace(/\[([^\]]*)\]\((?!https:|#)[^)]*\)/g, "$1");
}

const stage = mkdtempSync(join(tmpdir(), "uncore-package-"));
try {
  const filter = (path) => basename(path) !== "uncore-runs" && !basename(path).includes(".cache");
  for (const name of [...files.filter((pattern) => !pattern.startsWith("!")), "LICENSE", "README.md"]) {
    cpSync(join(root, name), join(stage, name), { recursive: true, filter });
  }
  const readme = join(stage, "README.md");
  if (!manifest.repository) writeFileSync(readme, withoutLocalLinks(readFileSync(readme, "utf8")));
  writeFileSync(join(stage, "package.json"), JSON.stringify(manifest, null, 2));
  writeFileSync(join(stage, ".vscodeignore"), "");
  await createVSIX({ cwd: stage, packagePath, dependencies: false, allowMissingRepository: true });
} finally {
  rmSync(stage, { recursive: true, force: true });
}

if (statSync(packagePath).size > LARGEST_BYTES) {
  console.error(`${packagePath} is larger than ${LARGEST_BYTES / 1e6} MB`);
  process.exitCode = 1;
}
