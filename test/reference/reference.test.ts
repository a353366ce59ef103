import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { FOLDER, referenceFiles } from "../../scripts/generate-reference";
import { toMarkdown } from "../../server/src/language/editor/rich-text";
import { Reference } from "../../server/src/reference";
import { CONCEPTS } from "../../server/src/reference/concepts";
import { parseBlocks } from "../../server/src/reference/markdown";
import { textOf } from "../../server/src/reference/page";
import { search } from "../../server/src/reference/search";
import { rowsOf } from "../../server/src/reference/tables";
import { builtIns } from "../../server/src/sim/built-ins";
import { uncore } from "../support/command-line";

const reference = new Reference(builtIns);
const blocksOf = (name, title) => reference.page(name).sections.find((each) => each.title === title)?.blocks ?? [];
const rowsIn = (name, title) =>
  blocksOf(name, title)
    .flatMap(rowsOf)
    .map((row) => row.map(textOf));
const rowOf = (name, title, member) => rowsIn(name, title).find(([first]) => first === member);

describe("reference pages", () => {
  it("list each parameter and port of every type and preset exactly once", () => {
    for (const name of [...builtIns.specs.keys(), ...builtIns.presets.keys()]) {
      const { params, ports } = builtIns.find(name);
      const listed = (title) =>
        rowsIn(name, title)
          .map(([first]) => first)
          .sort();
      assert.deepEqual(listed("Parameters"), Object.keys(params).sort(), name);
      assert.deepEqual(listed("Ports"), Object.keys(ports).sort(), name);
    }
  });

  it("give defaults, formulas and where each member comes from", () => {
    assert.deepEqual(rowOf("Cache", "Parameters", "mshrs").slice(1, 3), ["whole number", "16"]);
    assert.equal(rowOf("Cache", "Parameters", "size")[2], "required");
    assert.match(rowOf("TaggedPrefetcher", "Statistics", "accuracy")[2], /= pfUseful \/ pfIssued/);
    const sources = blocksOf("TaggedPrefetcher", "Parameters").map(({ from }) => from);
    assert.deepEqual(sources, [undefined, "QueuedPrefetcher", "BasePrefetcher"]);
  });

  it("place a preset below its type, with its own values", () => {
    assert.deepEqual(reference.page("LIPRP").ancestors, ["ReplacementPolicy", "LRURP", "BIPRP"]);
    assert.deepEqual(reference.page("BIPRP").descendants, ["LIPRP"]);
    assert.equal(rowOf("LIPRP", "Parameters", "btp")[2], "0%");
  });

  it("refer only to pages that exist", () => {
    const dangling = [...builtIns.specs.values(), ...CONCEPTS].flatMap(({ name, seeAlso = [] }) =>
      seeAlso.filter((other) => !reference.page(other)).map((other) => `${name} -> ${other}`),
    );
    assert.deepEqual(dangling, []);
    assert.equal(reference.page("constructor"), undefined);
  });

  it("are current in docs/reference (npx tsx scripts/generate-reference.ts)", () => {
    const files = referenceFiles();
    assert.deepEqual(readdirSync(FOLDER).sort(), [...files.keys()].sort());
    const stale = [...files].filter(
      ([name, text]) => readFileSync(join(FOLDER, name), "utf8").replaceAll("\r", "") !== text,
    );
    assert.deepEqual(
      stale.map(([name]) => name),
      [],
    );
  });
});

describe("searching the reference", () => {
  const { index } = reference;
  const best = (query) => search(index, query)[0];

  it("finds by name, synonym and member", () => {
    assert.equal(best("cache").entry.name, "Cache");
    assert.equal(best("ddr4 2400 8x8").entry.name, "DDR4_2400_8x8");
    assert.deepEqual([best("Next Line").entry.name, best("Next Line").through], ["TaggedPrefetcher", "next-line"]);
    assert.equal(best("tgts_per_mshr").entry.name, "BaseCache");
    assert.equal(best("zzzz"), undefined);
  });
});

describe("a declaration's Markdown", () => {
  const parse = (text) => parseBlocks(text, (name) => name === "Cache");
  const text = (text) => ({ kind: "text", text });

  it("has paragraphs, lists, code and links", () => {
    assert.deepEqual(
      parse("A `Cache`\n    **is**:\n    - one\n      more\n    - `two`\n\n    ```\n    a\n      b\n    ```"),
      [
        {
          kind: "paragraph",
          line: [text("A "), { kind: "link", text: "Cache" }, text(" "), { kind: "strong", text: "is" }, text(":")],
        },
        { kind: "list", isNumbered: false, items: [[text("one more")], [{ kind: "code", text: "two" }]] },
        { kind: "code", text: "a\n  b" },
      ],
    );
  });

  it("keeps HTML and links as text, in pages and in hovers", () => {
    const markup = "<img src=x> [go](command:quit)";
    assert.deepEqual(parse(markup), [{ kind: "paragraph", line: [text(markup)] }]);
    assert.equal(toMarkdown([{ markdown: `${markup} \`a[0]\`` }], true), "\\<img src=x> \\[go](command:quit) `a[0]`");
  });

  it("loses no word, however it is mangled", () => {
    const piece = fc.constantFrom("x", "`", "**", "\n", "\r\n", "  ", "- ", "1. ", "\n```\n");
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
        const source = pieces.join("").replace(/^(\s*```).*$/gm, "$1");
        const words = (each) => each.match(/(?<!te)x/g)?.length ?? 0;
        assert.equal(words(JSON.stringify(parse(source))), words(source));
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe("uncore doc", () => {
  const doc = (...words) => uncore(__dirname, "doc", ...words);

  it("prints the index, a page, a member or the matches", () => {
    assert.match(doc().stdout, /^CACHES\n {2}BaseCache +A write-back/m);
    assert.match(doc("cache").stdout, /^Cache \(type\)\n.*Extends: BaseCache.*\nPARAMETERS\n.*\n {2}mshrs {2}\(whole/s);
    assert.match(doc("Cache.mshrs").stdout, /^Cache\n {2}mshrs {2}\(whole number; default 16\)\n {6}Lines that/);
    assert.match(doc("recently", "used").stdout, /^Pages on "recently used":\n {2}LRURP/);
  });

  it("suggests a name for a slip", () => {
    const { status, stderr } = doc("Cahce");
    assert.deepEqual([status, stderr], [1, "uncore: error: no page is about Cahce; did you mean Cache?\n"]);
  });
});
