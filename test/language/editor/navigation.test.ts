import assert from "node:assert/strict";
import { inlayHints, semanticTokens } from "../../../server/src/language/editor/decorations";
import { definition, references, rename } from "../../../server/src/language/editor/navigation";
import { folds, outline, runnables } from "../../../server/src/language/editor/structure";
import { originOf, textOf } from "../../../server/src/language/syntax/source";
import { analyse, applyEdits, atCursor, SKETCH, SKETCH_FILES } from "../support";

const sketch = () => analyse(SKETCH, { files: SKETCH_FILES });
const placeOf = (span) => `${originOf(span).file.slice("/work/".length)}:${originOf(span).line}`;

/** `$0` is the cursor, and every name that must change is followed by `!`. */
function checkRename(marked) {
  const { text, description, offset } = atCursor(marked.replaceAll("!", ""));
  const edits = rename(description.program, offset, "fresh");
  assert.equal(applyEdits(text, edits), marked.replace("$0", "").replace(/\w+!/g, "fresh"));
}

describe("navigation", () => {
  it("goes to a declaration in an imported file, through a dot, and to a file", () => {
    const at = (word) => definition(sketch().program, SKETCH.indexOf(word) + 1);
    assert.equal(placeOf(at("Bank")), "lib/caches.uncore:2");
    assert.equal(placeOf(at("out -> net")), "main.uncore:11");
    assert.equal(at("lib/caches"), "/work/lib/caches.uncore");
    assert.equal(at("SystemXBar"), undefined);
  });

  it("finds references, the sweep's too", () =>
    assert.deepEqual(
      references(sketch().program, SKETCH.indexOf("cores")).map(({ leaf }) => placeOf(leaf)),
      ["main.uncore:3", "main.uncore:22", "main.uncore:31"],
    ));

  it("renames a param, and not the parameter or argument of the same name", () =>
    checkRename(`param $0size! = 1KiB
      module M(size = size!) { a: Cache { size = size } }
      system { b: Cache { size = if true then size! else 2 * size! }, m: M(size = size!) }`));

  it("renames an argument where it is named", () =>
    checkRename(
      "module M($0n!) { a[n!]: MemTest }\nsystem { m: M(n! = 1) { n! = 2 }, m.n! = 3 }\nsweep { system.m.n! = [1] }",
    ));

  it("renames an instance in both branches, in paths and in an unused module", () =>
    checkRename(`module M { if true { l1!: Cache } else { l1!: SimpleCache }, l1! -> x }
      module N { m[2]: M, l1: Cache, m[0].$0l1!.size = 1, m[*].l1! -> l1 }`));

  it("refuses a name that is taken, built in or no name", () => {
    const refusal = (name) => rename(sketch().program, SKETCH.indexOf("cores"), name).refusal;
    assert.match(refusal("l2_size"), /already declared on line 4/);
    assert.match(refusal("Cache"), /built in/);
    for (const name of ["if", "2x", "a b", ""]) assert.match(refusal(name), /A name is/);
  });
});

describe("a file's structure", () => {
  it("has an outline", () => {
    const show = ({ name, children }) => name + (children.length > 0 ? `(${children.map(show).join(" ")})` : "");
    assert.equal(
      outline(sketch().program.main.statements).map(show).join(" "),
      "cores l2_size Network L1 Core(out cpu l1i l1d) system(app core[cores] net l2[4] membus mem) sweep(cores l2_size Network)",
    );
  });

  it("folds blocks and runs of comments", () =>
    assert.deepEqual(folds(analyse("# a\n# b\nsystem {\n  a: A { x = [\n    1,\n  ] }\n}").program.main), [
      { first: 0, last: 1, kind: "comment" },
      { first: 2, last: 5 },
      { first: 3, last: 4 },
    ]));

  it("can be run if it has a system", () => {
    assert.deepEqual(
      runnables(sketch().program).map(({ at }) => textOf(at)),
      ["system", "sweep"],
    );
    assert.deepEqual(runnables(analyse("param a = 1").program), []);
  });

  it("colours names by what they mean", () => {
    const { program } = analyse(
      "param T = Cache\nmodule M(n) { a: T { clusivity = mostly_excl, size = max(n, 1) }, a.mem_side -> nothing }",
    );
    assert.equal(
      semanticTokens(program)
        .map(({ at, type }) => `${textOf(at)}:${type}`)
        .join(" "),
      "T:class Cache:class M:class n:parameter a:variable T:class clusivity:property mostly_excl:enumMember size:property max:function n:parameter a:variable mem_side:event",
    );
  });

  it("has hints for derived facts and for arithmetic", () => {
    const hints = inlayHints(sketch(), 0, SKETCH.length);
    const after = (text) => hints.find(({ offset }) => offset === SKETCH.indexOf(text) + text.length)?.label;
    assert.equal(after("l2_size / 4"), "= 256KiB");
    assert.match(after("l1d: L1"), /sets: 64.*hit time: 666ps/i);
    assert.match(after("0..2GiB } }"), /peak bandwidth/i);
  });
});
