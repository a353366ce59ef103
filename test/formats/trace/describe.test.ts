import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { describeTrace } from "../../../server/src/formats/trace/describe";
import { loadSystem } from "../../../server/src/run/load";
import { packetTrace, scratchFile } from "../../support/trace-files";

describe("the description for a trace", () => {
  for (const [kind, content, caches, options] of [
    ["a program's fetches and data", "I 400000,4\n L 7ffffffff000,8\n", 3],
    ["data alone", "r 1a 4\n", 2, { format: "rw_sized" }],
    ["timed memory traffic", "0x1a00 READ 5\n", 0],
    ["memory traffic at virtual addresses", "9 140733836203136\n", 0],
    ["packets", packetTrace([{ address: 2 ** 31 }]), 0],
  ]) {
    it(`suits ${kind}, and checks cleanly`, () => {
      const file = scratchFile("", "made.uncore");
      writeFileSync(file, describeTrace(scratchFile(content), file, options));
      const { graph, problems } = loadSystem(file);
      assert.deepEqual(problems, []);
      assert.equal(graph.ofType("Cache").length, caches);
    });
  }
});
