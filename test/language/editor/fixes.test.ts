import assert from "node:assert/strict";
import { quickFixes } from "../../../server/src/language/editor/fixes";
import { analyse, applyEdits, messagesOf, PRELUDE } from "../support";

/** Takes the first fix of the first problem until there is none. `after` must then be the text, and be right. */
function checkFix(before, after) {
  let text = PRELUDE + before;
  for (let round = 0; round < 3; round++) {
    const description = analyse(text);
    const problem = description.problems.find(({ severity }) => severity !== "hint");
    if (problem) text = applyEdits(text, quickFixes(description, problem)[0].edits);
  }
  assert.equal(text.slice(PRELUDE.length), after);
  assert.deepEqual(messagesOf(analyse(text)), []);
}

const around = (l1) => `system {\n  gen: Gen\n  ${l1}\n  mem: Mem\n  gen -> l1 -> mem\n}`;

describe("a quick fix", () => {
  for (const [before, after] of [
    ["l1: Cahce { sise = 32KB, assoc = 8 }", "l1: Cache { size = 32KiB, assoc = 8 }"],
    ["l1 = L1 { mshrs: 4 assoc = 2 }", "l1: L1 { mshrs = 4, assoc = 2 }"],
    ["l1: L1 { tag_latency = 3ns, mshrs = 0 }", "l1: L1 { tag_latency = 3, mshrs = 1 }"],
    ["l1: L1 { size = 30KiB }", "l1: L1 { size = 32KiB }"],
    ["l1: Cache", "l1: Cache { size = 32KiB, assoc = 8 }"],
    ["l1: Cache { }", "l1: Cache { size = 32KiB, assoc = 8 }"],
    ["l1: Cache {\n    size = 1KiB  # small\n  }", "l1: Cache {\n    size = 1KiB  # small\n    assoc = 8\n  }"],
    ["l1: L1 { addr_ranges = 0..2MiB }", "l1: L1 { addr_ranges = 0.. }"],
  ]) {
    it(`mends ${before.split("\n")[0]}`, () => checkFix(around(before), around(after)));
  }

  it("changes the param that a value comes from", () =>
    checkFix(
      `param size = 30KiB\n${around("l1: L1 { size = size }")}`,
      `param size = 32KiB\n${around("l1: L1 { size = size }")}`,
    ));

  it("declares a param", () =>
    checkFix(
      `## Mine.\n${around("l1: L1 { size = bytes }")}`,
      `param bytes = 32KiB\n## Mine.\n${around("l1: L1 { size = bytes }")}`,
    ));

  it("sets a part that the text does not mention", () => {
    const text = (b) => `system { gen: Gen, bus: IOXBar, a: MemCtrl, b: ${b}, gen -> bus -> [a, b] }`;
    checkFix(text("MemCtrl"), text("MemCtrl { dram.range = 0x400000000..0x800000000 }"));
  });

  it("adds the missing wires", () =>
    checkFix(
      "system {\n  gen[2]: Gen\n  l1[2]: L1\n  mem[2]: Mem\n}",
      "system {\n  gen[2]: Gen\n  l1[2]: L1\n  mem[2]: Mem\n  gen[*] -> l1[*]\n  l1[*] -> mem[*]\n}",
    ));

  it("puts a crossbar where a port has too many wires", () => {
    const head = "system {\n  a: Gen, b: Gen, l2: L1, mem: Mem\n";
    checkFix(`${head}  b -> l2\n  a -> l2 -> mem\n}`, `${head}  bus: L2XBar\n  b -> bus\n  a -> bus -> l2 -> mem\n}`);
  });

  it("makes a crossbar snoop", () => {
    const text = (type) => `system { gen[2]: Gen, l1[2]: L1, bus: ${type}, mem: Mem, gen[*] -> l1[*] -> bus -> mem }`;
    checkFix(text("IOXBar"), text("SystemXBar"));
  });
});
