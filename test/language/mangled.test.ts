import fc from "fast-check";
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { complete } from "../../server/src/language/editor/completion";
import { inlayHints, semanticTokens } from "../../server/src/language/editor/decorations";
import { quickFixes } from "../../server/src/language/editor/fixes";
import { hover } from "../../server/src/language/editor/hover";
import { definition, rename } from "../../server/src/language/editor/navigation";
import { placeOf } from "../../server/src/language/editor/problem-places";
import { toMarkdown } from "../../server/src/language/editor/rich-text";
import { folds, outline, runnables } from "../../server/src/language/editor/structure";
import { format } from "../../server/src/language/format";
import { builtIns } from "../../server/src/sim/built-ins";
import { analyse, SKETCH, SKETCH_FILES } from "./support";

const shipped = existsSync("examples") ? readdirSync("examples").filter((name) => name.endsWith(".uncore")) : [];
const EXAMPLES = [
  ...Array(8).fill(SKETCH),
  ...shipped.map((name) => readFileSync(`examples/${name}`, "utf8")),
  ...[...builtIns.specs.values()].flatMap(({ example }) => example ?? []),
];

const SCRAPS = [
  ...'{}[]()"`#,:=.*-\\\n\r\0é😀',
  ...["->", "..", "0", "1e999", "0x", " if ", " else ", "none", "index", "__proto__", "constructor", "[*]", "[]", "{}"],
  ...["\nport ", "\nmodule ", "\ntype ", "\nlet ", "\nsystem {", "\nsweep {", '\nimport "', "4096", " - 9999", "Cache"],
];

const edit = fc.record({ seed: fc.nat(), how: fc.nat(5), scrap: fc.constantFrom(...SCRAPS) });

/** Gives the text and where it was last changed. */
function mangle(example, edits) {
  let [text, offset] = [example, 0];
  for (const { seed, how, scrap } of edits) {
    const words = [...text.matchAll(/\w+|\S/g)];
    const word = words[seed % words.length] ?? Object.assign([""], { index: 0 });
    offset = word.index + (how === 0 ? seed % (word[0].length + 1) : 0);
    const [before, after] = [text.slice(0, offset), text.slice(word.index + word[0].length)];
    const other = words[(seed >> 8) % words.length]?.[0] ?? "";
    text = before + ["", after, scrap + after, other + after, word[0] + scrap + after, after.replace(/.*/, "")][how];
  }
  return { text, offset };
}

function useEveryFeature(text, offset) {
  const description = analyse(text, { files: SKETCH_FILES });
  const { program, problems } = description;
  const isInText = ({ source, from, to }) => assert.ok(from >= 0 && from <= to && to <= source.text.length);
  for (const problem of problems) {
    assert.notEqual(problem.code, "rule-failed", problem.message);
    assert.doesNotMatch(problem.message, /undefined|NaN|\[object/);
    isInText(placeOf(description, problem));
    for (const { edits } of quickFixes(description, problem)) for (const { at } of edits) isInText(at);
  }
  for (const at of [offset, Math.min(text.length, offset + 3)]) {
    const { from, to, offers } = complete(description, at);
    assert.ok(from <= at && at <= to && to <= text.length);
    offers[0]?.documentation?.();
    toMarkdown(hover(description, at)?.passages ?? [], true);
    definition(program, at);
    rename(program, at, "fresh");
  }
  semanticTokens(program).forEach(({ at }, index, all) => assert.ok(index === 0 || all[index - 1].at.to <= at.from));
  const hasHead = ({ name, whole, head, children }) =>
    name !== "" && whole.from <= head.from && head.to <= whole.to && children.every(hasHead);
  assert.ok(outline(program.main.statements).every(hasHead));
  inlayHints(description, 0, text.length);
  folds(program.main);
  runnables(program);

  const tidy = format(program.main);
  if (tidy === undefined) return;
  const again = analyse(tidy, { files: SKETCH_FILES });
  assert.equal(tidy.replace(/\s/g, ""), text.replace(/\s/g, ""));
  assert.equal(format(again.program.main), tidy);
  assert.deepEqual(
    again.problems.map(({ code }) => code),
    problems.map(({ code }) => code),
  );
}

describe("a truncated or mangled example", () => {
  it("makes no feature throw, and means the same once formatted", function () {
    const numRuns = Number(process.env.UNCORE_FUZZ_RUNS ?? 250);
    this.timeout(60_000 + 100 * numRuns);
    const mangled = fc
      .tuple(fc.constantFrom(...EXAMPLES), fc.array(edit, { minLength: 1, maxLength: 3 }))
      .map((pair) => mangle(...pair));
    fc.assert(
      fc.property(mangled, ({ text, offset }) => useEveryFeature(text, offset)),
      { seed: numRuns, numRuns },
    );
  });
});
