import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { diskFiles } from "../../server/src/formats/disk-files";
import { claimFolder } from "../../server/src/formats/results/folder";
import { exampleOf } from "../../server/src/reference";
import { loadSystem } from "../../server/src/run/load";
import { RunSession } from "../../server/src/run/session";
import { builtIns } from "../../server/src/sim/built-ins";
import { scratch } from "../support/scratch";

/** Examples name the programs in examples/, as if they were saved there. */
const FILE = join(__dirname, "../../examples/from-the-reference.uncore");

const traces = scratch({
  "run.trace.gz": gzipSync("0x1000 R\n0x2000 W\n"),
  "packets.trc": "r,4096,64,1000\nw,8192,64,2000\n",
});
const resolve = (folder, path) => diskFiles.resolve(existsSync(join(traces, path)) ? traces : folder, path);

describe("the example of", () => {
  const specs = [...builtIns.specs.values()];

  it("every type that can be made exists", () => {
    assert.deepEqual(
      specs.filter(({ abstract, example }) => !abstract && !example).map(({ name }) => name),
      [],
    );
  });

  for (const spec of specs.filter(({ example }) => example)) {
    it(`${spec.name} uses it, checks without a warning and, unless it needs a program, runs`, async () => {
      const files = { ...diskFiles, resolve, read: (path) => (path === FILE ? exampleOf(spec) : diskFiles.read(path)) };
      const { graph, problems } = loadSystem(FILE, [], { files });
      assert.deepEqual(
        problems.filter(({ severity }) => severity !== "hint").map(({ message }) => message),
        [],
      );
      assert.notEqual(graph.ofType(spec.name).length, 0);
      if (graph.ofType("Process").length > 0) return;
      const folder = scratch();
      claimFolder(folder);
      const { report } = await new RunSession(graph, { folder }).run();
      assert.deepEqual([report.status, report.warnings], ["complete", []], report.reason);
    });
  }
});
