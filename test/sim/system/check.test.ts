// What a gem5 config can get wrong. test/language/problems.test.ts has the same checks on descriptions.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { checksPage } from "../../../scripts/generate-checks";
import { defineComponent } from "../../../server/src/sim/declare/spec";
import { Component } from "../../../server/src/sim/kernel/component";
import { checkSystem } from "../../../server/src/sim/system/check";
import { firstUnserved } from "../../../server/src/sim/system/checks/addresses";
import { interleaved } from "../../../server/src/sim/ports/address-range";
import { problemsOf, resolve, testCatalog } from "../../support/rig";

const TESTER = { type: "MemTest", max_loads: 1 };
const MEMORY = { type: "SimpleMemory" };
const said = (problems) => problems.map(({ code, message }) => `${code}: ${message}`);
const withCache = (cache) =>
  resolve({ gen: TESTER, l1: { type: "Cache", ...cache }, mem: MEMORY }, ["gen -> l1 -> mem"]);

describe("the checks on a system", () => {
  it("hold back a component's rules while a value is out of bounds", () =>
    assert.deepEqual(said(checkSystem(withCache({ size: 1000, assoc: 0 }))), [
      "bad-value: l1: assoc is 0, but must be at least 1",
    ]));

  it("find a reference to nothing, or to the wrong type", () => {
    const cache = { size: 1024, assoc: 2 };
    assert.match(
      said(checkSystem(withCache({ ...cache, prefetcher: "system.gone" }))).join(),
      /^bad-reference: .*does not exist$/,
    );
    assert.match(
      said(checkSystem(withCache({ ...cache, prefetcher: "system.mem" }))).join(),
      /^bad-reference: .*is a SimpleMemory$/,
    );
  });

  it("find two responders joined", () => {
    const problems = problemsOf({ a: MEMORY, b: MEMORY }, ["a.port -> b.port"]);
    assert.deepEqual(
      problems.map(({ code }) => code),
      ["wrong-direction"],
    );
  });

  it("say once what numbered copies share, but not what two levels do", () => {
    const bad = { type: "Cache", size: 1024, assoc: 0 };
    const names = (components) =>
      said(problemsOf(components))
        .filter((text) => text.startsWith("bad-value"))
        .map((text) => text.split(": ")[1]);
    assert.deepEqual(names({ c00: bad, c01: bad, c10: bad }), ["c00 (and 2 more)"]);
    assert.deepEqual(names({ l1: bad, l2: bad }), ["l1", "l2"]);
  });

  it("survive a rule that throws", () => {
    const rule = { code: "mine", severity: "error", doc: "", check: () => assert.fail("oops") };
    class Faulty extends Component {
      static spec = defineComponent("Faulty", { brief: "", doc: "", rules: [rule] });
    }
    const problems = problemsOf({ it: { type: "Faulty" } }, [], { catalog: testCatalog.with([Faulty]) });
    assert.deepEqual(said(problems), ["rule-failed: it: its check mine failed: oops"]);
  });

  it("find the first address that is left out", () => {
    const whole = { start: 0, end: 2 ** 30 };
    const shares = (ways, held) => held.map((index) => interleaved(whole, 64, ways, index));
    assert.equal(firstUnserved([whole], shares(4, [0, 1, 3])), 128);
    assert.equal(firstUnserved([whole], shares(3, [0, 1, 2])), undefined);
    assert.equal(
      firstUnserved(
        [whole],
        [
          { start: 0, end: 4096 },
          { start: 8192, end: 2 ** 31 },
        ],
      ),
      4096,
    );
  });
});

describe("docs/checks.md", () => {
  const page = () => readFileSync("docs/checks.md", "utf8").replaceAll("\r\n", "\n");

  it("is current", () => assert.ok(page() === checksPage(), "run: npm run generate"));

  it("has the codes that are given outside declarations", () => {
    const sources = readdirSync("server/src/formats", { recursive: true }).filter((name) => name.endsWith(".ts"));
    const text = sources.map((name) => readFileSync(join("server/src/formats", name), "utf8")).join();
    const codes = [...text.matchAll(/(?:report\(\s*|code: )"([a-z-]+)",/g)].map(([, code]) => code);
    assert.ok(codes.length > 0);
    assert.deepEqual(
      codes.filter((code) => !page().includes(`\`${code}\``)),
      [],
    );
  });
});
