import assert from "node:assert/strict";
import { sweepChoices } from "../../../server/src/language/editor/sweep-choices";
import { manyCores } from "../../vscode/systems.mjs";
import { analyse, messagesOf } from "../support";

const SYSTEM = `param Network = L2XBar\nparam ways = 1\n${manyCores(2, { network: "Network" })}`;

describe("what a description could be swept over", () => {
  const choices = sweepChoices(analyse(SYSTEM), (name, value) => analyse(SYSTEM, { set: { [name]: value } }));
  const suggested = (name) => choices.find((choice) => choice.name === name).suggested;

  it("starts with its params, and has each array once", () => {
    assert.deepEqual(
      choices.slice(0, 2).map(({ name }) => name),
      ["Network", "ways"],
    );
    assert.deepEqual(
      choices.filter(({ name }) => name.endsWith(".size")).map(({ name, current }) => `${name} ${current}`),
      ["core[*].l1.size 4KiB", "l2[*].size 64KiB"],
    );
  });

  it("comes with whole amounts around the present one, or the types that could take its place", () => {
    assert.deepEqual(suggested("l2[*].size"), ["4KiB", "8KiB", "16KiB", "32KiB", "64KiB", "128KiB"]);
    assert.deepEqual(suggested("ways"), ["1", "2", "4"]);
    for (const type of ["L2XBar", "SplitTransBus", "Butterfly", "IdealInterconnect"])
      assert.ok(suggested("Network").includes(type), `${type} is not among ${suggested("Network")}`);
    for (const type of ["Bridge", "NoncoherentXBar", "IOXBar"]) assert.ok(!suggested("Network").includes(type), type);
  });

  it("is written as a sweep block takes it", () => {
    const lines = choices.map(({ name, suggested }) => `${name} = [${suggested.join(", ")}]`);
    const swept = analyse(`${SYSTEM}sweep {\n${lines.join("\n")}\n}`);
    assert.deepEqual(messagesOf(swept), []);
    assert.equal(swept.sweep.length, choices.length);
  });
});
