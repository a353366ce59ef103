import assert from "node:assert/strict";
import { join } from "node:path";
import { closeAll, Debuggee } from "../debug/client";
import { scratch } from "../support/scratch";
import { lruCopy, USES_MY_LRU } from "./samples";

describe("a user's component in the debugger", () => {
  after(closeAll);

  it("shows its state and statistics, which go back with time", async () => {
    const debug = await Debuggee.atEntry(join(__dirname, "../../media/components/prefetcher.uncore"));
    const read = () =>
      Promise.all(["cache.prefetcher.step", "cache.prefetcher.repeats"].map((name) => debug.value(name)));
    await debug.runTo("2us");
    const early = await read();
    assert.equal(early[0], "64");
    await debug.runTo("4us");
    assert.notEqual((await read())[1], early[1]);
    await debug.runTo("2us");
    assert.deepEqual(await read(), early);
  });

  it("ends the session, with a message, if it ends its thread", async () => {
    const folder = scratch({ "mine.ts": lruCopy({ victim: "process.exit()" }), "a.uncore": USES_MY_LRU });
    const debug = await Debuggee.atEntry(join(folder, "a.uncore"));
    assert.equal(await debug.go("continue"), undefined);
    assert.equal(debug.printed.stderr, "The debugger's thread died: a component's code ended it\n");
  });
});
