import assert from "node:assert/strict";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { sleepWhile } from "../../server/src/formats/shared-word";

describe("sleeping on a shared word", () => {
  const newWord = () => new Int32Array(new SharedArrayBuffer(4));

  it("sleeps on after notices that come with no change", async () => {
    const word = newWord();
    const notifier = `
      const word = require("node:worker_threads").workerData;
      for (let woken = 0; woken < 3; ) woken += Atomics.notify(word, 0);
      Atomics.store(word, 0, 1);
      Atomics.notify(word, 0);`;
    const worker = new Worker(notifier, { eval: true, workerData: word, execArgv: [] });
    await once(worker, "online");
    try {
      assert.equal(sleepWhile(word, 0, 0), true);
      assert.equal(Atomics.load(word, 0), 1);
    } finally {
      await worker.terminate();
    }
  });

  it("returns at once if the word has changed, and gives up at its limit", () => {
    assert.equal(sleepWhile(newWord(), 0, 1), true);
    assert.equal(sleepWhile(newWord(), 0, 0, 0), false);
  });
});
