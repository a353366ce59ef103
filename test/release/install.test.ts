import assert from "node:assert/strict";
import { execFileSync, execSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { copyFromProject, scratch } from "../support/scratch";
import { ROOT, textOf } from "./manual";

/** Through a shell, which is how Windows finds npm. It needs no network, since the package depends on nothing. */
function shell(cwd: string, command: string) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name));
  const env = { ...Object.fromEntries(inherited), npm_config_offline: "true", npm_config_cache: join(cwd, ".npm") };
  return execSync(command, { cwd, env, encoding: "utf8", stdio: "pipe" });
}

/** Packs a copy without scripts, since `npm pack` would otherwise rebuild the bundles under the other tests. */
function pack() {
  const stage = scratch();
  const manifest = { ...JSON.parse(textOf("package.json")), scripts: {} };
  for (const name of [...manifest.files.filter((pattern) => !pattern.startsWith("!")), "README.md", "LICENSE"]) {
    copyFromProject(name, stage);
  }
  writeFileSync(join(stage, "package.json"), JSON.stringify(manifest));
  return readFileSync(join(stage, shell(stage, "npm pack --silent").trim()));
}

describe("the npm package, installed in a folder with blanks and accents in its name,", function () {
  this.timeout(180_000);
  let cwd: string;

  before(() => {
    const home = "my études";
    cwd = join(scratch({ [`${home}/package.json`]: "{}", [`${home}/uncore.tgz`]: pack() }), home);
    shell(cwd, "npm install --no-audit --no-fund ./uncore.tgz");
  });

  it("brings no other package", () => {
    assert.deepEqual(
      readdirSync(join(cwd, "node_modules")).filter((name) => !name.startsWith(".")),
      ["uncore"],
    );
  });

  it("credits the packages in its bundles", () => {
    const notices = readFileSync(join(cwd, "node_modules/uncore/dist/THIRD-PARTY-NOTICES.md"), "utf8");
    for (const name of ["commander", "vscode-languageserver", "elkjs"])
      assert.match(notices, RegExp(`^## ${name} `, "m"));
  });

  it("runs an example, with a component in TypeScript", () => {
    const summary = shell(cwd, "npx uncore run node_modules/uncore/examples/own-policy.uncore --out out");
    assert.match(summary, /miss rate/);
    assert.ok(existsSync(join(cwd, "out", "stats.txt")));
  });

  it("sweeps over a packed trace, which takes its worker threads", () => {
    shell(cwd, "npx uncore trace describe node_modules/uncore/examples/traces/lookups.txt.gz --to mine.uncore");
    assert.match(shell(cwd, "npx uncore sweep mine.uncore --vary l2.size=128KiB,256KiB"), /2 complete/);
  });

  it("can be imported and required", () => {
    writeFileSync(join(cwd, "a.mjs"), 'import { run } from "uncore"; console.log(typeof run);');
    writeFileSync(join(cwd, "a.cjs"), 'console.log(typeof require("uncore").run);');
    assert.deepEqual([shell(cwd, "node a.mjs"), shell(cwd, "node a.cjs")], ["function\n", "function\n"]);
  });
});

describe("the extension's package", () => {
  it("is under 10 MB, with its icon, licence, notices and README", () => {
    const file = join(scratch(), "uncore.vsix");
    execFileSync(process.execPath, [join(ROOT, "scripts/package.mjs"), file], { stdio: "pipe" });
    const archive = readFileSync(file);
    assert.ok(archive.length < 10e6);
    // A zip file holds its entries' names as they are.
    const wanted = ["media/icon.png", "LICENSE.txt", "dist/THIRD-PARTY-NOTICES.md", "readme.md", "dist/extension.js"];
    assert.deepEqual(
      wanted.filter((name) => !archive.includes(`extension/${name}`)),
      [],
    );
  });
});
