import assert from "node:assert/strict";
import fc from "fast-check";
import { compile } from "../../server/src/debug/expressions/compile";
import { Names } from "../../server/src/debug/expressions/names";
import { viewOfTerm } from "../../server/src/debug/expressions/term";
import { InputError } from "../../server/src/sim/kernel/errors";
import { rig } from "../support/rig";

const PIECES = [
  ...'( ) ( ) + - * / % << >> & | ^ ~ ! == < && || = " . :: [ ] [0] 0 1.5 1e999 0x 0x40 2us 3GHz'.split(" "),
  ..."now addr miss where( line( l1 l1.sets l1.size l1.overallHits total __proto__ toString é \0".split(" "),
  " ",
];

describe("the debugger's expressions", () => {
  const { sim } = rig(
    { cpu: { type: "ScriptedRequestor" }, l1: { type: "Cache", size: 1024, assoc: 2 }, mem: { type: "SimpleMemory" } },
    ["cpu -> l1 -> mem"],
  );
  const valueOf = (text) => viewOfTerm("", compile(text, new Names(sim))).value;

  it("give a value or a plain error for any text", () => {
    const texts = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((pieces) => pieces.join(""));
    const check = (text) => {
      try {
        assert.equal(typeof valueOf(text), "string");
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    };
    fc.assert(fc.property(texts, check), { seed: 1, numRuns: 2000 });
  });

  it("nest as deeply as their length allows, and no longer", () => {
    assert.equal(valueOf(`${"(".repeat(499)}7${")".repeat(499)}`), "7");
    assert.throws(() => valueOf("(".repeat(1001)), /1000 characters at most/);
  });

  it("refuse an address that cannot be", () => {
    for (const address of ["-1", "1/0", "0/0"]) assert.throws(() => valueOf(`where(${address})`), /not an address/);
  });
});
