import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { UNITS } from "../../server/src/language/quantities";
import { FUNCTIONS } from "../../server/src/language/resolve/functions";

const GRAMMAR = "syntaxes/uncore.tmLanguage.json";

function checkScript(...args) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  assert.equal(status, 0, stdout + stderr);
}

describe("the grammars", () => {
  it("scope each kind of token", () =>
    checkScript(
      require.resolve("vscode-tmgrammar-test/dist/unit.js"),
      "-g",
      GRAMMAR,
      "test/syntaxes/fixtures/*.uncore",
    ));

  it("know the same units and functions", () => {
    const { numbers, names } = JSON.parse(readFileSync(GRAMMAR, "utf8")).repository;
    const number = new RegExp(numbers.match.replaceAll("\\h", "\\da-f"));
    assert.deepEqual(
      UNITS.map(({ name }) => number.exec(`1${name}`)[2]),
      UNITS.map(({ name }) => name),
    );
    const call = new RegExp(names.patterns.find(({ name }) => name.startsWith("support.function")).match);
    assert.deepEqual(
      [...FUNCTIONS.keys()].filter((name) => !call.test(`${name}(`)),
      [],
    );
  });

  it("have a current parser", () => checkScript("scripts/generate-parser.mjs", "--check"));
});
