import assert from "node:assert/strict";
import { hover } from "../../../server/src/language/editor/hover";
import { toMarkdown, toPlainText } from "../../../server/src/language/editor/rich-text";
import { atCursor, PRELUDE } from "../support";

const SYSTEM = `${PRELUDE}## Bytes in all.
param total = 1MiB
system {
  clock = 2GHz
  gen[2]: Gen
  l2[2]: Cache { size = total / 4, assoc = 8, tag_latency = 3, clusivity = mostly_excl }  ## Private.
  mem[2]: Mem { latency = 30ns }
  gen[*] -> l2[*].cpu_side -> mem[*]
}`;

function passagesAt(marked, figuresOf) {
  const { description, offset } = atCursor(marked);
  return hover(description, offset, figuresOf)?.passages ?? [];
}

/** Hovers on the start of `place` in the system. */
function checkHover(place, patterns, figuresOf) {
  const text = toPlainText(
    passagesAt(
      SYSTEM.replace(place, (found) => `$0${found}`),
      figuresOf,
    ),
  );
  for (const pattern of patterns) assert.match(text, pattern);
}

describe("a hover", () => {
  it("gives a type's main parameters and defaults", () =>
    checkHover("Cache { size = total", [
      /size {2}required/,
      /assoc {2}required/,
      /tag_latency {2}2/,
      /mshrs {2}16/,
      /uncore doc Cache/,
    ]));

  it("gives a parameter's kind, default and resolved value", () => {
    checkHover("tag_latency", [/Cache.tag_latency: cycles/, /Default: 2\./, /Value: 3 \(1.5ns at 2GHz\)/]);
    checkHover("size = total", [/Required/, /Value: 256KiB \(262,144 bytes/]);
  });

  it("gives a value in other units", () => {
    checkHover("30ns", [/30,000 ticks, 60 cycles at 2GHz/]);
    checkHover("2GHz", [/a period of 500ps, or 4000MT\/s/]);
  });

  it("explains a choice, a port, a param and a type of the user's", () => {
    checkHover("mostly_excl", [/Cache.clusivity: mostly_incl \| mostly_excl/]);
    checkHover("cpu_side", [/Cache.cpu_side: port/, /Receives requests/]);
    checkHover("total / 4", [/param total = 1MiB/, /Bytes in all\./, /Value: 1MiB/]);
    checkHover("Mem { latency", [/type Mem = SimpleMemory/, /uncore doc SimpleMemory/]);
  });

  it("gives an instance's values, facts and last results", () => {
    const figuresOf = (path) => [{ label: "Miss rate", value: path.endsWith("0") ? "12%" : "7%" }];
    checkHover(
      "l2[*]",
      [/l2\[2\]: Cache/, /Private\./, /size = 256KiB/, /sets: 512/i, /Last run {2}l20 {2}l21\nMiss rate {2}12% {2}7%/],
      figuresOf,
    );
  });

  it("keeps the user's text as text", () => {
    const markdown = toMarkdown(
      passagesAt('## [x](command:evil) <img src=y> **b**\nparam $0a = "``` [y](command:evil)"'),
      true,
    );
    const [code, prose] = markdown.split(/^````$/m);
    assert.match(code, /^````uncore\nparam a = /);
    assert.doesNotMatch(prose.replace(/\\./g, ""), /[[\]<>*`]/);
  });

  it("links to the reference page only for a client that has it", () => {
    const passages = passagesAt("system { a: $0L2XBar }");
    assert.match(toMarkdown(passages, true), /\(command:uncore.showReference\?%5B%22CoherentXBar%22%5D\)/);
    assert.doesNotMatch(toMarkdown(passages, false), /command:/);
  });
});
