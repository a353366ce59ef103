import assert from "node:assert/strict";
import { fitSelection, selectedValues, seriesOf, SPEED_UP } from "../../webview/src/sweep/analysis";
import { amountsOf, spread, ticksFor } from "../../webview/src/sweep/scales";

const RESULTS = {
  folder: "",
  source: "",
  axes: [
    { name: "seed", labels: ["1", "2"] },
    { name: "Policy", labels: ["LRU", "New"] },
    { name: "size", labels: ["1KiB", "2KiB", "4KiB"] },
  ],
  rows: Array.from({ length: 12 }, (_, row) => ({
    choices: [Math.floor(row / 6), Math.floor(row / 3) % 2, row % 3],
    status: "complete" as const,
    reason: "",
  })),
  columns: [{ name: "simTicks" }],
  values: { simTicks: [80, 40, NaN, 40, 40, 10, 160, 40, 20, 20, 10, NaN] },
};

const drawn = (selection) =>
  seriesOf(RESULTS, selection).map(({ label, marks }) => [
    label,
    ...marks.map(({ position, value }) => `${position}: ${Number(value.toFixed(9))}`),
  ]);

describe("the sweep view's numbers", () => {
  const first = fitSelection(RESULTS, {}, SPEED_UP);

  it("begins with the longest axis across, a series for another, and the mean over seeds", () => {
    assert.deepEqual(
      [first.across, first.series, first.held.seed, first.baseline],
      ["size", "Policy", undefined, { axis: "Policy", label: "LRU" }],
    );
  });

  it("compares each point with the baseline that is otherwise the same", () => {
    assert.deepEqual(selectedValues(RESULTS, first), [1, 1, NaN, 2, 1, NaN, 1, 1, 1, 8, 4, NaN]);
    assert.deepEqual(selectedValues(RESULTS, { ...first, baseline: undefined }).slice(0, 2), [1, 2]);
    assert.equal(selectedValues(RESULTS, { ...first, statistic: "simTicks", isRelative: true })[3], 0.5);
  });

  it("averages ratios geometrically and values arithmetically, or holds an axis", () => {
    assert.deepEqual(drawn(first)[1], ["New", "0: 4", "1: 2"]);
    assert.deepEqual(drawn({ ...first, statistic: "simTicks" })[1], ["New", "0: 30", "1: 25", "2: 10"]);
    assert.deepEqual(drawn({ ...first, held: { seed: "2" } })[1], ["New", "0: 8", "1: 4"]);
  });

  it("drops the parts of a selection that the sweep no longer has", () => {
    const earlier = {
      statistic: "gone",
      across: "Policy",
      series: "gone",
      held: { size: "8KiB" },
      baseline: { axis: "size", label: "8KiB" },
    };
    assert.deepEqual(fitSelection(RESULTS, earlier, SPEED_UP), {
      statistic: SPEED_UP,
      across: "Policy",
      series: undefined,
      held: {},
      baseline: undefined,
      isRelative: false,
    });
  });

  it("scales quantities by their amounts, and ticks by round steps", () => {
    assert.deepEqual(amountsOf(["512KiB", "1MiB", "-2"]), [2 ** 19, 2 ** 20, -2]);
    assert.equal(amountsOf(["1", "2mm"]), undefined);
    assert.deepEqual(spread([1, 4, 16]), [0, 0.5, 1]);
    assert.deepEqual(spread([0, 1, 4]), [0, 0.25, 1]);
    assert.deepEqual(ticksFor([3, 47], {}), [0, 10, 20, 30, 40, 50]);
    assert.deepEqual(ticksFor([3000], { format: "size" }), [0, 512, 1024, 1536, 2048, 2560, 3072]);
    assert.equal(ticksFor([0], {}).length, 2);
  });
});
