import assert from "node:assert/strict";
import { combineAxes, everyChoice, parseAxis } from "../../../server/src/run/sweep/axes";

const axis = (name, text) => parseAxis(name, text, "/");
const labels = (text) => axis("x", text).values.map(({ label }) => label);

describe("a sweep's axes", () => {
  it("splits values at the commas outside brackets and quotes", () => {
    assert.deepEqual(labels("1KiB, 2KiB"), ["1KiB", "2KiB"]);
    assert.deepEqual(labels("[1KiB, 2KiB]"), ["1KiB", "2KiB"]);
    assert.deepEqual(labels("A { b = 1, c = max(2, 3) },D"), ["A { b = 1, c = max(2, 3) }", "D"]);
    assert.deepEqual(labels('[a, b],[c],"d,]"'), ["[a, b]", "[c]", "d,]"]);
    assert.deepEqual(labels("C:\\traces\\a.din,b.din"), ["C:\\traces\\a.din", "b.din"]);
  });

  it("reads a range of whole numbers, but leaves a range of addresses as one value", () => {
    assert.deepEqual(labels("1..4"), ["1", "2", "3"]);
    assert.deepEqual(labels("0..2GiB"), ["0..2GiB"]);
    for (const text of ["", "1,,2", "4..4", "4..1", "[]"]) assert.throws(() => labels(text), /x lacks a value/);
  });

  it("lets flags replace, add and pin the lines of a block", () => {
    const block = [axis("a", "1,2"), axis("b", "1,2"), axis("c", "1,2")];
    const axes = combineAxes(block, [axis("d", "5"), axis("a", "7,8,9")], [{ name: "b", value: "1", folder: "/" }]);
    assert.deepEqual(
      axes.map(({ name, values }) => name + values.length),
      ["a3", "c2", "d1"],
    );
  });

  it("changes the last axis fastest, and refuses too many points before making any", () => {
    assert.deepEqual(everyChoice([axis("a", "1,2"), axis("b", "1,2")]).map(String), ["0,0", "0,1", "1,0", "1,1"]);
    assert.equal(everyChoice([axis("a", "0..100"), axis("b", "0..100")]).length, 10_000);
    assert.throws(
      () => everyChoice([axis("a", "0..101"), axis("b", "0..100")]),
      /10,100 points, and the limit is 10,000/,
    );
    assert.throws(() => everyChoice(Array(90).fill(axis("a", "0..9999"))), /far too many/);
    assert.throws(() => axis("a", "0..1000000000000"), /the limit is 10,000/);
  });
});
