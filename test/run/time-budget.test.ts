import assert from "node:assert/strict";
import { TimeBudget } from "../../server/src/run/time-budget";

describe("a time budget", () => {
  it("waits in proportion to a chore's cost, and overlooks one slow turn", () => {
    const budget = new TimeBudget(0.25);
    assert.deepEqual(
      [2, 2, 500, 2, 2, 8, 8].map((cost) => budget.waitAfter(cost)),
      [0, 8, 8, 8, 8, 8, 32],
    );
  });
});
