// Writes dist/THIRD-PARTY-NOTICES.md: the licence of every package that ends up in a bundle.
import { build } from "esbuild";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

async function bundledFolders(platform, ...sources) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: sources.map((folder) => `${folder}/**/*.entry.ts`),
    platform,
    mainFields: ["module", "main"],
    external: ["vscode", "@napi-rs/nice"],
    bundle: true,
    outdir: "dist",
    write: false,
    metafile: true,
    logLevel: "error",
  });
  return Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
}

function noticeOf(folder) {
  const { name, version, license, repository, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|third-?party-?notices)/i.test(file));
  const texts = files.map((file) => `\`\`\`\`text\n${readFileSync(join(folder, file), "utf8").trim()}\n\`\`\`\``);
  const facts = { Licence: license, Author: author?.name ?? author, Source: repository?.url ?? repository };
  const list = Object.entries(facts).flatMap(([label, value]) => (value ? [`- ${label}: ${value}`] : []));
  return [`## ${name} ${version}`, list.join("\n"), ...texts].join("\n\n");
}

const folders = await Promise.all([bundledFolders("node", "client", "server"), bundledFolders("browser", "webview")]);
const notices = [...new Set(folders.flat().map((folder) => noticeOf(resolve(root, folder))))].sort();
const heading = "# Third-party notices\n\nUncore's bundles contain these packages, unmodified but for bundling.";
mkdirSync(join(root, "dist"), { recursive: true });
writeFileSync(join(root, "dist", "THIRD-PARTY-NOTICES.md"), `${[heading, ...notices].join("\n\n")}\n`);
