import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loadSystem } from "../../server/src/run/load";
import { scratch } from "../support/scratch";

const root = join(__dirname, "../..");
const read = (...path) => readFileSync(join(root, ...path));

describe("what a newcomer is given to start from", () => {
  const templates = readdirSync(join(root, "media/templates")).map((name) => [
    name,
    String(read("media/templates", name)),
  ]);
  const sample = /```uncore\n(.*?)```/s.exec(String(read("media/walkthrough/describe.md")))[1];

  for (const [name, text] of [...templates, ["the walkthrough's sample", sample]]) {
    it(`${name} checks without a warning`, () => {
      const folder = scratch({ "a.uncore": text, "a.out": read("examples/programs/threads") });
      assert.deepEqual(
        loadSystem(join(folder, "a.uncore")).problems.filter(({ severity }) => severity !== "hint"),
        [],
      );
    });
  }

  it("has every file that the manifest names", () => {
    const named = String(read("package.json")).match(/(?<="(\.\/)?)(media|syntaxes|docs)\/[^"]+/g);
    assert.ok(named.length > 5);
    for (const path of named) assert.ok(read(path).length > 0);
  });
});
