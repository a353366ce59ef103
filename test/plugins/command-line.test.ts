import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readResults } from "../../server/src/api/scripting";
import { sourcesOf } from "../../server/src/plugins/load";
import { loadSystem } from "../../server/src/run/load";
import { startUncore, uncore } from "../support/command-line";
import { scratch } from "../support/scratch";
import { lruCopy, USES_MY_LRU } from "./samples";

const folderWith = (code, more = {}) => scratch({ "mine.ts": code, "a.uncore": USES_MY_LRU, ...more });

function problemsIn(folder) {
  const { problems } = loadSystem(join(folder, "a.uncore"));
  return problems.map(({ origin, message }) =>
    `${origin.file}:${origin.line}: ${message}`.replaceAll(join(folder, "/"), ""),
  );
}

describe("loading a user's component", () => {
  const mistakes = {
    "a syntax error": [lruCopy({ top: "const = 1;" }), /^mine.ts:4: Unexpected token$/],
    "an error that only V8 finds": [lruCopy({ top: "let a; let a;" }), /^mine.ts:4: SyntaxError: Identifier 'a'/],
    "an exception": [lruCopy({ top: "(null as any).x;" }), /^mine.ts:4: TypeError: Cannot read/],
    "an exception, with Windows line ends": [
      lruCopy({ top: "throw new Error('no');" }).replaceAll("\n", "\r\n"),
      /^mine.ts:4: no$/,
    ],
    "a missing file": [
      lruCopy({ top: "import './gone';" }),
      /^mine.ts:4: cannot import .\/gone: there is no such file$/,
    ],
    "no component": ["export const a = 1;", /^a.uncore:1: cannot import mine.ts: it exports no component/],
    "a missing method": [lruCopy().replace("used(", "touched("), /MyLRU: its class needs the method used$/],
    "a missing base": [lruCopy().replace("extends: replacementPolicySpec,", ""), /must both extend ReplacementPolicy/],
    "a bare value as a parameter": [lruCopy({ declares: "params: { ways: 4 }" }), /ways must be made by one of/],
    "a preset's name": [lruCopy().replace('"MyLRU"', '"LIPRP"'), /LIPRP: this name is taken/],
    "an exception in a rule": [
      lruCopy({ declares: "rules: [{ code: 'x', severity: 'error', doc: 'x', check() { throw new Error('no'); } }]" }),
      /its check x failed: mine.ts:5: no$/,
    ],
  };
  for (const [title, [code, expected]] of Object.entries(mistakes)) {
    it(`gives one message for ${title}`, () => {
      const problems = problemsIn(folderWith(code));
      assert.equal(problems.length, 1, problems.join("\n"));
      assert.match(problems[0], expected);
    });
  }

  it("follows its imports, and takes a change to any of them", () => {
    const folder = folderWith(lruCopy({ top: "import './lib/helper.js';" }), {
      "lib/helper.ts": "\nthrow new Error('old');",
    });
    assert.deepEqual(problemsIn(folder), [`${join("lib", "helper.ts")}:2: old`]);
    writeFileSync(join(folder, "lib/helper.ts"), "export {};");
    assert.deepEqual(problemsIn(folder), []);
    assert.deepEqual(sourcesOf({ plugins: [join(folder, "mine.ts")] }), [
      join(folder, "mine.ts"),
      join(folder, "lib/helper.ts"),
    ]);
  });

  it("takes CommonJS, and presets", () => {
    const code = `const { defineComponent, definePreset, replacementPolicySpec, ScoringPolicy } = require("uncore");
      const spec = defineComponent("First", { extends: replacementPolicySpec, brief: "The first way.", doc: "" });
      class First extends ScoringPolicy { static spec = spec; inserted() {} used() {} }
      module.exports = [First, definePreset("MyLRU", spec, "The same.", {})];`;
    assert.deepEqual(problemsIn(scratch({ "mine.js": code, "a.uncore": USES_MY_LRU.replace(".ts", ".js") })), []);
  });

  it("accepts the start of every kind", () => {
    const folder = join(__dirname, "../../media/components");
    const starts = readdirSync(folder).filter((name) => name.endsWith(".uncore"));
    assert.equal(starts.length, 5);
    for (const name of starts) {
      const out = scratch();
      const { status, stderr } = uncore(folder, "run", name, "--out", out);
      assert.deepEqual([status, stderr], [0, ""], name);
      const own = [...readResults(out).stats].filter(([line]) =>
        /\.(victims|repeats|fills|guessedTaken|mine\.requests)$/.test(line),
      );
      assert.ok(own.length > 0 && own.every(([, value]) => value > 0), name);
    }
  });
});

describe("running a user's component", () => {
  it("gives a copy of LRU the results of LRU", () => {
    const folder = folderWith(lruCopy());
    const [mine, lru] = ["MyLRU", "LRURP"].map((policy) => {
      uncore(folder, "run", "a.uncore", "--out", policy, "--set", `Policy=${policy}`);
      return [...readResults(join(folder, policy)).stats].filter(([name]) => !name.startsWith("host"));
    });
    assert.ok(new Map(lru).get("system.cache.replacements") > 1000);
    assert.deepEqual(mine, lru);
  });

  it("reports an exception at its line", () => {
    const { status, stderr } = uncore(folderWith(lruCopy({ victim: "[].reduce(Math.max)" })), "run", "a.uncore");
    assert.deepEqual(
      [status, stderr],
      [1, "mine.ts:11:1: error: TypeError: Reduce of empty array with no initial value\n"],
    );
  });

  it("refuses a victim that was no candidate", () => {
    const { stderr } = uncore(folderWith(lruCopy({ victim: "return -5" })), "run", "a.uncore", "--quiet");
    assert.match(stderr, /^a.uncore:\d+:\d+: error: .*victim returned -5, which is not one of candidates.entries/);
  });

  it("names a victim that is no number, also late in a run", () => {
    const late = lruCopy({ victim: "if (this.events.now > 2e9) return undefined" });
    const { stderr } = uncore(folderWith(late), "run", "a.uncore", "--quiet", "--set", "requests=9000000");
    assert.match(stderr, /^a.uncore:\d+:\d+: error: .*victim returned (NaN|undefined), which is not one of/);
  });

  it("can be stopped in a hang", async () => {
    const child = startUncore(folderWith(lruCopy({ victim: "console.log('stuck'); for (;;);" })), "run", "a.uncore");
    assert.equal(String((await once(child.stderr, "data"))[0]), "stuck\n");
    child.kill("SIGINT");
    const [[message], [status]] = await Promise.all([once(child.stderr, "data"), once(child, "exit")]);
    assert.deepEqual(
      [status, String(message)],
      [1, "uncore: error: the run did not answer, so it was ended without results\n"],
    );
  });

  it("has a page in uncore doc", () => {
    assert.match(
      uncore(folderWith(lruCopy()), "doc", "MyLRU", "--import", "mine.ts").stdout,
      /^MyLRU \(type\)\n {2}Mine\./,
    );
  });
});

describe("comparing runs of a user's component", () => {
  const template = (name) => readFileSync(join(__dirname, "../../media/components", name), "utf8");

  it("shows its figures without loading its code, and refuses a stored figure that is damaged", () => {
    const folder = scratch({ "component.ts": template("component.ts"), "a.uncore": template("component.uncore") });
    assert.equal(uncore(folder, "run", "a.uncore", "--out", "a").status, 0);
    writeFileSync(join(folder, "component.ts"), "process.exit(7);");
    const requests = readResults(join(folder, "a")).stats.get("system.mine.requests").toLocaleString("en-US");
    assert.match(uncore(folder, "compare", "a", "a").stdout, new RegExp(`mine +Requests +${requests} +${requests}`));

    const stored = join(folder, "a", "system.json");
    writeFileSync(stored, readFileSync(stored, "utf8").replace('"formula":"requests"', '"formula":"requests +"'));
    assert.match(uncore(folder, "compare", "a", "a").stderr, /system.json.*damaged/s);
  });
});
