// Writes dist/api.d.ts from the source. It is one file of ambient modules, so that a copy of it beside a user's
// component types `import ... from "uncore"` with nothing installed.
import { mkdirSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const root = fileURLToPath(new URL("..", import.meta.url));
const ENTRY = "api/api.entry";
const RELATIVE_IMPORT = /(from |import\()"(\.[^"]*)"/g;

const pathOf = (module) => join(root, "server", "src", `${module}.ts`);
const nameOf = (module) => (module === ENTRY ? "uncore" : `uncore/internal/${module}`);

const { config } = ts.readConfigFile(join(root, "tsconfig.base.json"), ts.sys.readFile);
const emitting = { noEmit: false, declaration: true, emitDeclarationOnly: true, noCheck: true };
const settings = { ...config.compilerOptions, ...emitting, lib: ["es2023", "webworker"], types: [] };
const program = ts.createProgram([pathOf(ENTRY)], ts.convertCompilerOptionsFromJson(settings, root).options);

function declarationsOf(module) {
  let text;
  const source = program.getSourceFile(pathOf(module));
  if (source) program.emit(source, (_, emitted) => (text = emitted));
  if (text === undefined) throw new Error(`no declarations could be made for ${module}`);
  return text;
}

const modules = new Set([ENTRY]);
const blocks = [];
for (const module of modules) {
  const body = declarationsOf(module)
    .replace(RELATIVE_IMPORT, (_, lead, path) => {
      const imported = posix.join(posix.dirname(module), path);
      modules.add(imported);
      return `${lead}"${nameOf(imported)}"`;
    })
    .replace(/^(export )?declare /gm, "$1")
    // A user's file is compiled alone, and reads these as the objects that they also are.
    .replace(/^(export )?const enum /gm, "$1enum ");
  blocks.push(`declare module "${nameOf(module)}" {\n${body}}\n`);
}

mkdirSync(join(root, "dist"), { recursive: true });
writeFileSync(join(root, "dist", "api.d.ts"), `// Uncore's types. Generated: do not edit.\n${blocks.join("")}`);
