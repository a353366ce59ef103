import assert from "node:assert/strict";
import { analyse, resolved } from "../../language/support";

const SYSTEM = `system {
  app: Process { cmd = ["a.out"] }
  cpu: O3CPU { workload = app }
  l1: Cache { size = 32KiB, assoc = 8 }
  bus: L2XBar
  mem: SimpleMemory
  [cpu.icache_port, cpu.dcache_port] -> bus -> l1 -> mem
}`;
const graphOf = (set = {}) => resolved(SYSTEM, { files: { "a.out": "" }, set });

describe("default parts that are made on demand", () => {
  const every = graphOf().nodes;
  const innermost = every.findLast(({ type }) => type === "OpDesc");

  it("are most of a core, and take their place after their owner", () => {
    assert.ok(graphOf().nodesToCheck.length < every.length / 2);
    const paths = every.map(({ path }) => path);
    assert.equal(paths[paths.indexOf("system.l1") + 1], "system.l1.replacement_policy");
    assert.deepEqual(
      JSON.parse(JSON.stringify(graphOf().system)).nodes.map(({ path }) => path),
      paths,
    );
  });

  it("are the same nodes, whichever question comes first", () => {
    const graph = graphOf();
    const found = graph.find(innermost.path);
    assert.deepEqual(found, innermost);
    assert.equal(graph.owner(found).type, "FUDesc");
    assert.equal(graph.find(`${innermost.path}.nothing`), undefined);
    assert.ok(graph.nodes.includes(found));
    assert.deepEqual(
      graphOf().ofType("OpDesc"),
      every.filter(({ type }) => type === "OpDesc"),
    );
  });

  it("are checked once a setting reaches into them", () => {
    const { problems } = analyse(SYSTEM, {
      files: { "a.out": "" },
      set: { "cpu.instQueues.fuPool.FUList[0].count": "0" },
    });
    assert.ok(problems.some(({ code }) => code === "missing-unit"));
  });
});
