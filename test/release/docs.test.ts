import assert from "node:assert/strict";
import { execFile, execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import { promisify } from "node:util";
import { Debuggee, example } from "../debug/client";
import { CLI } from "../support/command-line";
import { copyFromProject, scratch } from "../support/scratch";
import { mistakesIn } from "./fragments";
import { anchorsOf, blocksOf, commandsOf, filesUnder, PAGES, relativeLinksOf, ROOT, textOf } from "./manual";

type Test = [title: string, body: () => Promise<void>];

const LONGEST_COMMAND_MS = 180_000;
const EXAMPLES = readdirSync(join(ROOT, "examples")).filter((name) => name.endsWith(".uncore"));

/** Rejects, with the command and its messages, unless the exit status is 0. */
const succeed = (cwd: string, args: string[], script = CLI) =>
  promisify(execFile)(process.execPath, [script, ...args], { cwd, timeout: LONGEST_COMMAND_MS });

function copyOfExamples() {
  const cwd = scratch();
  copyFromProject("examples", cwd);
  return cwd;
}

/** The word that makes a command need a partner, a cluster or an editor, which other tests supply. */
const partnerOf = (args: string[]) =>
  args.find((word, at) => (at === 0 ? ["lsp", "dap"] : ["--slurm", "--cancel"]).includes(word));

/** The example that a command runs as it is, if it does. */
const exampleRunBy = (args: string[]) => /^run examples\/([\w-]+\.uncore)( --out \w+)?$/.exec(args.join(" "))?.[1];

async function runInSilence(cwd: string, args: string[]) {
  const { stdout, stderr } = await succeed(cwd, args);
  assert.equal(stderr, "");
  assert.ok(existsSync(resolve(cwd, /^Results: (.*)$/m.exec(stdout)![1], "stats.txt")));
}

/** Debian's pandas is for the system's Python, which need not be the first on the path. */
function assertRunsInPandas(cwd: string, script: string) {
  const python = ["python3", "/usr/bin/python3"].find((name) => spawnSync(name, ["-c", "import pandas"]).status === 0);
  if (python === undefined) {
    assert.notEqual(process.env.CI, "true", "CI must install pandas");
    return console.warn("\nSKIPPED the manual's Python script: install pandas (python3-pandas)\n");
  }
  const printed = execFileSync(python, ["-c", script], { cwd, encoding: "utf8" });
  assert.match(printed, /0\.\d+/);
  assert.doesNotMatch(printed, /NaN/);
}

/** Declares tests whose work goes on two at a time. */
function inPairs(tests: Test[]) {
  const started = new Map<number, Promise<void>>();
  const start = (at: number) => started.get(at) ?? started.set(at, tests[at][1]()).get(at)!;
  let next = 0;
  async function lane() {
    while (next < tests.length) await start(next++).catch(() => {});
  }
  let lanes: Promise<unknown>;
  before(() => void (lanes = Promise.all([lane(), lane()])));
  after(() => ((next = tests.length), lanes));
  tests.forEach(([title], at) => it(title, () => start(at)));
}

describe("the manual", function () {
  this.timeout(3 * LONGEST_COMMAND_MS);

  it("links only to files and headings that exist", () => {
    const isBroken = (page: string, link: string) => {
      const [path, anchor] = link.split("#");
      const target = path === "" ? page : posix.join(posix.dirname(page), path);
      return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
    };
    const links = PAGES.flatMap((page) => relativeLinksOf(page).map((link) => [page, link]));
    assert.ok(links.length > PAGES.length);
    assert.deepEqual(
      links.filter(([page, link]) => isBroken(page, link)),
      [],
    );
  });

  it("lists every page in the README", () => {
    const listed = relativeLinksOf("README.md");
    assert.deepEqual(
      PAGES.filter((page) => posix.dirname(page) === "docs" && !listed.includes(page)),
      [],
    );
  });

  it("has descriptions that check without a warning", async () => {
    const cwd = join(copyOfExamples(), "examples");
    const files = PAGES.flatMap((page) =>
      blocksOf(page, "uncore").map((text, at) => {
        const file = `${page.replaceAll("/", "-")}-${at + 1}.uncore`;
        writeFileSync(join(cwd, file), text);
        return file;
      }),
    );
    assert.equal((await succeed(cwd, ["check", ...files])).stderr, "");
  });

  it("has fragments that lack nothing but their surroundings", () => {
    const fragments = PAGES.flatMap((page) => blocksOf(page, "uncore-fragment"));
    assert.notEqual(fragments.length, 0);
    assert.deepEqual(fragments.flatMap(mistakesIn), []);
    for (const misspelt of ["cpu: O3CPU { workload = app, numFTQ = 1 }", "range = interleave(0..2GiB, way = 3)"]) {
      assert.notDeepEqual(mistakesIn(misspelt), []);
    }
  });

  it("has a launch configuration that launches", async () => {
    const [configuration] = blocksOf("docs/debugging.md", "json").map((text) => JSON.parse(text));
    const program = example("false-sharing");
    const debug = await Debuggee.atEntry(program, { ...configuration, program });
    await debug.close();
    assert.equal(debug.stopped.reason, "entry");
  });

  it("has components that load", async () => {
    const sources = PAGES.flatMap((page) => blocksOf(page, "ts"));
    const cwd = scratch(Object.fromEntries(sources.map((text, at) => [`${at}.ts`, text])));
    writeFileSync(join(cwd, "all.uncore"), sources.map((_, at) => `import "${at}.ts"`).join("\n"));
    assert.notEqual(sources.length, 0);
    assert.equal((await succeed(cwd, ["check", "all.uncore"])).stderr, "");
  });

  it("has examples that check in silence", async () => {
    const { stdout, stderr } = await succeed(join(ROOT, "examples"), ["check", ...EXAMPLES]);
    assert.equal(stdout + stderr, "");
  });

  it("leaves to other tests only the commands that they cover", () => {
    const others = filesUnder("test", ".ts").filter((file) => !file.startsWith("test/release/"));
    const source = others.map(textOf).join("\n");
    const partners = PAGES.flatMap(commandsOf).flatMap((args) => partnerOf(args) ?? []);
    assert.deepEqual(
      partners.filter((word) => !source.includes(`"${word}"`)),
      [],
    );
  });

  describe("runs", () => {
    const pages = PAGES.map((page) => [page, commandsOf(page).filter((args) => !partnerOf(args))] as const);
    const commandTests = pages
      .filter(([, commands]) => commands.length > 0)
      .map(([page, commands]): Test => [
        `the commands of ${page}, in order`,
        async () => {
          const cwd = copyOfExamples();
          for (const args of commands) await (exampleRunBy(args) ? runInSilence : succeed)(cwd, args);
          for (const script of blocksOf(page, "python")) assertRunsInPandas(cwd, script);
        },
      ]);
    const runByPages = pages.flatMap(([, commands]) => commands.map(exampleRunBy));
    const exampleTests = EXAMPLES.filter((name) => !runByPages.includes(name)).map((name): Test => [
      `examples/${name}`,
      () => runInSilence(scratch(), ["run", join(ROOT, "examples", name), "--out", "out"]),
    ]);
    const scriptTests = PAGES.flatMap((page) =>
      blocksOf(page, "js").map((script): Test => [
        `the script in ${page}`,
        async () => {
          const cwd = copyOfExamples();
          for (const name of ["dist", "package.json"]) copyFromProject(name, join(cwd, "node_modules", "uncore"));
          writeFileSync(join(cwd, "script.mjs"), script);
          await succeed(cwd, [], "script.mjs");
        },
      ]),
    );
    inPairs([...commandTests, ...scriptTests, ...exampleTests]);
  });
});
