import assert from "node:assert/strict";
import { Random } from "../../../server/src/sim/kernel/random";

describe("Random", () => {
  // The C++ standard fixes the 10,000th output of mt19937_64 with its default seed.
  const TEN_THOUSANDTH = 9981545732273789042n;

  for (const span of [1, 101, 2 ** 21, 2 ** 21 + 1, 2 ** 34, 2 ** 37 - 25, 2 ** 52 + 3]) {
    it(`draws the standard's output modulo ${span}`, () => {
      const random = new Random();
      for (let skipped = 0; skipped < 9999; skipped++) random.draw(0, 0);
      assert.equal(random.draw(7, 7 + span - 1), 7 + Number(TEN_THOUSANDTH % BigInt(span)));
    });
  }
});
