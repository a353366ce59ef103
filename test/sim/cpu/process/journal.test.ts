import assert from "node:assert/strict";
import { Journal } from "../../../../server/src/sim/cpu/process/journal";
import { MiB } from "../../../../server/src/sim/declare/units";
import { SAVE } from "../../../../server/src/sim/kernel/snapshot";

describe("the journal of system calls", () => {
  const block = new Uint8Array(MiB);
  let journal: Journal, asked: number;
  const read = (count: number, action = "read") => {
    for (let done = 0; done < count; done++) journal.once(action, () => (asked++, block));
  };
  beforeEach(() => ((journal = new Journal()), (asked = 0)));

  it("has no limit in a run that takes no snapshot", () => {
    read(2000);
    assert.equal(asked, 2000);
  });

  it("names its limit past 1 GiB, and at the same call in a replay", () => {
    const start = journal[SAVE]();
    for (const pass of ["first", "replayed"]) {
      read(1024);
      assert.throws(() => read(1), { kind: "limit", message: /its limit is 1GiB/ });
      assert.equal(asked, 1024, pass);
      start.restore();
    }
  });

  it("does not count a future that was abandoned", () => {
    const start = journal[SAVE]();
    read(1000);
    start.restore();
    read(1000, "input");
    assert.equal(asked, 2000);
  });
});
