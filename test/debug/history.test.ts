import assert from "node:assert/strict";
import { History } from "../../server/src/debug/time/history";

describe("the debugger's snapshots", () => {
  it("stay within their budget, spread over the whole run", () => {
    const history = new History(() => 0, 20_000);
    for (let tick = 0; tick <= 1000; tick++) {
      history.add(tick, { bytes: 1000, restore() {} }, 50);
      assert.ok(history.bytes <= 20_000);
    }
    for (let tick = 0; tick <= 1000; tick++) assert.ok(tick - history.at(tick).through < 128);
  });

  it("count the pages that a dropped one leaves to the next", () => {
    const history = new History(() => Infinity, 10_000);
    for (let tick = 0; tick < 8; tick++) history.add(tick, { bytes: tick === 0 ? 1000 : 1400, restore() {} }, 50);
    assert.equal(history.bytes, 7 * 1000 + 7 * 400);
  });
});
